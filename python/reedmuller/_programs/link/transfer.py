# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as numbered packets. docs/formats.md describes their header."""

import hashlib
import random
import struct
from collections.abc import Iterable, Iterator

HEADER = struct.Struct(">BI")
PLAIN, CHECKED = 0x10, 0x20  # Versions 1 and 2.
LAST, TEST = 0x01, 0x02
LAST_TEST = PLAIN | TEST | LAST
DATA_FLAGS = (PLAIN, PLAIN | LAST, PLAIN | TEST, LAST_TEST, CHECKED, CHECKED | LAST)
MAX_PACKETS = 2**32
CHECKSUM_BYTES = 16

Piece = tuple[bytes, bool]  # A piece of a file, and whether it is the last piece.


def with_checksum(pieces: Iterable[Piece | None]) -> Iterator[Piece | None]:
    """Passes the pieces on, and then adds their checksum as the last piece."""
    digest = hashlib.sha256()
    for piece in pieces:
        if piece is None:
            yield None
        elif piece[0]:
            digest.update(piece[0])
            yield piece[0], False
    yield digest.digest()[:CHECKSUM_BYTES], True


def file_packets(pieces: Iterable[Piece | None], version: int = PLAIN) -> Iterator[bytes | None]:
    """Makes numbered packets from the pieces of a file. A None is passed on unchanged."""
    numbers = iter(range(MAX_PACKETS))
    for piece in with_checksum(pieces) if version == CHECKED else pieces:
        if piece and (number := next(numbers, None)) is None:
            raise ValueError(f"a transfer has {MAX_PACKETS} packets at most")
        yield piece and HEADER.pack(version | (LAST if piece[1] else 0), number) + piece[0]


def test_packet(number: int, size: int, last: bool) -> bytes:
    """A packet of noise that the receiver can predict, for measuring a link."""
    flags = PLAIN | TEST | (LAST if last else 0)
    return HEADER.pack(flags, number) + random.Random(number).randbytes(size)


def is_test(packet: bytes) -> bool:
    """Whether it comes from test_packet()."""
    return len(packet) >= HEADER.size and packet[0] | LAST == LAST_TEST


def data_size(packet: bytes) -> int:
    """How many bytes of the file, or of test data, one of our packets holds."""
    has_data = packet[0] in DATA_FLAGS and packet[0] != CHECKED | LAST
    return len(packet) - HEADER.size if has_data else 0
