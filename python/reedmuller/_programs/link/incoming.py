# SPDX-License-Identifier: GPL-3.0-or-later
"""What has arrived of one transfer."""

import hashlib
from collections import defaultdict
from itertools import chain

from . import repair
from .packet_store import PacketStore
from .packets import Data, Packet, Repair, lost_between
from .transfer import CHECKED, CHECKSUM_BYTES, HEADER, LAST, PLAIN, TEST

# The outer key is a block's packet numbers and its share size. The inner key is the share's index
# in the block.
Shares = dict[tuple[tuple[int, ...], int], dict[int, bytes]]


class Incoming:
    """Collects the packets of one transfer, restores lost ones with the erasure code, and checks
    the file's checksum. The caller decides which packets belong to the transfer."""

    def __init__(self, kind: int) -> None:
        self.kind = kind
        self.packets = PacketStore()  # The data packets.
        self.count = 0  # The number of data packets, including restored ones.
        self.repaired = 0
        self.highest = -1  # The highest number of any data packet.
        self.total: int | None = None  # The packet count, known from the last data packet.
        self.fingerprint = 0  # A hash of the data packets that does not depend on their order.
        self.verified = False
        self.merged = False  # Whether it has packets of several rounds.
        self._data: Data | None = None  # The latest data packet and the latest repair packet.
        self._repair: Repair | None = None
        self._shares: Shares = defaultdict(dict)  # From repair packets.
        self._loaded: Shares = {}  # A cache of data shares, cleared by each new data packet.
        self._digest, self._hashed = hashlib.sha256(), 0

    @property
    def is_test(self) -> bool:
        """Whether it is a run of test packets, which holds no file."""
        return self.kind == PLAIN | TEST

    @property
    def complete(self) -> bool:
        """Whether every data packet is there."""
        return self._hashed == self.total

    @property
    def whole(self) -> bool:
        """Whether the file can be trusted. Without a checksum, one round must bring all of it."""
        return self.verified if self.kind == CHECKED else self.complete and not self.merged

    @property
    def end_heard(self) -> bool:
        """Whether the data has ended, so that only repair packets can still come."""
        return self.total is not None or bool(self._repair and self._repair.last)

    @property
    def over(self) -> bool:
        """Whether nothing of use can still come."""
        if self.kind == CHECKED:
            return self.complete or bool(self._repair and self._repair.last)
        return self.end_heard

    @property
    def repairable_from(self) -> int:
        """The lowest packet number that a later repair packet could still restore."""
        if self.kind != CHECKED:
            return self.highest + 1
        return max(self.highest + 1 - 2 * repair.GROUP,
                   self._repair.group.start if self._repair else 0)

    def lost_before(self, packet: Packet) -> int | None:
        """How many packets were lost if this one is the next to arrive. None if it cannot be."""
        counts = [lost_between(latest, packet) for latest in (self._data, self._repair) if latest]
        return None if None in counts else min(count or 0 for count in counts)

    def has(self, packet: Packet) -> bool:
        """Whether the packet only repeats what the transfer already has."""
        if isinstance(packet, Data):
            return self.packets.get(packet.number) == packet.raw
        block = packet.block()
        shares = self._data_shares(block, len(packet.share))
        if len(shares) < len(block) or packet == self._repair:
            return packet == self._repair
        # Without zfec the share cannot be checked, but it cannot be used either.
        return not repair.AVAILABLE or (
            repair.repair_share(list(shares.values()), packet.index) == packet.share)

    def contradicts(self, packet: Packet) -> bool:
        """Whether the packet must belong to another file."""
        if packet.kind != self.kind:
            return True
        return isinstance(packet, Data) and (
            self.packets.get(packet.number) not in (None, packet.raw)
            or (packet.last and packet.number < self.highest)
            or (self.total is not None and packet.number >= self.total))

    def add(self, packet: Packet) -> None:
        """Takes the next packet."""
        if isinstance(packet, Data):
            self._data = packet
            self._keep(packet.number, packet.raw)
            return
        if self._repair and self._repair.group != packet.group:
            self._shares.clear()
        self._repair = packet
        self._restore(packet)

    def same_file_as(self, other: "Incoming") -> bool:
        """Whether the two transfers agree in their length, and in the packets that both have. If
        they have no packet in common, the checksum of their combined packets decides."""
        if any(one.total is not None and two.highest >= one.total
               for one, two in ((self, other), (other, self))):
            return False
        shared = False
        for number, packet in self.packets.starting_at(0):
            if (theirs := other.packets.get(number)) not in (None, packet):
                return False
            shared |= theirs is not None
        if shared or self.kind != CHECKED:
            return shared
        both = Incoming(CHECKED)
        both.merge(self, other)
        return both.verified

    def merge(self, *others: "Incoming") -> None:
        """Fills the gaps from other rounds of the same file."""
        for number, packet in chain.from_iterable(each.packets.starting_at(0) for each in others):
            self.merged |= self._keep(number, packet)

    def _data_shares(self, block: tuple[int, ...], size: int) -> dict[int, bytes]:
        """The shares of the block's data packets that are present, by their index in the block."""
        if (block, size) not in self._loaded:
            if sum(map(len, self._loaded.values())) > 2 * repair.GROUP:
                self._loaded.clear()
            self._loaded[block, size] = {
                place: repair.share_of(packet, size)[:size]
                for place, packet in enumerate(map(self.packets.get, block)) if packet}
        return self._loaded[block, size]

    def _restore(self, packet: Repair) -> None:
        """Keeps a repair share, and decodes its block once that has enough shares."""
        block, size = packet.block(), len(packet.share)
        # Either no packet is missing up to the end of this block, or none can be restored.
        if block[-1] < self._hashed or not repair.AVAILABLE:
            return
        data, repairs = self._data_shares(block, size), self._shares[block, size]
        if len(data) < len(block):
            repairs[len(block) + packet.index] = packet.share
            if len(data) + len(repairs) == len(block):
                for number, restored in repair.restore(block, data | repairs).items():
                    self.repaired += self._keep(number, restored)

    def _keep(self, number: int, packet: bytes) -> bool:
        """Stores a data packet and advances the checksum. Returns whether the packet is new."""
        if not self.packets.put(number, packet):
            return False
        self.count += 1
        self._loaded.clear()
        self.highest = max(self.highest, number)
        self.fingerprint ^= int.from_bytes(hashlib.sha256(packet).digest(), "big")
        if packet[0] & LAST:
            self.total = number + 1
        following = packet if number == self._hashed else None
        while following:
            self._hashed += 1
            if following[0] == CHECKED | LAST:
                self.verified = following[HEADER.size:] == self._digest.digest()[:CHECKSUM_BYTES]
            self._digest.update(following[HEADER.size:])
            more = self._hashed <= self.highest and not self.complete
            following = self.packets.get(self._hashed) if more else None
        return True
