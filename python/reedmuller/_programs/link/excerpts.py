# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a little of the input, to see afterwards whether another modulation would have read it."""

from collections.abc import Callable

import numpy as np
from gnuradio import reedmuller

# An excerpt holds several short bursts, unless that takes too much memory.
EXCERPT_SYMBOLS, MOST_SAMPLES = 1 << 14, 1 << 22
KEPT = 2  # A burst that is cut at the end of one excerpt seldom has the same fate in another.
# BPSK and GMSK are alike enough for a wide search to read one as the other, but the wrong filter
# costs 1.4 dB of Es/N0. Half of that tells the two apart.
BETTER_DB = 0.7


class Excerpts:
    """The first stretch of samples in which a burst was read, or else the loudest stretches."""

    def __init__(self, sps: float) -> None:
        self._size = min(EXCERPT_SYMBOLS * sps, MOST_SAMPLES)
        self._kept: list[tuple[float, list[np.ndarray]]] = []  # With the rank of each.
        self._chunks: list[np.ndarray] = []
        self._samples, self._rank = 0, 0.0

    def add(self, chunk: np.ndarray, had_burst: bool) -> None:
        """Takes the next samples, and whether a burst ended in them."""
        if not len(chunk) or (self._kept and self._kept[0][0] == np.inf):
            return
        power = float(np.vdot(chunk, chunk).real) / len(chunk)
        self._rank = max(self._rank, np.inf if had_burst else power if np.isfinite(power) else 0)
        self._chunks.append(chunk)
        self._samples += len(chunk)
        if self._samples >= self._size:
            self._close()

    def reads_better(self, other: Callable[[], reedmuller.burst_demodulator],
                     ours: Callable[[], reedmuller.burst_demodulator]) -> str | None:
        """The modulation of the bursts, if the other kind of demodulator reads them better."""
        def read(demodulator: reedmuller.burst_demodulator) -> list[reedmuller.burst]:
            bursts = [burst for _, chunks in self._kept for chunk in chunks
                      for burst in demodulator.process(chunk)]
            return bursts + demodulator.flush()

        def strength_db(bursts: list[reedmuller.burst]) -> float:
            return float(np.median([burst.esn0_db for burst in bursts])) if bursts else -np.inf

        self._close()
        found = read(other())
        better = found and strength_db(found) > strength_db(read(ours())) + BETTER_DB
        return found[0].modulation if better else None

    def _close(self) -> None:
        self._kept.append((self._rank, self._chunks))
        self._kept = sorted(self._kept, key=lambda excerpt: -excerpt[0])[:KEPT]
        self._chunks, self._samples, self._rank = [], 0, 0.0
