# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes one file from the rounds of a looping transmitter, or from the copies in an archive."""

from collections.abc import Callable

from .incoming import Incoming
from .output import Output
from .packets import Packet
from .repair import GROUP

KEPT_PACKETS = 3 * GROUP  # A repair packet never refers to a packet older than this.


class Delivery:
    """Passes transfers on to the output, but holds a transfer back while it may be a repeat.

    A later round can fill gaps only in an output file. A pipe gets each round as it comes.
    """

    def __init__(self, output: Output, report: Callable[[str], None], only_one: bool) -> None:
        self.only_one = only_one  # Whether to stop after one file, as with a radio.
        self.done = False
        self._output, self._report = output, report
        self._lost = False  # Whether a transfer is known to be missing altogether.
        self._latest: Incoming | None = None  # The last transfer in the output file.
        self._same_so_far: Incoming | None = None  # _latest, while the new transfer matches it.
        self._looping = False  # Whether a part of _latest also came in another round.
        self._repeats: list[Incoming] = []  # Whole repeats, held back as they may be unintended.
        self._fingerprints: set[int] = set()  # One for each transfer in this recording.
        self._in_earlier_recordings: set[int] = set()
        self._may_be_copy = False  # Whether this recording has brought nothing new yet.

    @property
    def wants_repeat(self) -> bool:
        """Whether another round could fill the gaps in the output."""
        return bool(self._latest and not self._latest.whole)

    @property
    def succeeded(self) -> bool:
        """Whether something arrived, and nothing is known to be missing."""
        return bool(self._output.totals.whole) and not (self._output.totals.damaged or self._lost)

    def unwritten(self, transfer: Incoming) -> int:
        """How far the transfer under way is ahead of the output, in packets."""
        return transfer.highest + 1 - self._output.next_number

    def begin(self) -> None:
        """Says that a transfer starts."""
        self._same_so_far = self._latest

    def update(self, transfer: Incoming, packet: Packet) -> None:
        """Says that the transfer has taken this packet."""
        if not transfer.count:
            return
        if self._same_so_far and self._same_so_far.contradicts(packet):
            self._leave_latest()
        if self.done or self._same_so_far or self._may_be_copy:
            return
        self._write_repeats()
        self._output.advance(transfer)
        if (transfer.is_test or not self._output.is_file) and transfer.count % GROUP == 0:
            transfer.packets.forget_before(transfer.highest - KEPT_PACKETS)

    def end(self, transfer: Incoming) -> None:
        """Says that no more of the transfer will come."""
        self._fingerprints.add(transfer.fingerprint)
        if self._same_so_far and transfer.same_file_as(self._same_so_far):
            self._end_repeat(transfer, self._same_so_far)
        elif self._may_be_copy and transfer.fingerprint in self._in_earlier_recordings:
            self._repeats.append(transfer)
        else:
            self._leave_latest()
            if not self.done:
                self._may_be_copy = False
                self._write_repeats()
                self._finish(transfer)

    def discard(self, finished: bool) -> bool:
        """Takes the newest transfer out of the output. Returns whether that was possible."""
        if finished or self._output.next_number:
            if not self._output.is_file:
                return False
            self._output.take_back()
            self._latest = None
        return True

    def note_transfer_lost(self, message: str) -> None:
        """Says that a whole transfer went by, and could not be read."""
        self._report(message)
        self._lost |= not self.only_one

    def note_repairs_alone(self) -> None:
        """Says that a transfer brought only repair packets, and too few. If no whole transfer came
        earlier, the receiver merely started late, so this does not count as a loss."""
        self._report("only repair packets of a transfer came, and too few")
        self._lost |= bool(self._output.totals.whole)

    def end_recording(self) -> None:
        """Leaves the recording out if it only repeated earlier ones."""
        if self._may_be_copy:
            self._repeats.clear()
        self._write_repeats()
        self._in_earlier_recordings |= self._fingerprints
        self._fingerprints = set()
        self._may_be_copy = bool(self._in_earlier_recordings) and not self._output.next_number

    def _end_repeat(self, transfer: Incoming, before: Incoming) -> None:
        if before.whole and transfer.whole and not self._looping:
            self._repeats.append(before)
            return
        self._looping = True
        self._repeats = [other for other in self._repeats if other is not before]
        if not before.whole:
            self._report("the same file came again, so the output is written anew")
            self._output.take_back()
            if not transfer.whole:
                transfer.merge(before)
            self._finish(transfer)

    def _leave_latest(self) -> None:
        """Stops comparing with the latest transfer, because the current one is another file."""
        before, self._same_so_far, self._looping = self._same_so_far, None, False
        if not (before and self.only_one):
            return
        if before.packets.get(0) is None:
            self._report("another file starts; it replaces the one whose start was missed")
            self._output.take_back()
            self._latest = None
        else:
            self.done = before.end_heard

    def _write_repeats(self) -> None:
        while self._repeats:
            self._finish(self._repeats.pop(0))

    def _finish(self, transfer: Incoming) -> None:
        self._output.finish(transfer)
        self._latest = transfer if self._output.is_file and not transfer.is_test else None
        self.done = self.only_one and transfer.end_heard and not self.wants_repeat
