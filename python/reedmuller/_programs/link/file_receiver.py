# SPDX-License-Identifier: GPL-3.0-or-later
"""Picks the packets of each transfer out of all the traffic on the air."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from .delivery import Delivery
from .incoming import Incoming
from .origin import Origin
from .packets import Data, Packet, Repair, is_first, lost_between, parse
from .repair import GROUP, REPAIR
from .transfer import CHECKED, DATA_FLAGS, HEADER, LAST, PLAIN

# This many packets in a row overrule the current transfer, if its transmitter may have sent them.
# Another station's short message with its checksum is two packets, which must not be enough.
CONVINCING_RUN = 3
# Packets of another transmitter are held until the input ends, or until this many are held.
MOST_HELD = 2 * GROUP
MOST_STRANGERS = 32
# Text that starts with a space or a "!" parses as one of our packets, with a number above this.
CREDIBLE_NUMBER = 1 << 27
# A damaged header is recognised if at most this many of its 40 bits are wrong. One random header in
# 11,000 comes that close to a given header.
RECOGNISED_BITS = 8
ALL_FLAGS = (*DATA_FLAGS, REPAIR, REPAIR | LAST)

FOREIGN, STRANGER, DUPLICATE = "not from reedmuller-tx", "of another transfer", "heard twice"


class State(Enum):
    """What the receiver is doing."""

    WAITING = auto()  # No transfer is under way, so any transmitter may start one.
    RECEIVING = auto()  # The receiver stays with the current transfer's transmitter.
    AWAITING_REPAIRS = auto()  # The last data packet came, but others are missing.
    AWAITING_REPEAT = auto()  # The output file has gaps, which another round may fill.
    DONE = auto()  # The one transfer that was wanted is over.


@dataclass(frozen=True)
class Arrival:
    """A packet, and the signal that brought it."""

    packet: Packet
    origin: Origin

    def lost_before(self, later: "Arrival") -> int | None:
        """Like lost_between(), but also None if the later packet is from another channel."""
        same = self.origin.same_channel(later.origin)
        return lost_between(self.packet, later.packet) if same else None


class FileReceiver:
    """A state machine that alone decides where a transfer starts and ends.

    A packet that clearly continues the transfer is taken at once. Any other packet is held until
    later packets explain it. If the transfer goes on, the held packet was a duplicate or came from
    a stranger (another station). If the held packets go on instead, they overrule the transfer. A
    held packet that our own transmitter may have sent is called a rival.
    """

    def __init__(self, delivery: Delivery, report: Callable[[str], None]) -> None:
        self.state = State.WAITING
        self.received = 0
        self.repaired = 0
        self.skipped: Counter[str] = Counter()  # By reason.
        self._delivery, self._report = delivery, report
        self._transfer: Incoming | None = None  # The current transfer, or else the last one.
        self._origin: Origin | None = None  # The origin of that transfer's latest packet.
        self._taken = 0  # How many packets that transfer has taken.
        self._joined_late = False
        # What to report for each damaged packet that looked like the start of a transfer.
        self._damaged_starts: list[str] = []
        self._previous: Packet | None = None  # The previous packet, from any transmitter.
        self._held: list[Arrival] = []
        self._rivals: list[Arrival] = []  # Those held packets that our transmitter may have sent.
        self._outsider: Origin | None = None  # The origin of the latest held non-rival packet.
        self._incredible = 0  # The latest packet number that was too high to believe.
        self._strangers: list[Origin] = []

    @property
    def may_be_over(self) -> bool:
        """Whether the transmitter has sent a last packet, so that silence would be no surprise."""
        if self.state == State.WAITING:
            return any(held.packet.last and isinstance(held.packet, Data) for held in self._held)
        return self.state != State.RECEIVING or any(
            rival.packet.last and self._resumes(rival, None) is not None for rival in self._rivals)

    @property
    def unwritten(self) -> int:
        """How many packets are not written yet, because they wait for a gap to be repaired."""
        return self._delivery.unwritten(self._transfer) if self._transfer and self._open else 0

    def is_elsewhere(self, origin: Origin) -> bool:
        """Whether a burst is from outside the channel that the receiver stays with."""
        return bool(self.state != State.WAITING and self._origin
                    and not self._origin.same_channel(origin))

    def is_stranger(self, origin: Origin) -> bool:
        """Whether a burst is from a transmitter that was heard in the middle of our transfer."""
        return not (self._origin and self._origin.same_transmitter(origin)) and any(
            other.stream == origin.stream and other.same_transmitter(origin)
            for other in self._strangers)

    def add(self, raw: bytes, origin: Origin) -> bool:
        """Takes the next packet that passed its CRC. Returns whether reedmuller-tx made it."""
        packet = parse(raw)
        if not packet or not self._is_credible(packet):
            self._skip(FOREIGN)
            return False
        # A message of one packet may well be sent twice on purpose.
        if packet == self._previous and not (is_first(packet) and packet.last):
            self._skip(DUPLICATE)
        else:
            self._consider(Arrival(packet, origin))
        self._previous = packet
        return True

    def add_damaged(self, raw: bytes, origin: Origin) -> None:
        """Takes the header of a packet that failed its CRC, which may be all that came of a
        transfer. Its bytes may be wrong, so nothing is reported until later packets have shown that
        it was not theirs. During a transfer, the gap in the numbers shows the loss instead."""
        if len(raw) < HEADER.size or self._open or self.is_stranger(origin):
            return
        flags, number = HEADER.unpack_from(raw)
        wrong = {known: (known ^ flags).bit_count() for known in ALL_FLAGS}
        meant = min(ALL_FLAGS, key=wrong.__getitem__)
        if meant == PLAIN | LAST and wrong[meant] + number.bit_count() <= RECOGNISED_BITS:
            self._damaged_starts.append("a transfer of one packet is lost")
        elif flags in DATA_FLAGS and number == 0 and self.state == State.WAITING:
            self._damaged_starts.append("a transfer is lost: only its first packet was heard, and "
                                        "that was damaged")
        del self._damaged_starts[:-MOST_HELD]

    def close(self) -> None:
        """Says that no more packets will come."""
        while self._held:
            self._settle()
        self._end_transfer()
        if self.received:  # Otherwise, the summary says all that is known.
            self._report_damaged_starts()
        self._delivery.end_recording()

    @property
    def _open(self) -> bool:
        return self.state in (State.RECEIVING, State.AWAITING_REPAIRS)

    def _report_damaged_starts(self) -> None:
        while self._damaged_starts:
            self._delivery.note_transfer_lost(self._damaged_starts.pop(0))

    def _is_credible(self, packet: Packet) -> bool:
        """A huge packet number is believed only if it closely follows an earlier number."""
        if not isinstance(packet, Data) or packet.number <= CREDIBLE_NUMBER:
            return True
        known = self._incredible, self._transfer.highest if self._transfer else 0
        self._incredible = packet.number
        return any(0 < packet.number - number <= GROUP for number in known)

    def _is_known(self, arrival: Arrival) -> bool:
        return bool(self._transfer and self._transfer.has(arrival.packet))

    def _is_duplicate(self, rival: Arrival) -> bool:
        """Whether a rival merely repeats one of our packets. If it comes after the start of
        another file, or directly after any packet of one, both files may have it in common."""
        return self._is_known(rival) and not any(
            is_first(other.packet) or other.lost_before(rival) == 0
            for other in self._rivals if not self._is_known(other))

    def _is_spare_repair(self, arrival: Arrival) -> bool:
        """Whether this is a repair packet that the previous transfer did not need."""
        before, packet = self._transfer, arrival.packet
        if not (before and isinstance(packet, Repair)):
            return False
        return before.has(packet) if before.verified else before.lost_before(packet) is not None

    def _is_likelier(self, arrival: Arrival) -> bool:
        """Whether the packet starts a transfer that is preferred to the one that was joined late,
        because it is nearer to the frequency that the user gave."""
        return bool(self.state != State.WAITING and self._joined_late and self._origin
                    and is_first(arrival.packet) and arrival.origin.is_nearer_than(self._origin))

    def _leave_other_link(self) -> bool:
        """Drops the transfer that was joined late. Returns False, and keeps the transfer, if some
        of it has already gone to a pipe."""
        assert self._transfer and self._origin
        if not self._delivery.discard(finished=not self._open):
            return False
        self._report("a transfer starts nearer to the expected frequency; changing to that one")
        self._remember_stranger(self._origin)
        self.received -= self._taken
        self.skipped[STRANGER] += self._taken + len(self._release())
        return True

    def _consider(self, arrival: Arrival) -> None:
        if self.state == State.DONE:
            return
        if self.is_stranger(arrival.origin):
            self._remember_stranger(arrival.origin)
            self._skip(STRANGER)
        elif self._is_likelier(arrival) and self._leave_other_link():
            self._begin(arrival)
        elif self._open:
            self._consider_during_transfer(arrival)
        elif self._delivery.only_one and self.is_elsewhere(arrival.origin):
            self._skip(STRANGER)
        elif not self._held and self._is_spare_repair(arrival):
            self.received += 1
        else:
            self._held.append(arrival)
            if (is_first(arrival.packet) or len(self._held) >= CONVINCING_RUN
                    or self._held[0].lost_before(arrival) is not None):
                self._settle()

    def _consider_during_transfer(self, arrival: Arrival) -> None:
        assert self._transfer and self._origin
        lost = self._resumes(arrival, self._rivals[-1] if self._rivals else None)
        in_time = lost is not None and self._origin.leaves_time_for(lost, arrival.origin)
        ours = self._origin.same_transmitter(arrival.origin)
        if ours and in_time:
            self._dismiss(self._release())
            self._take(arrival)
            return
        self._held.append(arrival)
        if ours or self._may_have_jumped(arrival):
            self._rivals.append(arrival)
        else:
            if self._transfer.count and not (self._outsider or self._strangers):
                self._report("another transmitter is on the air; staying with the first")
            self._outsider = arrival.origin
        run = self._rivals[-CONVINCING_RUN:]
        # A run of duplicates settles nothing, because the transfer may still continue after it. A
        # transfer that has only repair packets does not bind the receiver to its transmitter.
        if ((len(run) == CONVINCING_RUN and not all(map(self._is_known, run)))
                or not self._transfer.count or len(self._held) >= MOST_HELD):
            self._settle()

    def _may_have_jumped(self, arrival: Arrival) -> bool:
        """Whether the packet fits the transfer in everything but a small jump in frequency."""
        assert self._origin
        lost = self._resumes(arrival, None)
        return (lost is not None and self._origin.leaves_time_for(lost, arrival.origin)
                and not (self._outsider and self._outsider.same_transmitter(arrival.origin)))

    def _resumes(self, arrival: Arrival, rival: Arrival | None) -> int | None:
        """How many packets were lost if the arrival continues the transfer.

        Returns None if the arrival cannot continue the transfer, or if it fits better after
        `rival`, a held packet that came earlier.
        """
        assert self._transfer
        lost = self._transfer.lost_before(arrival.packet)
        if lost is None or self.is_elsewhere(arrival.origin):
            return None
        if not rival or self._is_duplicate(rival) or (after := rival.lost_before(arrival)) is None:
            return lost
        # If both fit equally well, continue only if a checksum would expose two joined files.
        safe = self._transfer.kind == CHECKED and not is_first(self._rivals[0].packet)
        return lost if lost < after or (lost == after and safe) else None

    def _release(self) -> list[Arrival]:
        held, self._held, self._rivals, self._outsider = self._held, [], [], None
        return held

    def _settle(self) -> None:
        """Decides what the oldest held packets are, and then considers the others again."""
        if not self._open:
            self._settle_start()
        elif self._rivals and self._transfer and self._transfer.count:
            self._settle_rivals()
        else:
            self._settle_outsiders()
        for arrival in self._release():
            self._consider(arrival)

    def _settle_start(self) -> None:
        """Decides whether the oldest held packet starts a transfer. A lone packet from the middle
        of a transfer does not, unless it is all that was received."""
        first = self._held.pop(0)
        packet = first.packet
        if is_first(packet) or any(first.lost_before(later) is not None for later in self._held):
            self._begin(first)
        elif self._is_known(first):
            self._skip(DUPLICATE)
        elif (isinstance(packet, Data) and packet.last) or not (self._held or self.received):
            self._begin(first)
        else:
            self._skip(STRANGER)

    def _settle_rivals(self) -> None:
        """Decides whether the rivals are duplicates, a stranger's packets, our own packets after a
        gap, or the start of a new transfer."""
        first, *others = self._rivals
        fresh = next((rival for rival in self._rivals if not self._is_known(rival)), None)
        if fresh is None:
            self._dismiss(self._remove_through(self._rivals[-1]))
        elif fresh is not first and self._resumes(fresh, None) is not None:
            self._dismiss(self._remove_through(fresh)[:-1])
            self._held.insert(0, fresh)
        elif others and self._resumes(others[0], first) is not None:
            self._dismiss(self._remove_through(first))
        elif self._resumes(first, None) is not None:
            self._dismiss(self._remove_through(first)[:-1])
            self._take(first)
        else:
            self._end_transfer()

    def _settle_outsiders(self) -> None:
        """Our transmitter has fallen silent. Another transmitter's transfer may follow, but only
        from its first packet."""
        assert self._transfer
        while self._held and self._transfer.count and not is_first(self._held[0].packet):
            del self._held[0]
            self._skip(STRANGER)
        if self._held:
            self._end_transfer()

    def _remove_through(self, arrival: Arrival) -> list[Arrival]:
        count = self._held.index(arrival) + 1
        removed, self._held = self._held[:count], self._held[count:]
        return removed

    def _dismiss(self, arrivals: list[Arrival]) -> None:
        """Skips packets that came in the middle of the transfer."""
        for arrival in arrivals:
            self._skip(DUPLICATE if self._is_known(arrival) else STRANGER)
            if self._origin and not self._origin.same_transmitter(arrival.origin):
                self._remember_stranger(arrival.origin)

    def _remember_stranger(self, origin: Origin) -> None:
        others = (other for other in self._strangers if not other.same_transmitter(origin))
        self._strangers = [*others, origin][-MOST_STRANGERS:]

    def _skip(self, reason: str) -> None:
        self.skipped[reason] += 1

    def _begin(self, arrival: Arrival) -> None:
        self._transfer = Incoming(arrival.packet.kind)
        self._taken, self._joined_late = 0, not is_first(arrival.packet)
        if self._joined_late:  # The latest damaged packets were the start of this very transfer.
            missed = max(held.packet.number if isinstance(held.packet, Data)
                         else held.packet.group.stop for held in (arrival, *self._held))
            del self._damaged_starts[-missed:]
        self._report_damaged_starts()
        self._delivery.begin()
        self._take(arrival)

    def _take(self, arrival: Arrival) -> None:
        transfer = self._transfer
        assert transfer
        self.received += 1
        self._taken += 1
        self._origin, before = arrival.origin, transfer.repaired
        transfer.add(arrival.packet)
        self.repaired += transfer.repaired - before
        self._delivery.update(transfer, arrival.packet)
        self.state = State.AWAITING_REPAIRS if transfer.end_heard else State.RECEIVING
        if self._delivery.done:
            self.state = State.DONE
        elif transfer.over:
            self._end_transfer()

    def _end_transfer(self) -> None:
        if not (self._open and self._transfer):
            return
        if self._transfer.count:
            self._delivery.end(self._transfer)
        else:
            self._delivery.note_repairs_alone()
        self.state = (State.DONE if self._delivery.done else
                      State.AWAITING_REPEAT if self._delivery.wants_repeat else State.WAITING)
