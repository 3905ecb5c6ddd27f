# SPDX-License-Identifier: GPL-3.0-or-later
"""Several stations at once, inside one search."""

import numpy as np
from gnuradio import reedmuller

from support import Case

SPS = 10


class Neighbours(Case):
    def hear(self, modulation, stations, rate=1 / 4, spread=3000, change=lambda air: air):
        """Each station is an offset in symbol rates and an Es/N0. Checks that just their packets
        arrive, each once and at its own frequency."""
        modulator = reedmuller.burst_modulator(reedmuller.packet_code(rate, True), SPS, modulation)
        receiver = reedmuller.burst_demodulator(sample_rate=SPS, symbol_rate=1, search=3.2,
                                                modulation=modulation)
        for _ in range(3):
            air, sent = self.random.normal(0, (SPS / 8)**0.5, 90000).view(complex), {}
            for offset, esn0_db in stations:
                packet, start = self.random.bytes(20), 500 + self.random.integers(spread)
                burst, sent[packet] = modulator.modulate(packet), offset
                air[start:start + len(burst)] += burst * 10**(esn0_db / 20) * np.exp(
                    2j * np.pi * offset / SPS * np.arange(len(burst)))
            found = [burst for chunk in np.array_split(change(air), 37)
                     for burst in receiver.process(chunk)]
            self.assertCountEqual([burst.packet for burst in found], sent)
            for burst in found:
                self.assertAlmostEqual(burst.frequency_offset, sent[burst.packet], delta=0.01)

    def test_five_stations_arrive_with_levels_that_differ_by_20_db(self):
        stations = list(zip(1.4 * np.arange(-2, 3), (21, 1, 21, 1, 11)))
        for modulation in ("bpsk", "qpsk", "gmsk"):
            for spread in (1, 3000):
                with self.subTest(modulation, spread=spread):
                    self.hear(modulation, stations, spread=spread)

    def test_repeated_prefixes_of_neighbours_are_told_apart(self):
        for modulation in ("bpsk", "gmsk"):
            self.hear(modulation, [(-2, -3), (0, 17), (2, -3)], rate=1 / 8, spread=8000)

    def test_the_images_of_a_strong_burst_are_not_reported(self):
        for modulation in ("bpsk", "qpsk", "gmsk"):
            for rate in (1 / 2, 1 / 8):
                with self.subTest(modulation, rate=rate):
                    self.hear(modulation, [(1.2, 70)], rate,
                              change=lambda air: air + 0.03 * air.conj())
