# SPDX-License-Identifier: GPL-3.0-or-later
"""Checked packet codes, alone and in burst format 3."""

import hashlib
import pickle
from fractions import Fraction

import numpy as np
from gnuradio import blocks, fec, gr, reedmuller

import reference_burst
import reference_codes
from support import ROOT, Case, exchange, pdu, source_of, stored


def checked(rate):
    return reedmuller.packet_code(float(rate), checked=True)


def bits_of(packet):
    return np.unpackbits(np.frombuffer(packet, "u1"))


def receive(samples, **options):
    demodulator = reedmuller.burst_demodulator(None, 2, **options)
    return demodulator.process(samples) + demodulator.flush()


class CheckedPackets(Case):
    def test_it_is_named_parsed_pickled_and_compared(self):
        code = checked(1 / 4)
        self.assertEqual((code.name, code.checked, code.rate), ("checked,1/4", True, 0.25))
        for same in (reedmuller.parse_code("checked,1/4"), reedmuller.parse_code("checked,0.25"),
                     reedmuller.parse_code(repr(code)), pickle.loads(pickle.dumps(code))):
            self.assertEqual({same}, {code})
        self.assertNotEqual(code, reedmuller.packet_code(1 / 4))
        self.assertFalse(reedmuller.packet_code(1 / 4).checked)
        self.assertEqual(reedmuller.parse_code("checked,8,32"), reedmuller.checked_code(8, 32))

    def test_the_bits_are_as_documented_and_decode(self):
        for rate in ("1/28", "1/5", "3/7", "1/2", "3/4", "27/28", "1"):
            code, decoder = checked(Fraction(rate)), reedmuller.packet_decoder(
                checked(Fraction(rate)))
            for size in (1, 40, 41, 257, 896, 1500):
                with self.subTest(rate, size=size):
                    packet = self.random.bytes(size)
                    coded = code.encode(packet)
                    self.assertSame(coded, reference_codes.scattered(
                        reference_burst.checked_packet(bits_of(packet), Fraction(rate))))
                    self.assertSame(decoder.decode(coded - 0.5).bits, bits_of(packet))

    def test_the_pdu_blocks_carry_it(self):
        packets = [self.random.integers(0, 256, size) for size in (0, 1, 1500, 65535)]
        words = exchange(reedmuller.encoder_pdu(checked(3 / 4)), map(pdu, packets), 4)
        noisy = [pdu(self.random.normal(2.0 * word - 1, 0.45)) for _, word in words]
        for (metadata, packet), sent in zip(
                exchange(reedmuller.decoder_pdu(checked(3 / 4)), noisy, 4), packets):
            self.assertSame(packet, sent)
            self.assertTrue(metadata["ok"])

    def test_the_blocks_of_gr_fec_carry_it(self):
        code = checked(1 / 3)
        packets = [self.random.integers(0, 256, size) for size in (1, 41, 1000)]
        words = exchange(fec.async_encoder(reedmuller.fec_encoder.make(code), True, False, False),
                         map(pdu, packets), 3)
        noisy = [pdu(self.random.normal(2.0 * np.unpackbits(word) - 1, 0.7)) for _, word in words]
        decoder = fec.async_decoder(reedmuller.fec_decoder.make(code), True, False)
        for (_, packet), sent in zip(exchange(decoder, noisy, 3), packets):
            self.assertSame(packet, sent)

    def damaged(self, weak_words):
        """1500 bytes in 16 words of 1000 bits. No weak word can be decoded alone."""
        packet = self.random.bytes(1500)
        soft = 2.0 * reference_burst.checked_packet(bits_of(packet), Fraction(3, 4)) - 1
        soft = self.random.normal(soft, 0.45).reshape(16, 1000)
        soft[weak_words] *= self.random.random((len(weak_words), 1000)) > 0.17
        return bits_of(packet), reference_codes.scattered(soft.ravel())

    def test_the_parity_word_saves_several_words_at_any_scale(self):
        decoder = reedmuller.packet_decoder(checked(3 / 4))
        for weak_words in ([0], [15], [2, 9], [0, 7, 15], [1, 2, 3, 4]):
            bits, soft = self.damaged(weak_words)
            for found in (decoder.decode(soft, 0.45**2), decoder.decode(1e-6 * soft)):
                self.assertSame(found.bits, bits)
                self.assertTrue(found.ok)
            self.assertAlmostEqual(
                1e6 * found.metric, np.minimum(soft * (2.0 * found.codewords - 1), 0).sum(), 2)

    def test_the_parity_word_mends_words_that_are_sure_but_wrong(self):
        rows = reedmuller.checked_code(800, 1000).encode(np.eye(800, dtype=np.uint8))
        for wrong_words in ([5], [5, 11]):
            packet = self.random.bytes(1500)
            soft = 2.0 * reference_burst.checked_packet(bits_of(packet), Fraction(3, 4)) - 1
            for word, row in zip(wrong_words, rows[rows.sum(axis=1).argsort()]):
                soft[1000 * word + np.flatnonzero(row)] *= -0.005
            found = reedmuller.packet_decoder(checked(3 / 4), permutations=1).decode(
                reference_codes.scattered(soft), 0.2)
            self.assertSame(found.bits, bits_of(packet))

    def test_a_lost_packet_is_not_ok_and_is_given_up_early(self):
        decoder = reedmuller.packet_decoder(checked(3 / 4), permutations=4096)
        found = decoder.decode(self.damaged(list(range(16)))[1], 0.45**2)
        self.assertFalse(found.ok)
        self.assertLess(found.permutations, 10 * 4096)

    def test_erasures_infinities_and_rubbish_do_no_harm(self):
        decoder = reedmuller.packet_decoder(checked(3 / 4))
        bits, soft = self.damaged([3, 4, 5])
        soft = np.where(soft == 0, np.nan, np.where(abs(soft) > 2, np.copysign(np.inf, soft), soft))
        self.assertSame(decoder.decode(soft, 0.45**2).bits, bits)
        for rubbish in (np.zeros(16000), np.full(16000, np.nan),
                        self.random.integers(0, 2**32, 16000, np.uint32).view(np.float32)):
            for level in ((), (1e-38, 1e30), (1e38, 1e-30), (1e38, 1e38)):
                self.assertFalse(decoder.decode(rubbish, *level).ok)


class Format3(Case):
    def bursts(self, rate, size, count, esn0_db, modulation="bpsk"):
        packets = [self.random.bytes(size) for _ in range(count)]
        modulator = reedmuller.burst_modulator(checked(rate), 2, modulation)
        samples = np.concatenate([modulator.modulate(packet) for packet in packets])
        noise = self.random.normal(0, 0.5 / 10**(esn0_db / 20), 2 * len(samples))
        return packets, samples + noise.view(complex)

    def test_it_is_as_documented(self):
        for rate, size, qpsk in (("1/3", 0, False), ("1/5", 32, False), ("1/8", 37, True),
                                 ("1/5", 1023, False), ("1/5", 1024, False), ("1/4", 4095, True),
                                 ("7/9", 900, True), ("1", 300, False)):
            rate, packet = Fraction(rate), self.random.bytes(size)
            modulator = reedmuller.burst_modulator(checked(rate), 2, "qpsk" if qpsk else "bpsk")
            expected = reference_burst.samples(reference_burst.symbols_3(rate, packet, qpsk), 2)
            np.testing.assert_allclose(modulator.modulate(packet), expected, atol=1e-4)
            self.assertEqual([(burst.packet, burst.code) for burst in receive(expected)],
                             [(packet, checked(rate).name)])

    def test_it_matches_its_test_vectors(self):
        for packet in (b"Reed-Muller", b"Reed-Muller" * 100):
            signs = np.packbits(reference_burst.symbols_3(Fraction(1, 4), packet).real > 0)
            self.assertIn(hashlib.sha256(signs).hexdigest(), (ROOT / "docs/formats.md").read_text())

    def test_one_checked_code_goes_in_format_1(self):
        code = reedmuller.checked_code(128, 256)
        samples = reedmuller.burst_modulator(code, 2).modulate(b"hello")
        expected = reference_burst.symbols(code, b"hello",
                                           header=reference_burst.header_bits(1, 253, 0, 5))
        np.testing.assert_allclose(samples, reference_burst.samples(expected, 2), atol=1e-4)
        self.assertEqual(reedmuller.burst_demodulator(code, 2).process(samples)[0].packet, b"hello")
        self.assertIn("a checked code of one size, which the receiver must be given",
                      receive(samples)[0].error)

    def test_long_weak_packets_arrive(self):
        packets, samples = self.bursts(1 / 5, 2000, 6, -5)
        self.assertEqual([burst.packet for burst in receive(samples)], packets)

    def test_swapped_i_and_q_decode(self):
        packets, samples = self.bursts(1 / 2, 100, 3, 7, "qpsk")
        found = receive(np.concatenate([samples.conj(), samples]))
        self.assertEqual([burst.packet for burst in found], 2 * packets)

    def passes_of(self, samples, receiver=None):
        """By burst. All of them must fail."""
        receiver = receiver or reedmuller.burst_rx(None, 2)
        stats, top = blocks.message_debug(), gr.top_block()
        top.connect(source_of(samples), receiver)
        top.msg_connect(receiver, "stats", stats, "store")
        top.run()
        self.assertEqual({burst["ok"] for burst in stored(stats)}, {False})
        return [burst["permutations"] for burst in stored(stats)]

    def test_a_hopeless_burst_gets_only_the_first_stage(self):
        self.assertLessEqual(max(self.passes_of(self.bursts(3 / 4, 32, 20, -2)[1])), 128)

    def test_one_hard_burst_gets_a_long_search_but_a_run_of_them_does_not(self):
        samples = self.bursts(1 / 2, 100, 150, -2.9)[1]
        passes = self.passes_of(samples)
        self.assertGreater(max(passes[:5]), 65536)
        # Each pass is over 1024 bits or more. The budget is 2500 a symbol, and 4e8 at first.
        self.assertLess(1024 * sum(passes), 1.1 * (2500 * len(samples) / 2 + 4e8))

    def test_a_slow_link_has_time_for_a_long_search_of_every_burst(self):
        samples = self.bursts(1 / 2, 100, 30, -3.1)[1]
        slow, fast = (self.passes_of(samples, reedmuller.burst_rx(
            sample_rate=2 * baud, symbol_rate=baud)) for baud in (4800, 250000))
        self.assertGreater(sum(slow[-15:]), 5 * sum(fast[-15:]))
