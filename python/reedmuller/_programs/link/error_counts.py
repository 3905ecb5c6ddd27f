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
# One burst measures Es/N0 to about 0.3 dB. That error would flatten a curve that falls tenfold in
# 0.6 dB, so each measurement is averaged with the neighbouring ones that agree with it.
NEIGHBOURS, AGREEMENT_DB = 8, 1.5
# A damaged packet is recognised as a test packet if less than RECOGNISED_SHARE of their bits
# differ. Unrelated packets differ in half of their bits, so in a short packet the share must also
# be RECOGNISED_DEVIATIONS standard deviations below one half.
RECOGNISED_SHARE, RECOGNISED_DEVIATIONS = 0.35, 4.5
CANDIDATES = 32
CRC_BYTES = 4


@dataclass(frozen=True)
class Curve:
    """The code, modulation and packet size that were sent, which identify one curve of a plot."""

    code: str
    n: int
    k: int
    modulation: str
    packet_bytes: int


@dataclass(frozen=True)
class Outcome:
    """The counts for one burst, or for a run of packets that were never detected."""

    curve: Curve
    esn0_db: float
    counts: Counter[str]


@lru_cache
def rate_of(name: str) -> float:
    """The rate of the code that a burst names."""
    code = reedmuller.parse_code(name)
    return code.rate if isinstance(code, reedmuller.packet_code) else code.k / code.n


@lru_cache
def symbols_of(curve: Curve) -> float:
    """The length of a whole burst, with its preamble and the silence after it."""
    modulator = reedmuller.burst_modulator(reedmuller.parse_code(curve.code), 2, curve.modulation)
    return len(modulator.modulate(bytes(curve.packet_bytes))) / 2


def curve_of(burst: reedmuller.burst) -> Curve:
    """The curve of a burst. The codewords of a packet_code may differ, so n and k are means."""
    k = len(burst.bits) / burst.codewords
    return Curve(burst.code, round(k / rate_of(burst.code)), round(k), burst.modulation,
                 burst.packet_bytes)


def sent_bits(number: int, burst: reedmuller.burst) -> np.ndarray:
    """The message bits that were sent for a test packet. The flag for the last packet is copied
    from the received burst."""
    packet = transfer.test_packet(number, burst.packet_bytes - transfer.HEADER.size,
                                  np.packbits(burst.bits[:8])[0] == transfer.LAST_TEST)
    bits = np.unpackbits(np.frombuffer(packet + zlib.crc32(packet).to_bytes(4, "little"), "u1"))
    return np.pad(bits, (0, len(burst.bits) - len(bits)))


class ErrorCounts:
    """Compares each burst with the test packet that it should have been."""

    def __init__(self) -> None:
        self.bins: dict[tuple[Curve, float], Counter[str]] = defaultdict(Counter)
        self._recent: deque[Outcome] = deque()  # Already binned, but kept to average Es/N0.
        self._waiting: deque[Outcome] = deque()
        self._next: int | None = None  # The packet number that is expected next.
        self._unknown: list[Outcome] = []  # Unrecognised bursts since the last recognised one.
        self._end = 0.0  # The end of the last recognised burst, in symbols.

    def add(self, burst: reedmuller.burst, start: float) -> None:
        """Takes a burst. `start` is its position in the stream, in symbols."""
        if burst.packet_bytes < transfer.HEADER.size or not len(burst.bits) or (
                burst.packet is not None and not transfer.is_test(burst.packet)):
            return
        header = np.packbits(burst.bits[:8 * transfer.HEADER.size]).tobytes()
        flags, claimed = transfer.HEADER.unpack(header)
        expected = (self._next or 0) + len(self._unknown)
        curve = curve_of(burst)
        # This many bursts fit since the last recognised one. Clocks differ, so it is rounded.
        room = round((start - self._end) / symbols_of(curve))
        # A damaged packet number can have any value, and could imply billions of lost packets.
        credible = burst.packet is not None or abs(claimed - expected) <= room + CANDIDATES
        for number in (*[claimed] * credible, *range(expected, expected + CANDIDATES), None):
            wrong = burst.bits != sent_bits(expected if number is None else number, burst)
            # The header and the padding are alike in all test packets, so they are not compared.
            own = wrong[8 * transfer.HEADER.size:8 * (burst.packet_bytes + CRC_BYTES)]
            if own.mean() < min(RECOGNISED_SHARE, 0.5 - RECOGNISED_DEVIATIONS / 2 / len(own)**0.5):
                break
        frames = np.array([word.any() for word in np.array_split(wrong, burst.codewords)])
        outcome = Outcome(
            curve, burst.esn0_db,
            Counter(packets=1, packet_errors=int(burst.packet is None), frames=len(frames),
                    frame_errors=int(frames.sum()), bit_errors=int(wrong.sum())))
        if number is None:
            self._unknown.append(outcome)
            return
        self._count_undetected(number, outcome, room)
        for known in (*self._unknown, outcome):
            self._queue(known)
        self._unknown.clear()
        is_last = burst.packet is not None and flags == transfer.LAST_TEST
        self._next = None if is_last else number + 1
        self._end = start + symbols_of(curve)

    def close(self) -> None:
        """Counts the remaining outcomes. Unrecognised bursts count only during a test run."""
        for outcome in self._unknown if self._next is not None else []:
            self._queue(outcome)
        while self._waiting:
            self._bin_oldest()

    def total(self) -> Counter[str]:
        """The counts, summed over all values of Es/N0."""
        return sum(self.bins.values(), Counter())

    def _count_undetected(self, number: int, outcome: Outcome, room: int) -> None:
        """Counts the undetected packets before packet `number`, at the Es/N0 of the bursts on
        either side of them."""
        going_on = self._next is not None and self._next <= number
        # Packets from before the receiver started are not the link's fault.
        absent = number - (self._next or 0) if going_on else min(number, room)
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
