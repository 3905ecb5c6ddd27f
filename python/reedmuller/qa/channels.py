# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated radio channels for the tests of the burst link."""

import numpy as np
from gnuradio import reedmuller
from scipy import signal

from support import Case

SPS, POWER = 4, 0.25
CODE = reedmuller.code(3, 8)


def time_of(samples):
    return np.arange(len(samples)) / SPS


class ChannelCase(Case):
    """Has disturbances, each a function of samples, and sends bursts through them."""

    def turn(self):
        return np.exp(2j * np.pi * self.random.random())

    def echoes(self, gains):
        def apply(samples):
            taps = np.zeros(8 * SPS + 1, complex)
            for delay, gain in {0: 1, **gains}.items():
                taps[round(delay * SPS)] = gain * self.turn()
            return np.convolve(samples, taps / np.linalg.norm(taps))
        return apply

    def carriers(self, *levels_db):
        return lambda x: x + sum((POWER * 10**(level / 10))**0.5 * np.exp(
            2j * np.pi * self.random.uniform(-0.5, 0.5) * time_of(x)) for level in levels_db)

    def impulses(self, size, share):
        return lambda x: x + size * self.turn() * (self.random.random(len(x)) < share)

    def station(self, symbols, level_db, start, tone=False):
        """Another transmitter, which is on from that many symbols after the burst's start."""
        def apply(samples):
            first, count = np.flatnonzero(samples)[0] + SPS * start, SPS * symbols
            other = (np.exp(0.3j * np.arange(count)) if tone
                     else self.random.normal(0, 0.5**0.5, 2 * count).view(complex))
            return samples + np.pad(other * (POWER * 10**(level_db / 10))**0.5,
                                    (first, len(samples) - first - count))
        return apply

    def clock(self, ppm):
        def apply(samples):
            fine = signal.resample_poly(samples, 4, 1)
            times = np.arange(0, len(fine) - 1, 4 * (1 + ppm * 1e-6))
            return np.interp(times, np.arange(len(fine)), fine)
        return apply

    def drift(self, slope):
        return lambda x: x * np.exp(1j * np.pi * slope * time_of(x)**2)

    def fading(self, doppler):
        return lambda x: x * sum(self.turn() * np.exp(
            2j * np.pi * doppler * self.turn().real * time_of(x)) for _ in range(9)) / 3

    def real_channels(self):
        """Each is a name, an Es/N0 in dB at which rate 1/3 must work, and some disturbances."""
        return [
            ("a near echo", 0, self.echoes({1.5: 0.7})),
            ("an equal echo", 1, self.echoes({3: 1})),
            ("late echoes", 1, self.echoes({2.25: 0.6, 8: 0.6})),
            ("three carriers", -1, self.carriers(25, 10, 0)),
            ("impulses", -1, self.impulses(50, 0.002)),
            ("many impulses", 0, self.impulses(12, 0.02)),
            ("impulses under a carrier", -1, self.carriers(30), self.impulses(20, 0.01)),
            ("a low orbit", -1, self.drift(6.5e-6)),
            ("fast fading", 6, self.fading(5e-3)),
            ("all but fading", 2, self.echoes({4: 0.7}), self.drift(-3e-6),
             self.carriers(15, 5), self.impulses(40, 0.002)),
            ("fading and interference", 7, self.fading(4e-3), self.carriers(15),
             self.impulses(40, 0.002)),
        ]

    def send(self, esn0_db, *steps, code=CODE, size=32, count=50, modulation="bpsk",
             sender=None, **options):
        """The bursts that gave their packet. A `sender` takes the place of our modulator."""
        modulator = reedmuller.burst_modulator(code, SPS, modulation)
        demodulator, arrived = reedmuller.burst_demodulator(modulation=modulation, **options), []
        for _ in range(count):
            packet = self.random.bytes(size)
            samples = (sender(modulator.chip_bytes(packet), SPS) if sender
                       else modulator.modulate(packet))
            samples = np.pad(samples, (self.random.integers(200, 700), 2000))
            for step in steps:
                samples = step(samples)
            samples = samples * self.turn() * np.exp(
                2j * np.pi * self.random.uniform(-0.02, 0.02) * time_of(samples))
            noise = self.random.normal(0, (POWER * SPS / 2 / 10**(esn0_db / 10))**0.5,
                                       2 * len(samples)).view(complex)
            arrived += [b for b in demodulator.process(samples + noise) if b.packet == packet]
        return arrived
