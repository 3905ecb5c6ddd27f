# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a little of the input, to see afterwards whether other settings would have read it."""

from collections.abc import Callable, Iterable

import numpy as np
from gnuradio import reedmuller

from ..ending import watchdog

# An excerpt holds several short bursts, unless that takes too much memory.
EXCERPT_SYMBOLS, MOST_SAMPLES = 1 << 14, 1 << 22
KEPT = 2  # A burst that is cut at the end of one excerpt seldom has the same fate in another.
# BPSK and GMSK are alike enough for a wide search to read one as the other, but the wrong filter
# costs 1.4 dB of Es/N0. Half of that tells the two apart.
BETTER_DB = 0.7
# The receiver follows a symbol rate that is 500 ppm off, so these steps miss none. With an error of
# more than 1%, it finds no header.
RATE_FACTORS = [1 + step / 1000 for step in range(-10, 11) if step]
# A burst's prefixes, pilots and error of rate make it less than this much longer than its payload.
PREFIX_SYMBOLS, MOST_GROWTH = 2000, 1.1


def bursts_in(chunks: Iterable[np.ndarray],
              demodulator: reedmuller.burst_demodulator) -> list[reedmuller.burst]:
    """What the demodulator reads. After a stop signal there may be no time for all the chunks."""
    bursts = [burst for chunk in chunks if not watchdog.out_of_time
              for burst in demodulator.process(chunk)]
    return [] if watchdog.out_of_time else bursts + demodulator.flush()


class Excerpts:
    """The first stretch of samples in which a burst was read, or else the loudest stretches."""

    def __init__(self, sps: float) -> None:
        self._sps = sps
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

    def chunks(self) -> list[np.ndarray]:
        """The samples that were kept."""
        self._close()
        return [chunk for _, chunks in self._kept for chunk in chunks]

    def reads_better(self, other: Callable[[], reedmuller.burst_demodulator],
                     ours: list[reedmuller.burst]) -> str | None:
        """The modulation of the bursts, if the other kind of demodulator reads them better."""
        def strength_db(bursts: list[reedmuller.burst]) -> float:
            return float(np.median([burst.esn0_db for burst in bursts])) if bursts else -np.inf

        found = bursts_in(self.chunks(), other())
        better = found and strength_db(found) > strength_db(ours) + BETTER_DB
        return found[0].modulation if better else None

    def rate_factor(self, failed: reedmuller.burst,
                    make: Callable[[float], reedmuller.burst_demodulator]) -> float | None:
        """The factor on the symbol rate with which a failed burst of chunks() gives its packet."""
        margin = int(PREFIX_SYMBOLS * self._sps)
        end = failed.offset + margin + int(MOST_GROWTH * len(failed.symbols) * self._sps)
        samples = np.concatenate(self.chunks())[max(failed.offset - margin // 10, 0):end]
        good = [factor for factor in RATE_FACTORS
                if any(burst.packet is not None for burst in bursts_in([samples], make(factor)))]
        return float(np.median(good)) if good else None

    def _close(self) -> None:
        self._kept.append((self._rank, self._chunks))
        self._kept = sorted(self._kept, key=lambda excerpt: -excerpt[0])[:KEPT]
        self._chunks, self._samples, self._rank = [], 0, 0.0
