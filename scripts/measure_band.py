#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures how much of a core the burst receiver takes to listen to a band, for docs/link.md."""

import argparse
import os
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from gnuradio import reedmuller

sys.path.append(str(Path(__file__).resolve().parent.parent / "python/reedmuller/qa"))
from air import Air  # noqa: E402

BIT_RATE = 9521.5
CHUNK_SAMPLES = 1 << 16


@dataclass(frozen=True)
class Band:
    """What the receiver is told, and what is on the air."""

    sample_rate: float = 1.024e6
    search: float = 52e3
    symbol_rate: float | list[float] = BIT_RATE
    fill: Callable[[Air, float], None] | None = None  # It is given the search.


def stations_and_carriers(air: Air, search: float) -> None:
    """Twenty stations send once each, at an Es/N0 of -2 to 20 dB, among forty carriers."""
    for frequency in np.linspace(-0.95, 0.95, 20) * search:
        air.burst(int(air.random.uniform(0, len(air.samples) - 0.15 * air.sample_rate)), BIT_RATE,
                  frequency, air.random.uniform(-2, 20))
    # One inverse FFT makes the carriers. They are 0 to 20 dB above the noise in a burst's band.
    lines = np.zeros(1 << 20, complex)
    lines[(air.random.uniform(-search, search, 40) / air.sample_rate * len(lines)).astype(int)] = (
        10**air.random.uniform(0, 1, 40) * np.exp(2j * np.pi * air.random.random(40)))
    air.add(np.resize(np.fft.ifft(lines) * len(lines), len(air.samples)), 0, 0,
            10 * np.log10(BIT_RATE))


def crowd(air: Air, search: float) -> None:
    """Stations fill the search, and send without a gap at an Es/N0 of 5 dB."""
    for frequency in np.arange(-search, search, 1.4 * BIT_RATE):
        first = int(air.random.uniform(0, 0.1) * air.sample_rate)
        while first < len(air.samples) - 0.15 * air.sample_rate:
            first = air.burst(first, BIT_RATE, frequency, 5)


WIDE = Band(2.4e6, 1e6)
BANDS = {"beacon": Band(), "rates": Band(symbol_rate=[BIT_RATE, 4800, 1220.7]),
         "narrow": Band(search=0), "busy": Band(fill=crowd), "wide": WIDE,
         "stations": replace(WIDE, fill=stations_and_carriers)}


def resident_mb() -> float:
    """The memory that this process has now."""
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(band: Band, seconds: float, repeats: int) -> str:
    """Plays the same samples to one receiver again and again, and takes the quickest time."""
    air = Air(band.sample_rate, seconds, np.random.default_rng(1))
    if band.fill:
        band.fill(air, band.search)
    before_mb, most_mb, times = resident_mb(), 0.0, []
    start = time.process_time()
    receiver = reedmuller.burst_demodulator(sample_rate=band.sample_rate, search=band.search,
                                            symbol_rate=band.symbol_rate, modulation="gmsk")
    set_up = time.process_time() - start
    for _ in range(repeats):
        start = time.process_time()
        bursts = [burst for first in range(0, len(air.samples), CHUNK_SAMPLES)
                  for burst in receiver.process(air.samples[first:first + CHUNK_SAMPLES])]
        times.append(time.process_time() - start)
        most_mb = max(most_mb, resident_mb() - before_mb)
    return (f"{min(times) / seconds:.3f} cores | ready in {set_up:.2f} s | {most_mb:.0f} MB | "
            f"{air.lost(bursts + receiver.flush())} of {len(air.sent)} packets lost")


def main() -> None:
    """Measures the bands that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bands", nargs="+", choices=BANDS, default=BANDS)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    for name in arguments.bands:
        print(name, measure(BANDS[name], arguments.seconds, arguments.repeats), sep=" | ",
              flush=True)


if __name__ == "__main__":
    main()
