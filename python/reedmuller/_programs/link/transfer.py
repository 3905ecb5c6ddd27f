# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as numbered packets, and back. docs/formats.md describes their header."""

import random
import struct
from collections.abc import Callable, Iterable, Iterator

HEADER = struct.Struct(">BI")
VERSION, LAST, TEST = 0x10, 0x01, 0x02
LAST_TEST = VERSION | TEST | LAST
MAX_PACKETS = 2**32


def file_packets(pieces: Iterable[tuple[bytes, bool] | None]) -> Iterator[bytes | None]:
    """Numbers the pieces of a file, each given with whether it is the last. None passes."""
    numbers = iter(range(MAX_PACKETS))
    for piece in pieces:
        if piece and (number := next(numbers, None)) is None:
            raise ValueError(f"a transfer has {MAX_PACKETS} packets at most")
        yield piece and HEADER.pack(VERSION | (LAST if piece[1] else 0), number) + piece[0]


def test_packet(number: int, size: int, last: bool) -> bytes:
    """A packet of noise that the receiver can predict, for measuring a link."""
    flags = VERSION | TEST | (LAST if last else 0)
    return HEADER.pack(flags, number) + random.Random(number).randbytes(size)


def is_test(packet: bytes) -> bool:
    """Whether it comes from test_packet()."""
    return len(packet) >= HEADER.size and packet[0] | LAST == LAST_TEST


class Assembler:
    """Puts the packets of one transfer after another together, and reports the gaps."""

    def __init__(self, write: Callable[[bytes], object], report: Callable[[str], None]) -> None:
        self.write, self.report = write, report
        self.received = 0
        self.missing = 0
        self.written = 0
        self.finished = 0  # Transfers whose last packet came.
        self.damaged = False
        self._expected = 0  # Is 0 between transfers.

    def add(self, packet: bytes) -> None:
        """Takes the next packet that arrived."""
        if len(packet) < HEADER.size or packet[0] & ~(LAST | TEST) != VERSION:
            self._complain("skipped a packet that is not from this version of reedmuller-tx")
            return
        flags, number = HEADER.unpack_from(packet)
        if number < self._expected:
            self.close()
        if number > self._expected:
            self.missing += number - self._expected
            which = (f"packet {self._expected} is" if number == self._expected + 1
                     else f"packets {self._expected} to {number - 1} are")
            where = "" if flags & TEST else f", at byte {self.written} of the output"
            self._complain(f"{which} missing{where}")
        if not flags & TEST:
            self.write(packet[HEADER.size:])
            self.written += len(packet) - HEADER.size
        self.received += 1
        self.finished += flags & LAST
        self._expected = 0 if flags & LAST else number + 1

    def close(self) -> None:
        """Says that no more of this transfer will come."""
        if self._expected:
            self._complain(f"the end is missing: no packet came after number {self._expected - 1}")
        self._expected = 0

    def _complain(self, message: str) -> None:
        self.damaged = True
        self.report(message)
