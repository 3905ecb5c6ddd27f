# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as numbered packets, and back. docs/formats.md describes their header."""

import hashlib
import random
import struct
from collections.abc import Callable, Iterable, Iterator

HEADER = struct.Struct(">BI")
PLAIN, CHECKED = 0x10, 0x20  # Versions 1 and 2.
LAST, TEST = 0x01, 0x02
LAST_TEST = PLAIN | TEST | LAST
DATA_FLAGS = (PLAIN, PLAIN | LAST, PLAIN | TEST, LAST_TEST, CHECKED, CHECKED | LAST)
MAX_PACKETS = 2**32
CHECKSUM_BYTES = 16

Piece = tuple[bytes, bool]  # And whether it is the last.


def with_checksum(pieces: Iterable[Piece | None]) -> Iterator[Piece | None]:
    """The same, and then their checksum as the last."""
    digest = hashlib.sha256()
    for piece in pieces:
        if piece is None:
            yield None
        elif piece[0]:
            digest.update(piece[0])
            yield piece[0], False
    yield digest.digest()[:CHECKSUM_BYTES], True


def file_packets(pieces: Iterable[Piece | None], version: int = PLAIN) -> Iterator[bytes | None]:
    """Numbers the pieces of a file. None passes."""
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
    """The bytes of the file, or of the test, that one of our packets holds."""
    has_data = packet[0] in DATA_FLAGS and packet[0] != CHECKED | LAST
    return len(packet) - HEADER.size if has_data else 0


class Assembler:
    """Puts the packets of one transfer after another together, and reports the gaps."""

    def __init__(self, write: Callable[[bytes], object], report: Callable[[str], None]) -> None:
        self.write, self.report = write, report
        self.received = 0
        self.missing = 0
        self.written = 0
        self.finished = 0  # Transfers whose end came.
        self.verified = 0  # Those of them whose checksum was right.
        self.damaged = False
        self._expected = 0  # Is 0 between transfers.
        self._digest = hashlib.sha256()

    def add(self, packet: bytes) -> None:
        """Takes the next packet that arrived, or was repaired."""
        if len(packet) < HEADER.size or packet[0] not in DATA_FLAGS:
            self.complain("skipped a packet that is not from this version of reedmuller-tx")
            return
        flags, number = HEADER.unpack_from(packet)
        if number < self._expected:
            self.close()
        if number > self._expected:
            self.missing += number - self._expected
            which = (f"packet {self._expected} is" if number == self._expected + 1
                     else f"packets {self._expected} to {number - 1} are")
            where = "" if flags & TEST else f", at byte {self.written} of the output"
            self.complain(f"{which} missing{where}")
        self._take(flags, packet[HEADER.size:])
        self.received += 1
        self._expected = 0 if flags & LAST else number + 1
        if flags & LAST:
            self.finished += 1
            self.close()

    def close(self) -> None:
        """Says that no more of this transfer will come."""
        if self._expected:
            self.complain(f"the end is missing: no packet came after number {self._expected - 1}")
        self._expected, self._digest = 0, hashlib.sha256()

    def complain(self, message: str) -> None:
        """Tells the user why the output is not whole."""
        self.damaged = True
        self.report(message)

    def _take(self, flags: int, data: bytes) -> None:
        if flags == CHECKED | LAST:
            if data == self._digest.digest()[:CHECKSUM_BYTES]:
                self.verified += 1
            else:
                self.complain("the file's checksum is wrong")
        elif not flags & TEST:
            self.write(data)
            self._digest.update(data)
            self.written += len(data)
