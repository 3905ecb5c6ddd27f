# SPDX-License-Identifier: GPL-3.0-or-later
"""A wide band: weak bursts that must not be overlooked, other stations, and several rates."""

import json
import os
import pickle
import sys

import numpy as np
from gnuradio import blocks, gr, reedmuller

from air import Air
from support import Case, source_of, stored

RATE, SPS, SEARCH = 9600, 20, 7 * 9600
BURST_SECONDS = 1300 / RATE  # A little more than 20 bytes at rate 1/4 take.
DBHZ = 10 * np.log10(RATE)  # The C/N0 at an Es/N0 of 0 dB.
ROUNDS = int(os.environ.get("REEDMULLER_ROUNDS", 1))


class Band(Case):
    def row(self, count, esn0_db, modulation="gmsk", frequency=None, gap=0, **burst):
        """Bursts in a row from the first sample on, anywhere in the search or at one frequency."""
        air, first = Air(SPS * RATE, count * (BURST_SECONDS + gap / RATE), self.random), 0
        for _ in range(count):
            place = self.random.uniform(-SEARCH, SEARCH) if frequency is None else frequency
            first = air.burst(first, RATE, place, esn0_db, modulation, **burst) + gap * SPS
        return air

    def test_weak_bursts_are_found_whatever_the_floor_does(self):
        def step_the_gain(x):
            return x * 2**(np.arange(len(x)) // 20011 % 2)

        def agc(x):
            return x / np.sqrt(np.convolve(abs(x)**2, np.ones(300) / 300, "same"))

        def tilt(x):
            return np.fft.ifft(np.fft.fft(x) * 10**(np.fft.fftfreq(len(x)) * SPS / 28))

        for modulation in ("gmsk", "bpsk"):
            for change, frequency in ((np.copy, None), (np.copy, 3.3 * RATE), (agc, 3.3 * RATE),
                                      (tilt, None), (step_the_gain, None)):
                with self.subTest(modulation, change=change.__name__, frequency=frequency):
                    air = self.row(30, -4.3, modulation, frequency)
                    air.samples = change(air.samples)
                    found = air.hear(RATE, SEARCH, modulation)
                    self.assertGreaterEqual(len(found), 29)
                    # A step inside a burst weighs its two parts wrongly, which loses 1 in 20.
                    self.assertLessEqual(air.lost(found), 4 if change is step_the_gain else 1)

    def test_a_weak_burst_at_the_very_start_is_found_at_any_scale(self):
        airs = [self.row(1, -4.3) for _ in range(30)]
        for air in airs:
            air.samples *= 10**self.random.uniform(-12, 12)
        self.assertLessEqual(sum(air.lost(air.hear(RATE, SEARCH)) for air in airs), 1)

    def test_a_low_rate_is_found_far_below_the_screens_usual_burst(self):
        air, first = Air(SPS * RATE, 7, self.random), 0
        for _ in range(20):
            first = air.burst(first, RATE, self.random.uniform(-SEARCH, SEARCH), -6.8, "bpsk",
                              "checked,1/8")
        self.assertLessEqual(air.lost(air.hear(RATE, SEARCH, "bpsk")), 1)

    def test_how_the_samples_are_cut_into_calls_never_shows(self):
        air = self.row(12, -5.5, gap=200)  # Some of these fail.
        air.carrier(11e3, DBHZ + 10)
        air.burst(50000, 2400, 20e3, 0)
        for search in (SEARCH, 22e3):
            heard = [[pickle.dumps(burst) for burst in air.hear([RATE, 2400], search, calls=calls)]
                     for calls in (1, 7, 20011)]
            self.assertGreater(len(heard[0]), 3)
            self.assertEqual(heard[1:], heard[:1] * 2)

    def test_strong_gmsk_is_read_at_its_own_frequency_in_a_wide_search(self):
        for esn0_db in (25, 60):
            air = self.row(25, esn0_db, frequency=-678, code="checked,3/4", size=60, gap=50)
            self.assertEqual([(burst.packet, round(burst.frequency_offset, 2))
                              for burst in air.hear(RATE, SEARCH)],
                             [(packet, -0.07) for packet in air.sent])

    def test_carriers_elsewhere_do_not_keep_the_one_in_the_band_from_being_removed(self):
        air = self.row(4, 0, frequency=0)
        air.carrier(1500, DBHZ + 15)
        for frequency in np.linspace(2 * RATE, 9 * RATE, 20):
            air.carrier(frequency, DBHZ + 20)
            air.carrier(321 - frequency, DBHZ + 20)
        self.assertEqual(air.lost(air.hear(RATE, 9 * RATE)), 0)

    def test_every_narrow_neighbour_in_the_band_is_removed(self):
        bits = self.random.choice([-1, 1], 9999)
        for name, swing in (("a spur", lambda t: 300 * np.sin(200 * np.pi * t)),
                            ("488 bit/s", lambda t: 122 * bits[(488 * t).astype(int)]),
                            ("RTTY", lambda t: 85 * bits[(45 * t).astype(int)]),
                            ("a sweep", lambda t: 3000 * (t - 0.7))):
            for level_db in (0, 10, 20):
                with self.subTest(name, level_db=level_db):
                    air = self.row(10, 0, frequency=2 * RATE)
                    air.carrier(2 * RATE + self.random.uniform(-2e3, 2e3), DBHZ + level_db, swing)
                    self.assertLessEqual(air.lost(air.hear(RATE, 3 * RATE)), 1)

    def test_each_rate_of_a_list_is_read_and_named(self):
        air, rates = Air(1.024e6, 1.2, self.random), [1220.7, 9521.5, 4800]
        for rate, frequency in zip(rates, (-30e3, 41e3, 0)):
            air.burst(9000, rate, frequency, -2)
        expected = dict(zip(air.sent, rates))
        self.assertEqual({b.packet: b.symbol_rate for b in air.hear(rates, 52e3)}, expected)

        top, sink = gr.top_block(), blocks.message_debug()
        receiver = reedmuller.burst_rx(sample_rate=1.024e6, symbol_rate=np.array(rates),
                                       search=52e3, modulation="gmsk")
        top.connect(source_of(air.samples), receiver)
        top.msg_connect(receiver, "out", sink, "store")
        top.run()
        self.assertEqual({bytes(data): said["symbol_rate"] for said, data in stored(sink)},
                         expected)

        air.samples.tofile(self.folder / "air.cf32")
        command = ("reedmuller-rx --input air.cf32 --rate 1.024e6 --search 52e3 --modulation gmsk "
                   "--symbol-rate 1220.7,9521.5,4800")
        lines = map(json.loads, self.call(f"{command} --packets json").stdout.splitlines())
        self.assertEqual({(line["symbol_rate"], round(line["frequency_offset_hz"], -2))
                          for line in lines}, set(zip(rates, (-30e3, 41e3, 0))))
        self.refused(command, "a list needs --packets")
        self.refused("reedmuller-tx --output x.cf32 --symbol-rate 1200,9600", "one --symbol-rate")
        self.refused("reedmuller-rx --input air.cf32 --symbol-rate 9,600", "one number")

    def test_one_burst_gives_one_result_at_rates_that_are_close(self):
        air = self.row(6, 5, gap=100)
        for other in (RATE, RATE + 0.5, RATE * 1.002, RATE * 0.997):
            for rates in ([RATE, other], [other, RATE]):
                self.assertEqual([burst.packet for burst in air.hear(rates, SEARCH)], air.sent)

    def test_a_list_that_cannot_be_is_refused(self):
        for words, rates in (("at least one", []), ("symbol_rate must be", [9600, 6e5]),
                             ("symbol_rate must be", [9600, float("nan")]),
                             ("must be at least 244", [2e5, 100]),
                             ("number of symbol rates", list(range(1000, 1017)))):
            with self.assertRaisesRegex(ValueError, words):
                reedmuller.burst_demodulator(sample_rate=1e6, symbol_rate=rates)

    def test_nothing_that_makes_it_easier_loses_a_packet_with_2_db_to_spare(self):
        """Each code's limit is that of link.md, where 1 packet in 100 is lost."""
        limits_db = {"checked,1/2": -1.2, "checked,1/4": -5.0, "checked,1/8": -7.2, "3,8": -2.8}
        for _ in range(20 * ROUNDS):
            random, seed = self.random, self.random.integers(2**32)
            code, modulation = random.choice(list(limits_db)), random.choice(["gmsk", "bpsk"])
            sps, rate = random.uniform(8, 40), random.uniform(1000, 20000)
            place, widest = random.uniform(-0.2, 0.2) * sps * rate, 0.4 * sps * rate
            beside = place + random.choice([-1, 1]) * random.uniform(1.5, 1.5 + sps / 10) * rate
            stronger_db, other_rate = random.uniform(0, 50), rate * random.uniform(0.2, 2)

            def arrives(more_db=0, search=abs(place), rates=rate, station=False):
                air = Air(sps * rate, 4500 / rate, np.random.default_rng(seed))
                air.burst(int(seed % 300 * sps), rate, place, limits_db[code] + 2 + more_db,
                          modulation, code, 32)
                if station:
                    air.burst(int(seed % 999 * sps), rate, beside, seed % 25, modulation)
                    air.carrier(beside, 10 * np.log10(rate) + seed % 31)
                return air.sent[0] in [b.packet for b in air.hear(rates, search, modulation)]

            with self.subTest(code=code, modulation=modulation, sps=sps, seed=seed):
                if arrives():
                    self.assertTrue(arrives(search=widest), "a wider search")
                    self.assertTrue(arrives(stronger_db, widest), "a stronger signal")
                    self.assertTrue(arrives(rates=[other_rate, rate]), "a further rate")
                    self.assertTrue(arrives(search=widest, station=True), "another station")
                else:
                    self.assertTrue(arrives(2), "2 dB more still")

    def test_gnu_radio_can_still_read_the_users_fftw_wisdom(self):
        home = {key: value for key, value in os.environ.items() if not key.startswith("XDG_")}
        for first in ("", "reedmuller.burst_rx(); "):
            done = self.call(f"{sys.executable} -c 'from gnuradio import fft, reedmuller; {first}"
                             "fft.fft_vcc(1024, True, [])'", env={**home, "HOME": str(self.folder)})
            self.assertNotIn("wisdom", done.stdout + done.stderr)

    def test_the_fft_threads_of_gnu_radio_are_not_inherited(self):
        program = ("import os, numpy; from gnuradio import fft, reedmuller\n"
                   "block = fft.fft_vcc(16, True, [], False, 4)\n"
                   "before = len(os.listdir('/proc/self/task'))\n"
                   "reedmuller.burst_demodulator(sample_rate=400, symbol_rate=1, search=150)"
                   ".process(numpy.ones(300000, 'c8'))\n"
                   "print(len(os.listdir('/proc/self/task')) - before)")
        (self.folder / "count.py").write_text(program)
        self.assertEqual(self.call(f"{sys.executable} count.py").stdout.split()[-1], "0")

    def test_the_log_is_silent_about_noise(self):
        Air(SPS * RATE, 10, self.random).samples.tofile(self.folder / "noise.cf32")
        done = self.call(f"reedmuller-rx --input noise.cf32 --rate {SPS * RATE} --symbol-rate "
                         f"{RATE} --search {SEARCH} --modulation gmsk --packets json --verbose")
        self.assertLessEqual((done.stdout + done.stderr).count("preamble"), 1)
