# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets, from zfec's Reed-Solomon code. docs/formats.md describes them."""

import math
import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import count

from .transfer import CHECKED, HEADER, LAST

try:
    import zfec
    encoder, decoder = lru_cache(4)(zfec.Encoder), lru_cache(4)(zfec.Decoder)
    AVAILABLE = True
except ImportError:  # conda-forge has no zfec, and only repair packets need it.
    AVAILABLE = False
HOW_TO_GET = "install it with `python -m pip install zfec`, or on Debian as python3-zfec"

REPAIR = CHECKED | 0x04
# The fields: flags, the group's first packet number, its size, its block count, and a serial.
REPAIR_HEADER = struct.Struct(">BIHHH")
SHARE_HEADER = struct.Struct(">BH")  # A packet's flags, and the length of its data.
OVERHEAD = REPAIR_HEADER.size + SHARE_HEADER.size
MOST_SHARES = 256  # zfec's limit on the shares of one block.
MOST_PERCENT = 400
# The data packets in a group. With --repair 25, a group has 21 blocks, so that a run of 20 losses
# takes one packet from each block.
GROUP = 4096


def share_of(packet: bytes, size: int) -> bytes:
    """A data packet as a share of the erasure code: flags, length and data, padded to `size`."""
    data = packet[HEADER.size:]
    return (SHARE_HEADER.pack(packet[0], len(data)) + data).ljust(size, b"\0")


def block_of(place: int, blocks: int) -> int:
    """The block of the packet at this place in its group.

    Packets are dealt to the blocks in turn, like cards. Each pass starts at a pseudo-random block,
    because periodic losses would otherwise pile up in the same blocks.
    """
    return (place + zlib.crc32((place // blocks).to_bytes(2, "big"))) % blocks


@lru_cache(4)
def dealt(size: int, blocks: int) -> list[list[int]]:
    """For each block, the places that its data packets have in the group."""
    places: list[list[int]] = [[] for _ in range(blocks)]
    for place in range(size):
        places[block_of(place, blocks)].append(place)
    return places


def repair_share(block: Sequence[bytes], index: int) -> bytes:
    """One of the repair shares of a block, from all its data shares."""
    return bytes(encoder(len(block), MOST_SHARES).encode(tuple(block), (len(block) + index,))[0])


def restore(block: Sequence[int], shares: dict[int, bytes]) -> dict[int, bytes]:
    """Decodes a block's data packets, by number. It needs as many shares as there are packets."""
    packets = {}
    whole = decoder(len(block), MOST_SHARES).decode(list(shares.values()), list(shares))
    for number, share in zip(block, map(bytes, whole)):
        flags, length = SHARE_HEADER.unpack_from(share)
        packets[number] = (HEADER.pack(CHECKED | flags & LAST, number)
                           + share[SHARE_HEADER.size:][:length])
    return packets


def repairs_for(group: list[bytes], percent: float) -> Iterator[bytes]:
    """A group's repair packets. Each is computed on demand, so that a radio never waits long."""
    repairs = math.ceil(len(group) * percent / 100)
    blocks = next(blocks for blocks in count(1) if math.ceil(len(group) / blocks)
                  + math.ceil(repairs / blocks) <= MOST_SHARES)
    size = max(map(len, group)) - HEADER.size + SHARE_HEADER.size
    shares = [tuple(share_of(group[place], size) for place in places)
              for places in dealt(len(group), blocks)]
    for serial in range(repairs):
        share = repair_share(shares[block_of(serial, blocks)], serial // blocks)
        last = group[-1][0] & LAST if serial == repairs - 1 else 0
        yield REPAIR_HEADER.pack(REPAIR | last, HEADER.unpack_from(group[0])[1], len(group),
                                 blocks, serial) + share


def with_repairs(packets: Iterable[bytes | None], percent: float) -> Iterator[bytes | None]:
    """Passes packets on at once, and adds repair packets. The repairs are sent one group late, so
    that a short rest at the end can join the last group."""
    waiting: list[bytes] = []
    for packet in packets:
        yield packet
        if packet:
            waiting.append(packet)
        if len(waiting) == 2 * GROUP:
            yield from repairs_for(waiting[:GROUP], percent)
            del waiting[:GROUP]
    yield from repairs_for(waiting, percent)
