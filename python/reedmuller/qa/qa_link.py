# SPDX-License-Identifier: GPL-3.0-or-later
"""Burst format 2, and all formats on real channels."""

import hashlib
import re
from fractions import Fraction

import numpy as np
from gnuradio import reedmuller

import reference_burst
from channels import CODE, SPS, ChannelCase
from support import ROOT

THIRD = reedmuller.packet_code(1 / 3)
CHECKED = reedmuller.packet_code(1 / 3, checked=True)


def receive(samples, code=None, sps=SPS):
    demodulator = reedmuller.burst_demodulator(code, sps)
    return demodulator.process(samples) + demodulator.flush()


class Link(ChannelCase):
    def test_format_2_is_as_documented(self):
        for rate, size, qpsk in (((1, 3), 0, False), ((1, 5), 36, False), ((1, 8), 37, True),
                                 ((1, 4), 296, False), ((1, 4), 297, False), ((7, 9), 900, True)):
            rate, packet = Fraction(*rate), self.random.bytes(size)
            modulator = reedmuller.burst_modulator(reedmuller.packet_code(float(rate)), 2,
                                                   "qpsk" if qpsk else "bpsk")
            expected = reference_burst.samples(reference_burst.symbols_2(rate, packet, qpsk), 2)
            np.testing.assert_allclose(modulator.modulate(packet), expected, atol=1e-4)
            self.assertEqual([(burst.packet, burst.code) for burst in receive(expected, sps=2)],
                             [(packet, f"rate,{rate}")])

    def test_format_2_matches_its_test_vector(self):
        signs = np.packbits(reference_burst.symbols_2(Fraction(1, 3), b"Reed-Muller").real > 0)
        self.assertIn(hashlib.sha256(signs).hexdigest(),
                      re.findall(r"\w{64}", (ROOT / "docs/formats.md").read_text()))

    def test_a_receiver_without_a_code_reads_what_each_header_names(self):
        codes = [CODE, THIRD, reedmuller.code(2, 6, True), reedmuller.packet_code(1 / 7),
                 reedmuller.standard_code("tetra")]
        found = receive(np.concatenate([reedmuller.burst_modulator(code).modulate(b"hello")
                                        for code in codes]))
        self.assertEqual([burst.packet for burst in found], [b"hello"] * 4 + [None])
        self.assertIn("a standard code, which the receiver must be given", found[-1].error)

    def test_another_standard_code_is_named_as_a_likely_cause(self):
        samples = reedmuller.burst_modulator(reedmuller.standard_code("nr", 10)).modulate(b"hello")
        self.assertIn("may not be tfci",
                      receive(samples, reedmuller.standard_code("tfci"))[0].error)

    def test_the_parity_word_mends_any_one_codeword(self):
        packet, rate = self.random.bytes(400), Fraction(1, 4)
        words = reference_burst.words_2(rate, packet)
        header = reference_burst.header_bits(2, reference_burst.RATES.index(rate), False, 400)
        for lost, expected in (([0], packet), ([12], packet), ([3, 4], None)):
            coded = [self.random.integers(0, 2, len(word)) if i in lost else word
                     for i, word in enumerate(words)]
            symbols = reference_burst.framed(header, np.concatenate(coded), False)
            samples = reference_burst.samples(symbols, 2)
            samples += self.random.normal(0, 0.5, 2 * len(samples)).view(complex)
            self.assertEqual(receive(samples, sps=2)[0].packet, expected)

    def test_a_low_rate_is_found_where_one_head_would_be_missed(self):
        self.assertGreaterEqual(len(self.send(-8, code=reedmuller.packet_code(1 / 12))), 49)

    def test_a_last_try_saves_short_packets(self):
        def arrivals(**options):
            self.random = np.random.default_rng(1)
            return len(self.send(-5.15, code=reedmuller.packet_code(1 / 4), count=400, **options))

        self.assertGreater(arrivals(), arrivals(permutations=4096))

    def test_a_failed_crc_is_tried_again_with_another_view_of_the_channel(self):
        def wander(samples):
            return samples * np.exp(1j * np.cumsum(self.random.normal(0, 0.015, len(samples))))

        # The first view alone gives 175.
        self.assertGreaterEqual(len(self.send(-2.7, wander, size=200, count=200)), 183)

    def test_a_header_is_tried_again_in_a_fade(self):
        arrived = self.send(-2, self.fading(2e-3), code=reedmuller.packet_code(1 / 5), count=200)
        self.assertGreaterEqual(len(arrived), 139)  # One try gives 131.

    def test_a_header_is_read_through_echoes_as_strong_as_itself(self):
        self.assertGreaterEqual(len(self.send(0, self.echoes({2: 1, 4: 1, 6: 1, 8: 1}),
                                              code=reedmuller.packet_code(1 / 5))), 48)

    def test_all_formats_survive_real_channels(self):
        for code in (CODE, THIRD, CHECKED):
            for name, esn0_db, *steps in self.real_channels():
                with self.subTest(name, code=code):
                    self.assertGreaterEqual(len(self.send(esn0_db, *steps, code=code)), 48)

    def test_qpsk_at_a_high_rate_works_through_echoes(self):
        for code in (reedmuller.code(5, 8), reedmuller.packet_code(7 / 8)):
            for gains in ({1: 0.7}, {2.5: 0.5, 8: 0.5}):
                with self.subTest(gains, code=code):
                    self.assertGreaterEqual(len(self.send(
                        14, self.echoes(gains), code=code, size=100, modulation="qpsk")), 48)

    def test_no_header_is_taken_for_an_echo(self):
        modulator = reedmuller.burst_modulator(reedmuller.packet_code(1 / 5), 2)
        found = receive(np.concatenate([modulator.modulate(bytes(size))
                                        for size in range(200, 300)]), sps=2)
        self.assertEqual([burst.delay_spread for burst in found], [0] * 100)

    def test_the_metadata_says_what_was_found(self):
        for steps, expected in (((), (0, 0, 0)), ((self.echoes({4: 1}), self.drift(3e-6),
                                                   self.carriers(10, 10)), (2, 3, 2))):
            found = [(burst.delay_spread, 1e6 * burst.frequency_drift, burst.carriers_removed)
                     for burst in self.send(6, *steps, size=100, count=9)]
            np.testing.assert_allclose(np.median(found, axis=0), expected, atol=0.3)

    def test_a_short_loud_station_costs_only_the_symbols_that_it_covers(self):
        for name, *station in [("in the payload", 150, 30, 900), ("just audible", 150, 12, 900),
                               ("very loud", 150, 60, 900), ("a keyed tone", 150, 30, 900, True),
                               ("in the header", 60, 30, 200), ("in the preamble", 40, 30, 50)]:
            with self.subTest(name):
                found = self.send(-1, self.station(*station), code=THIRD, size=64, count=20)
                self.assertGreaterEqual(len(found), 19)
                self.assertAlmostEqual(np.median([b.esn0_db for b in found]), -1, delta=0.7)

    def test_a_clean_burst_reads_as_clean(self):
        for sps in (2, 4, 8):
            samples = np.pad(reedmuller.burst_modulator(CODE, sps).modulate(b"hello"), 500)
            self.assertGreater(receive(samples, sps=sps)[0].esn0_db, 35)

    def test_a_clock_that_is_500_ppm_off_is_followed(self):
        for rate, size, esn0_db, count in ((1 / 5, 32, -4.8, 25), (1 / 12, 32, -7, 10),
                                           (1 / 3, 256, -2.3, 5), (1 / 2, 4095, 0, 1)):
            arrived = [burst for ppm in (-500, 500) for burst in self.send(
                esn0_db, self.clock(ppm), code=reedmuller.packet_code(rate), size=size,
                count=count)]
            self.assertGreaterEqual(len(arrived), 0.96 * 2 * count, (rate, size))

    def test_the_receiver_waits_for_the_end_of_a_slow_burst_and_of_no_other(self):
        packet = self.random.bytes(4095)  # At rate 1, every last symbol is needed.
        samples = reedmuller.burst_modulator(reedmuller.packet_code(1)).modulate(packet)
        self.assertEqual(reedmuller.burst_demodulator().process(samples)[0].packet, packet)
        samples, demodulator = self.clock(-500)(np.pad(samples, 99)), reedmuller.burst_demodulator()
        self.assertEqual([burst.packet for chunk in np.array_split(samples, len(samples) // 4)
                          for burst in demodulator.process(chunk)], [packet])
