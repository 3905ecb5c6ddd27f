# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the received data goes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import IO

from ..program import ignore
from .incoming import Incoming
from .transfer import CHECKED, HEADER, data_size


@dataclass
class Totals:
    """Counts of everything that was written."""

    size: int = 0  # In bytes.
    packets: int = 0
    missing: int = 0
    whole: int = 0  # This field and the following ones count transfers.
    damaged: int = 0
    verified: int = 0
    unverified: int = 0  # Whole files that came without a checksum.


class Output:
    """Writes one transfer after another in the order of its packets, and reports the gaps. If the
    output is a file, the latest transfer can be removed from it again."""

    def __init__(self, file: IO[bytes], is_file: bool, report: Callable[[str], None],
                 announce: Callable[[bytes], object] = ignore) -> None:
        """`announce` sees all data just before it is written."""
        self.is_file = is_file
        self.totals = Totals()
        self.next_number = 0  # The next packet to write from the current transfer.
        self._file, self._report, self._announce = file, report, announce
        self._before_latest = Totals()

    def advance(self, transfer: Incoming) -> None:
        """Writes up to the first gap that a repair packet may still fill."""
        self._write(transfer, transfer.repairable_from)

    def finish(self, transfer: Incoming) -> None:
        """Writes the rest, and says what is wrong with the transfer."""
        self._write(transfer, transfer.highest + 1)
        if transfer.total is None:
            self._report(f"the end is missing: no packet came after number {transfer.highest}")
        elif transfer.kind == CHECKED and not transfer.verified:
            self._report("the file's checksum is wrong")
        elif transfer.complete and not transfer.whole:
            self._report("no round came whole, and no checksum shows that the rounds held the "
                         "same file")
        self.totals.whole += transfer.whole
        self.totals.damaged += not transfer.whole
        self.totals.verified += transfer.verified
        self.totals.unverified += transfer.whole and not (transfer.verified or transfer.is_test)
        self.next_number = 0

    def take_back(self) -> None:
        """Removes the transfer that was written last, or is being written."""
        self.totals, self.next_number = replace(self._before_latest), 0
        self._file.seek(self.totals.size)
        self._file.truncate()

    def _write(self, transfer: Incoming, give_up_before: int) -> None:
        if not self.next_number:
            self._before_latest = replace(self.totals)
        for number, packet in transfer.packets.starting_at(self.next_number):
            if number > self.next_number:
                if number > give_up_before:
                    break
                self._report_gap(transfer, number)
            if not transfer.is_test and data_size(packet):
                self._announce(packet[HEADER.size:])
                self._file.write(packet[HEADER.size:])
                self._file.flush()
                self.totals.size += data_size(packet)
            self.totals.packets += 1
            self.next_number = number + 1

    def _report_gap(self, transfer: Incoming, end: int) -> None:
        self.totals.missing += end - self.next_number
        which = (f"packet {self.next_number} is" if end == self.next_number + 1
                 else f"packets {self.next_number} to {end - 1} are")
        where = "" if transfer.is_test else f", at byte {self.totals.size} of the output"
        self._report(f"{which} missing{where}")
