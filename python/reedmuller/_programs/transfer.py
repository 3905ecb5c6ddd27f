# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as numbered packets, and back. docs/formats.md describes their header."""

import random
import struct
from collections.abc import Callable, Iterator
from typing import IO

HEADER = struct.Struct(">BI")
VERSION, LAST, TEST = 0x10, 0x01, 0x02
MAX_PACKETS = 2**32


def file_packets(file: IO[bytes], size: int) -> Iterator[bytes]:
    """Packets of `size` bytes of the file. The last is shorter, and may be empty."""
    for number in range(MAX_PACKETS):
        data = file.read(size)
        yield HEADER.pack(VERSION | (LAST if len(data) < size else 0), number) + data
        if len(data) < size:
            return
    raise ValueError(f"a transfer has {MAX_PACKETS} packets at most")


def test_packets(count: int, size: int) -> Iterator[bytes]:
    """Packets of noise, for measuring a link."""
    for number in range(count):
        flags = VERSION | TEST | (LAST if number == count - 1 else 0)
        yield HEADER.pack(flags, number) + random.Random(number).randbytes(size)


class Assembler:
    """Puts the packets of one transfer after another together, and reports the gaps."""

    def __init__(self, write: Callable[[bytes], object], report: Callable[[str], None]) -> None:
        self.write, self.report = write, report
        self.received = 0
        self.missing = 0
        self.finished = 0  # Transfers whose last packet came.
        self.damaged = False
        self._expected = 0  # Is 0 between transfers.
        self._written = 0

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
            where = "" if flags & TEST else f", at byte {self._written} of the output"
            self._complain(f"{which} missing{where}")
        if not flags & TEST:
            self.write(packet[HEADER.size:])
            self._written += len(packet) - HEADER.size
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
