# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts in GMSK, from our modulator and from FSK chips."""

import hashlib
from fractions import Fraction

import numpy as np
from gnuradio import blocks, gr, reedmuller
from scipy import signal

import reference_burst
from channels import ChannelCase
from fsk_chip import PREAMBLE_AND_SYNC, Chip, gfsk_mod
from support import ROOT, pdu, post, stored, wait_until

QUARTER, THIRD = (reedmuller.packet_code(rate, checked=True) for rate in (1 / 4, 1 / 3))


def receive(samples, **arguments):
    demodulator = reedmuller.burst_demodulator(**{"modulation": "gmsk", **arguments})
    return demodulator.process(samples) + demodulator.flush()


class Gmsk(ChannelCase):
    def send(self, esn0_db, *steps, code=QUARTER, **options):
        return super().send(esn0_db, *steps, code=code, modulation="gmsk", **options)

    def test_the_bits_for_a_chip_are_as_documented(self):
        for rate, size in ((Fraction(1, 3), 0), (Fraction(1, 4), 20), (Fraction(1, 8), 37)):
            packet = self.random.bytes(size)
            symbols = reference_burst.symbols_2(rate, packet, False).real
            bits = np.r_[symbols == np.r_[1, symbols[:-1]], False, False]
            modulator = reedmuller.burst_modulator(reedmuller.packet_code(float(rate)), 4, "gmsk")
            self.assertEqual(modulator.chip_bytes(packet), np.packbits(bits).tobytes())
        sent = reedmuller.burst_modulator(QUARTER, modulation="gmsk").chip_bytes(b"Reed-Muller")
        self.assertIn(hashlib.sha256(sent).hexdigest(), (ROOT / "docs/formats.md").read_text())

    def test_our_signal_is_that_of_a_chip_and_as_narrow_as_documented(self):
        modulator, packet = reedmuller.burst_modulator(QUARTER, 8, "gmsk"), self.random.bytes(500)
        chip = Chip().send(modulator.chip_bytes(packet), 8)[:-80]
        ours = modulator.modulate(packet)
        turn = ours[48:32 + len(chip)] / chip[16:]
        np.testing.assert_allclose(turn, turn[0], atol=0.01)
        np.testing.assert_allclose(abs(ours[32:32 + len(chip)]), 0.5, rtol=1e-5)
        frequencies, power = signal.periodogram(ours, 8, return_onesided=False)
        for width, share in ((1.05, 0.99), (1.35, 0.999)):
            self.assertGreater(power[abs(frequencies) < width / 2].sum() / power.sum(), share)

    def test_every_format_arrives_at_any_sample_rate_and_is_described_truly(self):
        for code in (reedmuller.code(3, 8), reedmuller.packet_code(1),
                     reedmuller.packet_code(1 / 8, checked=True)):
            for sps, index in ((2, 0.5), (7, -0.5), (9.6, 0.5), (250, -0.5)):
                with self.subTest(code=code, sps=sps):
                    sent = reedmuller.burst_modulator(code, 4, "gmsk").chip_bytes(b"hello")
                    samples = np.pad(Chip(index=index, offset=0.03).send(sent, sps), 5000)
                    (burst,) = receive(samples, sample_rate=sps, symbol_rate=1)
                    self.assertEqual((burst.packet, burst.modulation), (b"hello", "gmsk"))
                    self.assertAlmostEqual(burst.frequency_offset, 0.03, delta=1e-4)
                    self.assertAlmostEqual(burst.offset, 5000 + sps, delta=0.5 + sps / 10)

    def test_the_reported_esn0_is_true(self):
        for esn0_db in (-4, 3, 15):
            found = self.send(esn0_db, sender=Chip().send, count=30)
            self.assertAlmostEqual(np.mean([b.esn0_db for b in found]), esn0_db, delta=0.3)

    def test_each_kind_of_chip_is_read_near_the_limit(self):
        settling = Chip(lead=PREAMBLE_AND_SYNC, carrier_bits=100, settling=0.01, settling_bits=500)
        for name, esn0_db, sender in [
            ("GFSK Mod", -4.6, gfsk_mod), ("no filter", -4.4, Chip(0).send),
            ("BT 0.3", -4.4, Chip(0.3).send), ("index 1% off", -4.4, Chip(index=0.505).send),
            ("index 4% off", -3.6, Chip(index=0.48).send),
            ("slow and inverted", -4.3, Chip(index=-0.5, ppm=-500).send),
            ("settling", -4.1, settling.send),
        ]:
            with self.subTest(name):
                self.assertGreaterEqual(len(self.send(esn0_db, sender=sender, count=150)), 147)
                self.assertGreaterEqual(len(self.send(esn0_db, sender=sender, size=256, count=12)),
                                        11)

    def test_gmsk_survives_the_channels_that_bpsk_does(self):
        for name, esn0_db, *steps in [
            *self.real_channels(),
            ("a loud station", -1, self.station(150, 60, 900)),
            ("the fastest drift", -1, self.drift(-3e-5)),
        ]:
            with self.subTest(name):
                self.assertGreaterEqual(len(self.send(esn0_db, *steps, code=THIRD)), 48)

    def test_a_clock_that_is_500_ppm_off_is_followed(self):
        for rate, size, esn0_db, count in ((1 / 12, 32, -7, 15), (1 / 2, 4095, 0, 1)):
            arrived = [burst for ppm in (-500, 500) for burst in self.send(
                esn0_db, self.drift(2e-7), code=reedmuller.packet_code(rate), size=size,
                count=count, sender=Chip(ppm=ppm).send)]
            self.assertGreaterEqual(len(arrived), 0.95 * 2 * count, (rate, size))

    def test_the_blocks_carry_a_packet(self):
        top, sink = gr.top_block(), blocks.message_debug()
        sender = reedmuller.burst_tx(QUARTER, modulation="gmsk")
        receiver = reedmuller.burst_rx(modulation="gmsk")
        top.connect(sender, receiver)
        top.msg_connect(receiver, "out", sink, "store")
        top.start()
        post(sender, "in", pdu(list(b"hello")))
        wait_until(sink.num_messages)
        top.stop()
        top.wait()
        self.assertEqual([bytes(packet) for _, packet in stored(sink)], [b"hello"])

    def test_what_cannot_be_gmsk_says_so(self):
        with self.assertRaisesRegex(ValueError, "cannot send QPSK"):
            reedmuller.burst_modulator(QUARTER, modulation="qpsk").chip_bytes(b"")
        with self.assertRaisesRegex(ValueError, "for bursts"):
            reedmuller.deframer_ff(reedmuller.code(3, 8), modulation="gmsk")
        with self.assertRaisesRegex(ValueError, "for bursts"):
            reedmuller.noise_estimator_cf(modulation="gmsk")
        qpsk = reedmuller.burst_modulator(QUARTER, modulation="qpsk").modulate(b"hello")
        self.assertEqual([burst.error for burst in receive(qpsk, sample_rate=4, search=0.3)],
                         ["the burst has the modulation qpsk, not gmsk"])

    def test_the_programs_carry_a_file_and_name_a_wrong_modulation(self):
        (self.folder / "file").write_bytes(self.random.bytes(2000))
        link = "--rate 48000 --symbol-rate 4700 --offset 9e3"
        send = f"reedmuller-tx --input file --code checked,1/4 {link}"
        self.call(f"{send} --modulation gmsk --output gmsk.cf32 && {send} --output bpsk.cf32")
        self.call(f"reedmuller-rx --input gmsk.cf32 {link} --modulation gmsk | cmp file")
        self.call(f"{send} --modulation gmsk --output a.sigmf && "
                  "reedmuller-rx --input a.sigmf | cmp file")
        for sent, given in (("gmsk", "bpsk"), ("bpsk", "gmsk")):
            samples = np.pad(np.fromfile(self.folder / f"{sent}.cf32", np.complex64), 10**6)
            samples += self.random.normal(0, 1.8, 2 * len(samples)).view(complex)
            samples.tofile(self.folder / "weak.cf32")
            for search in (0, 3000):  # A wide search finds the bursts, and loses their packets.
                done = self.call(f"reedmuller-rx --input weak.cf32 {link} --modulation {given} "
                                 f"--search {search}", 1)
                self.assertIn(f"give --modulation {sent}", done.stderr)

    def test_a_link_in_gmsk_is_measured(self):
        for _ in range(2):
            self.call("reedmuller-tx --test 3 --modulation gmsk --output - | "
                      "reedmuller-rx --input - --modulation gmsk --csv link.csv")
        self.assertIn("GMSK packets of 261 bytes", (self.folder / "link.csv").read_text())
