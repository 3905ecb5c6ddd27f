# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of test packets by measured Es/N0, for reedmuller-rx --csv."""

import zlib
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from gnuradio import reedmuller

from . import transfer

BIN_DB = 0.25
# One burst measures Es/N0 to about 0.3 dB, which would flatten a curve that falls tenfold
# in 0.6 dB. So it is averaged with those of its neighbours that agree with it.
NEIGHBOURS, AGREEMENT_DB = 8, 1.5
# A damaged packet is the one that it differs from in a smaller share of bits than this.
# Against another half differ, which in a short packet must be so many deviations away.
RECOGNISED_SHARE, RECOGNISED_DEVIATIONS = 0.35, 4.5
CANDIDATES = 32
CRC_BYTES = 4


@dataclass(frozen=True)
class Curve:
    """What was sent."""

    code: str
    n: int
    k: int
    modulation: str
    packet_bytes: int


@dataclass(frozen=True)
class Outcome:
    """Of one burst, or of a run of packets that were never detected."""

    curve: Curve
    esn0_db: float
    counts: Counter[str]


@lru_cache
def rate_of(name: str) -> float:
    """Of the code that a burst names."""
    code = reedmuller.parse_code(name)
    return code.rate if isinstance(code, reedmuller.packet_code) else code.k / code.n


def curve_of(burst: reedmuller.burst) -> Curve:
    """The words of a packet_code may differ in size: this has their mean."""
    k = len(burst.bits) / burst.codewords
    return Curve(burst.code, round(k / rate_of(burst.code)), round(k), burst.modulation,
                 burst.packet_bytes)


def sent_bits(number: int, burst: reedmuller.burst) -> np.ndarray:
    """The messages of a test packet. Whether it was the last is taken on trust."""
    packet = transfer.test_packet(number, burst.packet_bytes - transfer.HEADER.size,
                                  np.packbits(burst.bits[:8])[0] == transfer.LAST_TEST)
    bits = np.unpackbits(np.frombuffer(packet + zlib.crc32(packet).to_bytes(4, "little"), "u1"))
    return np.pad(bits, (0, len(burst.bits) - len(bits)))


class ErrorCounts:
    """Compares each burst with the test packet that it should have been."""

    def __init__(self) -> None:
        self.bins: dict[tuple[Curve, float], Counter[str]] = defaultdict(Counter)
        self._recent: deque[Outcome] = deque()  # Already binned, for their Es/N0.
        self._waiting: deque[Outcome] = deque()
        self._next: int | None = None  # The number that is expected.
        self._unknown: list[Outcome] = []  # Bursts since then that were not recognised.
        self._end = 0.0  # Of the last recognised burst, in symbols.

    def add(self, burst: reedmuller.burst, start: float) -> None:
        """Takes a burst that starts at that symbol of the stream."""
        if burst.packet_bytes < transfer.HEADER.size or not len(burst.bits) or (
                burst.packet is not None and not transfer.is_test(burst.packet)):
            return
        header = np.packbits(burst.bits[:8 * transfer.HEADER.size]).tobytes()
        flags, claimed = transfer.HEADER.unpack(header)
        expected = (self._next or 0) + len(self._unknown)
        room = (start - self._end) / len(burst.symbols)
        # A damaged number could be any, and would stand for billions of lost packets.
        credible = burst.packet is not None or abs(claimed - expected) <= room + CANDIDATES
        for number in (*[claimed] * credible, *range(expected, expected + CANDIDATES), None):
            wrong = burst.bits != sent_bits(expected if number is None else number, burst)
            # The header and the padding are alike in all of them.
            own = wrong[8 * transfer.HEADER.size:8 * (burst.packet_bytes + CRC_BYTES)]
            if own.mean() < min(RECOGNISED_SHARE, 0.5 - RECOGNISED_DEVIATIONS / 2 / len(own)**0.5):
                break
        frames = np.array([word.any() for word in np.array_split(wrong, burst.codewords)])
        outcome = Outcome(
            curve_of(burst), burst.esn0_db,
            Counter(packets=1, packet_errors=int(burst.packet is None), frames=len(frames),
                    frame_errors=int(frames.sum()), bit_errors=int(wrong.sum())))
        if number is None:
            self._unknown.append(outcome)
            return
        self._count_undetected(number, outcome, room)
        for known in (*self._unknown, outcome):
            self._queue(known)
        self._unknown.clear()
        self._next = None if flags == transfer.LAST_TEST else number + 1
        self._end = start + len(burst.symbols)

    def close(self) -> None:
        """Counts what is left. Bursts that were never recognised count within a test only."""
        for outcome in self._unknown if self._next is not None else []:
            self._queue(outcome)
        while self._waiting:
            self._bin_oldest()

    def total(self) -> Counter[str]:
        """Over all Es/N0."""
        return sum(self.bins.values(), Counter())

    def _count_undetected(self, number: int, outcome: Outcome, room: float) -> None:
        """Those before a packet. They get the Es/N0 of the bursts on either side."""
        going_on = self._next is not None and self._next <= number
        # Packets from before the receiver started are not the link's fault.
        absent = number - (self._next or 0) if going_on else min(number, int(room))
        if (lost := absent - len(self._unknown)) <= 0:
            return
        frames = lost * outcome.counts["frames"]
        before = self._waiting[-1] if going_on else outcome
        self._queue(Outcome(outcome.curve, (before.esn0_db + outcome.esn0_db) / 2, Counter(
            packets=lost, packet_errors=lost, undetected=lost, frames=frames,
            frame_errors=frames, bit_errors=frames * outcome.curve.k // 2)))

    def _queue(self, outcome: Outcome) -> None:
        self._waiting.append(outcome)
        if len(self._waiting) > NEIGHBOURS:
            self._bin_oldest()

    def _bin_oldest(self) -> None:
        outcome = self._waiting[0]
        esn0_db = np.mean([other.esn0_db for other in (*self._recent, *self._waiting)
                           if abs(other.esn0_db - outcome.esn0_db) <= AGREEMENT_DB])
        self.bins[outcome.curve, round(esn0_db / BIN_DB) * BIN_DB] += outcome.counts
        self._recent.append(self._waiting.popleft())
        if len(self._recent) > NEIGHBOURS:
            self._recent.popleft()
