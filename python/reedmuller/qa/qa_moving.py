# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts whose carrier moves."""

import numpy as np

from air import PREFIX_SYMBOLS, Air, drift, modulator_for, settling, steps
from support import Case

MOVED = "a higher bit rate would cure that"


class Moving(Case):
    def air(self, count, esn0_db, movement, modulation="gmsk", code="checked,1/4", size=32, sps=4):
        """Frequencies are in symbol rates."""
        symbols = len(modulator_for(code, modulation).modulate(bytes(size))) // 4 + 100
        air = Air(sps, count * symbols, self.random)
        for index in range(count):
            air.burst(index * symbols * sps, 1, self.random.uniform(-0.03, 0.03), esn0_db,
                      modulation, code, size, movement)
        return air

    def check(self, name, most_lost, *arguments, **options):
        for modulation in ("gmsk", "bpsk"):
            with self.subTest(name, modulation=modulation):
                air = self.air(*arguments, modulation=modulation, **options)
                self.assertLessEqual(air.lost(air.hear(1, 0.1, modulation)), most_lost)

    def test_each_movement_costs_little(self):
        """A steady carrier loses 1% at -5 dB, at -1.2 dB for rate 1/2, and at -7.2 for 1/8."""
        self.check("drift", 2, 60, -4.3, drift(2e-4))
        self.check("drift at rate 1/2", 1, 30, -0.5, drift(2e-4), code="checked,1/2")
        self.check("drift at rate 1/8", 1, 25, -6.5, drift(1e-4), code="checked,1/8")
        self.check("settling", 2, 60, -4, settling(0.08))
        self.check("a step", 2, 60, -3, steps(0.03))
        self.check("a small step", 1, 30, -3, steps(0.008))
        self.check("a step in the prefix", 1, 30, 5, steps(0.03, 1, 0, PREFIX_SYMBOLS))
        self.check("two steps", 1, 30, 5, steps(0.03, 2, 0))

    def test_a_carrier_may_drift_out_from_the_edge_of_the_search(self):
        for esn0_db, slope in ((-3.5, 2e-4), (15, 1e-3)):
            air = Air(8, 30 * 1800, self.random)
            for index in range(30):
                air.burst(index * 14400, 1, 0.05, esn0_db, size=32,
                          movement=lambda times, _: slope * times)
            self.assertLessEqual(air.lost(air.hear(1)), 1)

    def test_the_filter_follows_a_long_burst_out_of_its_band(self):
        for sps in (4, 50):
            self.check(f"{sps} samples a symbol", 0, 3, -4.2, drift(2e-4), size=256, sps=sps)

    def test_a_strong_signal_bears_five_times_the_movement(self):
        for name, movement in (("drift", drift(1e-3)), ("settling", settling(0.4)),
                               ("a step", steps(0.15)), ("a tracker", steps(0.03, 6, 0))):
            self.check(name, 1, 15, 15, movement, sps=8)
        self.check("rate 1/8", 0, 5, 15, drift(5e-4), code="checked,1/8", sps=8)

    def test_a_stronger_signal_never_loses_more(self):
        for _ in range(4):
            movement = self.random.choice([drift(self.random.uniform(0, 1e-3)),
                                           steps(self.random.uniform(0, 0.15)),
                                           settling(self.random.uniform(0, 0.4), 2000)])
            airs = [self.air(8, esn0_db, movement) for esn0_db in (-3, 5, 40)]
            lost = [air.lost(air.hear(1, 0.1)) for air in airs]
            self.assertEqual(lost, sorted(lost, reverse=True))

    def test_the_drift_is_reported(self):
        found = self.air(9, 0, lambda times, _: -1.5e-4 * times).hear(1)
        np.testing.assert_allclose([burst.frequency_drift for burst in found], -1.5e-4, rtol=0.01)

    def test_a_burst_that_fails_by_its_carrier_says_so_and_a_weak_or_cut_one_does_not(self):
        def shaking(times, random):
            return 0.1 * np.sin(times / 7) * (times > PREFIX_SYMBOLS + 20)

        air = self.air(6, 10, shaking)
        self.assertEqual([MOVED in burst.error for burst in air.hear(1)], [True] * 6)
        (air.samples / 20).tofile(self.folder / "air.cf32")
        said = self.call("reedmuller-rx --input air.cf32 --modulation gmsk --packets json "
                         "--verbose").stderr
        self.assertRegex(said, f"(?s)no packet: .*{MOVED}.*6 bursts failed because the carrier "
                         "moved: send at a higher bit rate")

        failed = [b for b in self.air(40, -6.2, None).hear(1) if b.error]
        self.assertGreater(len(failed), 10)
        self.assertLessEqual(sum(MOVED in burst.error for burst in failed), len(failed) / 10)
        air = self.air(1, 10, None)
        air.samples[2500:] = Air(4, 2000, self.random).samples[2500:len(air.samples)]
        self.assertEqual([burst.error for burst in air.hear(1)], ["the CRC failed"])
