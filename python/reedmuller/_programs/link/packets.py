# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the headers of received packets, and knows in which order a transmitter sends them."""

import math
from dataclasses import dataclass

from .repair import GROUP, MOST_SHARES, OVERHEAD, REPAIR, REPAIR_HEADER, block_of, dealt
from .transfer import CHECKED, CHECKSUM_BYTES, DATA_FLAGS, HEADER, LAST


@dataclass(frozen=True)
class Data:
    """A piece of a file, the file's checksum, or a test packet."""

    raw: bytes
    kind: int  # The flags without LAST, which all data packets of a transfer share.
    last: bool
    number: int


@dataclass(frozen=True)
class Repair:
    """One share of the erasure code of a group of data packets."""

    raw: bytes
    last: bool
    group: range  # The numbers of the group's data packets.
    blocks: int
    serial: int
    kind: int = CHECKED

    def block(self) -> tuple[int, ...]:
        """The numbers of the data packets that this one can restore."""
        places = dealt(len(self.group), self.blocks)[block_of(self.serial, self.blocks)]
        return tuple(self.group[place] for place in places)

    @property
    def index(self) -> int:
        """The index of this share among the repair shares of its block."""
        return self.serial // self.blocks

    @property
    def share(self) -> bytes:
        """What follows the header."""
        return self.raw[REPAIR_HEADER.size:]


Packet = Data | Repair


def parse(raw: bytes) -> Packet | None:
    """Parses a packet. Returns None if reedmuller-tx cannot have sent these bytes."""
    if len(raw) >= HEADER.size and raw[0] in DATA_FLAGS:
        flags, number = HEADER.unpack_from(raw)
        if flags != CHECKED | LAST or len(raw) == HEADER.size + CHECKSUM_BYTES:
            return Data(raw, flags & ~LAST, bool(flags & LAST), number)
    elif len(raw) >= OVERHEAD and raw[0] & ~LAST == REPAIR:
        flags, first, size, blocks, serial = REPAIR_HEADER.unpack_from(raw)
        if (1 <= blocks <= size <= 2 * GROUP and first % GROUP == 0
                and math.ceil(size / blocks) + serial // blocks < MOST_SHARES):
            return Repair(raw, bool(flags & LAST), range(first, first + size), blocks, serial)
    return None


def is_first(packet: Packet) -> bool:
    """Whether this is the first packet of a transfer."""
    return isinstance(packet, Data) and packet.number == 0


def lost_between(before: Packet, after: Packet) -> int | None:
    """The fewest packets that were sent between these two, if both belong to one transfer. Returns
    None if no transfer can have both in this order."""
    if before.kind != after.kind:
        return None
    if isinstance(before, Data) and isinstance(after, Data):
        lost = after.number - before.number - 1
        return None if before.last or lost < 0 else lost
    if isinstance(before, Data) and isinstance(after, Repair):
        unsent = after.group.stop - before.number - 1
        if unsent >= 0:
            return None if before.last and unsent else unsent + after.serial
        # Only a full group is followed by more data, and its repairs come one group late.
        return after.serial if len(after.group) == GROUP and -unsent <= GROUP else None
    if isinstance(before, Repair) and not before.last:
        if isinstance(after, Repair) and after.group == before.group:
            return after.serial - before.serial - 1 if after.serial > before.serial else None
        start = after.number if isinstance(after, Data) else after.group.start
        if len(before.group) == GROUP and start >= before.group.stop:
            return max(start - before.group.stop - GROUP, 0)
    return None
