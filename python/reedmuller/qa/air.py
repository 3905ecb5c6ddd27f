# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulated band, with bursts at any rate, carriers that move, and other stations."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np
from gnuradio import reedmuller
from scipy import signal

from fsk_chip import Chip

PREFIX_SYMBOLS = 408
# A frequency in cycles per symbol, from the times of a burst in symbols.
Movement = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def drift(slope: float) -> Movement:
    """In either direction, in cycles per symbol squared."""
    return lambda times, random: random.choice([-slope, slope]) * times


def settling(size: float, symbols: float = 1000) -> Movement:
    """As a crystal that warms up."""
    return lambda times, random: random.choice([-size, size]) * (1 - np.exp(-times / symbols))


def steps(size: float, count: int = 1, first: float = PREFIX_SYMBOLS,
          last: float | None = None) -> Movement:
    """Each at a random time between `first` and `last`, or else the end."""
    def frequency(times: np.ndarray, random: np.random.Generator) -> np.ndarray:
        moments = random.uniform(first, last or times[-1], count)
        return np.dot(random.choice([-size, size], count), times > moments[:, None])
    return frequency


def moved(samples: np.ndarray, sps: float, movement: Movement,
          random: np.random.Generator) -> np.ndarray:
    """The samples of one burst on a carrier that moves."""
    frequency = movement(np.arange(len(samples)) / sps, random)
    return samples * np.exp(2j * np.pi * np.cumsum(frequency) / sps)


@cache
def modulator_for(code: str, modulation: str) -> reedmuller.burst_modulator:
    """At 4 samples a symbol."""
    return reedmuller.burst_modulator(reedmuller.parse_code(code), 4, modulation)


class Air:
    """White noise, to which signals are added. Rates and frequencies are in Hz."""

    def __init__(self, sample_rate: float, seconds: float, random: np.random.Generator) -> None:
        self.sample_rate, self.random = sample_rate, random
        self.samples = random.standard_normal(2 * int(sample_rate * seconds),
                                              np.float32).view(np.complex64)
        self.sent: list[bytes] = []

    def add(self, wave: np.ndarray, first: int, frequency: float, cn0_db: float) -> None:
        """Adds a wave with a power of 1, at a ratio of its power to the noise in 1 Hz."""
        size = (2 * 10**(cn0_db / 10) / self.sample_rate)**0.5
        turns = frequency / self.sample_rate * np.arange(len(wave)) + self.random.random()
        self.samples[first:first + len(wave)] += size * wave * np.exp(2j * np.pi * turns)

    def burst(self, first: int, symbol_rate: float, frequency: float, esn0_db: float,
              modulation: str = "gmsk", code: str = "checked,1/4", size: int = 20,
              movement: Movement | None = None) -> int:
        """Adds the burst of a new packet, and returns the sample after its last symbol."""
        sps, modulator = self.sample_rate / symbol_rate, modulator_for(code, modulation)
        self.sent.append(self.random.bytes(size))
        if modulation == "gmsk":
            wave = Chip().send(modulator.chip_bytes(self.sent[-1]), sps)
        else:
            ratio = Fraction(sps / 4).limit_denominator(300)
            wave = signal.resample_poly(modulator.modulate(self.sent[-1])[12:-76],
                                        ratio.numerator, ratio.denominator)
        if movement:
            wave = moved(wave, sps, movement, self.random)
        self.add(2 * wave, first, frequency, esn0_db + 10 * np.log10(symbol_rate))
        return first + len(wave)

    def carrier(self, frequency: float, cn0_db: float,
                swing: Callable[[np.ndarray], np.ndarray] = np.zeros_like) -> None:
        """Adds a carrier whose frequency swings by a function of the time in seconds."""
        hertz = swing(np.arange(len(self.samples)) / self.sample_rate)
        self.add(np.exp(2j * np.pi * np.cumsum(hertz) / self.sample_rate), 0, frequency, cn0_db)

    def hear(self, symbol_rate: float | list[float], search: float = 0, modulation: str = "gmsk",
             calls: int = 1) -> list[reedmuller.burst]:
        """What a new receiver finds."""
        receiver = reedmuller.burst_demodulator(
            sample_rate=self.sample_rate, symbol_rate=symbol_rate, search=search,
            modulation=modulation)
        return [burst for chunk in np.array_split(self.samples, calls)
                for burst in receiver.process(chunk)] + receiver.flush()

    def lost(self, bursts: list[reedmuller.burst]) -> int:
        """How many of the packets are not among the bursts."""
        return len(set(self.sent) - {burst.packet for burst in bursts})
