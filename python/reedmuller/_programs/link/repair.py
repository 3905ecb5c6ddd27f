# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets, from zfec's Reed-Solomon code. docs/formats.md describes them."""

import math
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count

import zfec

from .transfer import CHECKED, HEADER, LAST, Assembler

REPAIR = CHECKED | 0x04
REPAIR_HEADER = struct.Struct(">BIHHH")  # Flags; the group's first, size and blocks; a serial.
SHARE_HEADER = struct.Struct(">BH")  # A packet's flags, and the length of its data.
OVERHEAD = REPAIR_HEADER.size + SHARE_HEADER.size
MOST_SHARES = 256  # Of a block, which is zfec's limit.
MOST_PERCENT = 400
# With 25%, this makes 21 blocks, so that a run of 20 losses takes one packet from each.
GROUP = 4096

encoder, decoder = lru_cache(4)(zfec.Encoder), lru_cache(4)(zfec.Decoder)


def share_of(packet: bytes, size: int) -> bytes:
    """A data packet as the erasure code sees it."""
    data = packet[HEADER.size:]
    return (SHARE_HEADER.pack(packet[0], len(data)) + data).ljust(size, b"\0")


def block_of(place: int, blocks: int) -> int:
    """Packets are dealt out in rounds. Each is turned, or losses with a period would pile up."""
    return (place + zlib.crc32((place // blocks).to_bytes(2, "big"))) % blocks


@lru_cache(4)
def dealt(size: int, blocks: int) -> list[list[int]]:
    """For each block, the places in the group of its data packets."""
    places: list[list[int]] = [[] for _ in range(blocks)]
    for place in range(size):
        places[block_of(place, blocks)].append(place)
    return places


def repairs_for(group: list[bytes], percent: float) -> Iterator[bytes]:
    """Each is made when its turn comes, so that a radio never waits long."""
    repairs = math.ceil(len(group) * percent / 100)
    blocks = next(blocks for blocks in count(1) if math.ceil(len(group) / blocks)
                  + math.ceil(repairs / blocks) <= MOST_SHARES)
    size = max(map(len, group)) - HEADER.size + SHARE_HEADER.size
    shares = [tuple(share_of(group[place], size) for place in places)
              for places in dealt(len(group), blocks)]
    for serial in range(repairs):
        block = shares[block_of(serial, blocks)]
        share, = encoder(len(block), MOST_SHARES).encode(block, (len(block) + serial // blocks,))
        last = group[-1][0] & LAST if serial == repairs - 1 else 0
        yield REPAIR_HEADER.pack(REPAIR | last, HEADER.unpack_from(group[0])[1], len(group),
                                 blocks, serial) + share


def with_repairs(packets: Iterable[bytes | None], percent: float) -> Iterator[bytes | None]:
    """Passes packets on at once. Their repairs lag by a group, so that the last is not small."""
    waiting: list[bytes] = []
    for packet in packets:
        yield packet
        if packet:
            waiting.append(packet)
        if len(waiting) == 2 * GROUP:
            yield from repairs_for(waiting[:GROUP], percent)
            del waiting[:GROUP]
    yield from repairs_for(waiting, percent)


class Mender:
    """Holds back the packets behind a gap until it is filled, or can no longer be."""

    def __init__(self, assembler: Assembler) -> None:
        self.repaired = 0
        self._assembler = assembler
        self._begin()

    def add(self, packet: bytes) -> None:
        """Takes the next packet that arrived, of any version."""
        if len(packet) >= HEADER.size and packet[0] & ~LAST == CHECKED:
            self._add_data(HEADER.unpack_from(packet)[1], packet)
        elif len(packet) >= OVERHEAD and packet[0] & ~LAST == REPAIR:
            self._add_repair(packet)
        else:
            self.close()
            self._assembler.add(packet)

    def close(self) -> None:
        """Says that no more of this transfer will come."""
        if self._reach:
            self._give_up_before(self._reach)
            if not self._delivered:
                self._assembler.complain("only repair packets of a transfer came, and too few")
            self._assembler.close()
            self._begin()

    def _begin(self) -> None:
        self._packets: dict[int, bytes] = {}  # By number, from self._oldest on.
        self._oldest = self._next = self._reach = 0  # Kept; to deliver; not yet sent.
        self._latest_repair = (-1, -1)
        self._shares: dict[object, dict[int, bytes]] = defaultdict(dict)
        self._delivered = False

    def _add_data(self, number: int, packet: bytes) -> None:
        if number < self._reach:
            self.close()
        self._reach = number + 1
        self._packets[number] = packet
        self._give_up_before(self._reach - 2 * GROUP)

    def _add_repair(self, packet: bytes) -> None:
        flags, first, size, blocks, serial = REPAIR_HEADER.unpack_from(packet)
        if not (1 <= blocks <= size <= 2 * GROUP and first + size <= 2**32
                and math.ceil(size / blocks) + serial // blocks < MOST_SHARES):
            self._assembler.complain("skipped a repair packet whose header cannot be")
            return
        if (first, serial) <= self._latest_repair or first < self._oldest:
            self.close()
        if first != self._latest_repair[0]:
            self._shares.clear()
        self._latest_repair, self._reach = (first, serial), max(self._reach, first + size)
        self._give_up_before(first)
        self._mend(tuple(first + place for place in dealt(size, blocks)[block_of(serial, blocks)]),
                   serial // blocks, packet[REPAIR_HEADER.size:])
        self._give_up_before(first)
        if flags & LAST and self._next < first + size:  # No more will come.
            finished = self._assembler.finished
            self.close()
            self._assembler.finished = finished + 1

    def _mend(self, block: tuple[int, ...], index: int, share: bytes) -> None:
        """Takes a repair share, and decodes its block if that has enough."""
        lost = [number for number in block if number not in self._packets]
        if not lost:
            return
        shares = self._shares[block, len(share)]
        shares[len(block) + index] = share
        if len(shares) < len(lost):
            return
        shares.update({place: share_of(self._packets[number], len(share))[:len(share)]
                       for place, number in enumerate(block) if number in self._packets})
        whole = decoder(len(block), MOST_SHARES).decode(list(shares.values()), list(shares))
        shares.clear()
        for number in lost:
            found = bytes(whole[block.index(number)])
            flags, length = SHARE_HEADER.unpack_from(found)
            self._packets[number] = (HEADER.pack(CHECKED | flags & LAST, number)
                                     + found[SHARE_HEADER.size:][:length])
        self.repaired += len(lost)

    def _give_up_before(self, end: int) -> None:
        """Delivers and forgets what is older, and then delivers up to the next gap."""
        older = range(self._oldest, end)
        for number in older if len(older) < len(self._packets) else sorted(self._packets):
            if number < end and (packet := self._packets.pop(number, None)):
                self._deliver(number, packet)
        self._oldest, self._next = max(self._oldest, end), max(self._next, end)
        while self._next in self._packets:
            self._deliver(self._next, self._packets[self._next])

    def _deliver(self, number: int, packet: bytes) -> None:
        if number >= self._next:
            self._assembler.add(packet)
            self._next, self._delivered = number + 1, True
