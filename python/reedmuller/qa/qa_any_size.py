# SPDX-License-Identifier: GPL-3.0-or-later
"""checked_code, sized_code and packet_code, wherever a code is taken."""

import hashlib
import re
from fractions import Fraction

import numpy as np
from gnuradio import digital, fec, reedmuller

import reference_codes
from support import ROOT, Case, exchange, pdu, stream, tag, tags_of

RATES = [Fraction(*rate) for rate in ((1, 28), (1, 8), (1, 3), (2, 5), (1, 2), (7, 8), (1, 1))]


def bpsk():
    return digital.chunks_to_symbols_bf([-1, 1])


class AnySize(Case):
    def test_sized_codes_are_as_documented(self):
        for _ in range(200):
            n = round(2**self.random.uniform(0, 12))
            message = self.random.integers(0, 2, self.random.integers(min(n, 1024)) + 1)
            self.assertSame(reedmuller.sized_code(len(message), n).encode(message),
                            reference_codes.sized(message, n))

    def test_checked_codes_are_as_documented(self):
        sizes = [(32, 100), (33, 100), (100, 112), (100, 113), (1024, 1037), (33, 4096),
                 (40, 126), (40, 127), (128, 145)]
        sizes += [(k, min(round(k * 2**self.random.uniform(0, 3)), 4096))
                  for k in (2**self.random.uniform(4, 10, 60)).astype(int).tolist()]
        for k, n in sizes:
            message = self.random.integers(0, 2, k)
            self.assertSame(reedmuller.checked_code(k, n).encode(message),
                            reference_codes.checked(message, n))

    def test_packet_codes_are_as_documented(self):
        for rate in RATES:
            for size in (1, 41, 333):
                data = self.random.bytes(size)
                self.assertSame(reedmuller.packet_code(float(rate)).encode(data),
                                reference_codes.packet(data, rate))

    def test_the_vectors_of_the_manual_hold(self):
        manual = (ROOT / "docs/formats.md").read_text()
        vectors = re.findall(r"\| `((?:checked|sized|rate),.*?)` \| `(\w+)` \|", manual)
        self.assertGreater(len(vectors), 14)
        for name, expected in vectors:
            code, text = reedmuller.parse_code(name), b"Reed-Muller" * 12
            coded = code.encode(text if "/" in name
                                else np.unpackbits(np.frombuffer(text, "u1"))[:code.k])
            self.assertEqual(hashlib.sha256(np.packbits(coded)).hexdigest()[:32], expected, name)
        table = repr([reference_codes.MOTHERS, reference_codes.BANDS]).encode()
        self.assertEqual(hashlib.sha256(table).hexdigest()[:32], "29ced9115bf7d96cdf07ce6ab19875bf")
        table = repr(reference_codes.CHECKED_MOTHERS).encode()
        self.assertEqual(hashlib.sha256(table).hexdigest()[:32], "603551a1044d625581646617762292a4")

    def test_a_size_that_cannot_be_made_is_refused_with_the_range(self):
        for words, call in (("between 1 and 1024", lambda: reedmuller.sized_code(0, 8)),
                            ("between 1 and 1024", lambda: reedmuller.sized_code(1025, 2048)),
                            ("between k = 9 and 4096", lambda: reedmuller.sized_code(9, 8)),
                            ("between k = 9 and 4096", lambda: reedmuller.sized_code(9, 4097)),
                            ("between 1 and 1024", lambda: reedmuller.checked_code(1025, 2048)),
                            ("between k = 9 and 4096", lambda: reedmuller.checked_code(9, 8)),
                            ("1/28 and 1", lambda: reedmuller.packet_code(float("nan"))),
                            ("1/28 and 1", lambda: reedmuller.packet_code(3))):
            with self.assertRaisesRegex(ValueError, words):
                call()

    def test_both_families_work_in_streams_pdus_fecapi_bursts_and_the_simulator(self):
        self.works_everywhere("sized,100,301")
        self.works_everywhere("checked,100,301")

    def works_everywhere(self, name):
        code = reedmuller.parse_code(name)
        bits, soft = self.frames(code, 300, 0.5)
        sink, stats = stream(soft, reedmuller.noise_estimator_ff(code.n),
                             reedmuller.decoder_fb(code), port="stats")
        self.assertSame(sink.data(), bits.ravel())
        self.assertTrue(stats[-1]["threshold"] < stats[-1]["metric"] < stats[-1]["threshold"] / 9)
        for chain in ((reedmuller.encoder_bb(code), bpsk(), reedmuller.decoder_fb(code)),
                      (fec.encoder(reedmuller.fec_encoder.make(code), 1, 1), bpsk(),
                       fec.decoder(reedmuller.fec_decoder.make(code), 4, 1))):
            self.assertSame(stream(bits, *chain).data(), bits.ravel())
        (_, word), = exchange(reedmuller.encoder_pdu(code), [pdu([1, 2, 3])], 1)
        self.assertSame(exchange(reedmuller.decoder_pdu(code), [pdu(word - 0.5)], 1)[0][1],
                        [1, 2, 3])
        self.call(f"echo hello | reedmuller-tx --code {name} --output - | reedmuller-rx "
                  f"--code {name} --input - | grep hello")
        self.assertIn("2.00", self.call(f"reedmuller-sim --code {name} --ebn0 2 "
                                        "--max-frames 2000").stdout)

    def test_a_last_bit_of_0_and_both_signs_undo_an_inversion_in_every_family(self):
        codes = [reedmuller.code(2, 6), reedmuller.code(3, 7, True)]
        codes += [family(k, n) for family in (reedmuller.checked_code, reedmuller.sized_code)
                  for k, n in ((8, 40), (37, 256), (93, 256), (100, 300), (128, 256), (128, 432))]
        for code in codes:
            bits = self.frames(code, 10)[0] * (np.arange(code.k) < code.k - 1)
            soft = self.random.normal(2.0 * code.encode(bits) - 1, 0.5)
            both = reedmuller.decoder(code, permutations=64).decode([-soft, soft])
            best = np.where(both.bits[..., -1] == 0, both.metric, -np.inf).argmax(axis=0)
            self.assertSame(both.bits[best, range(10)], bits)
        for checked in (False, True):
            scheme, data = reedmuller.packet_code(0.5, checked), self.random.bytes(200) + bytes(1)
            soft = self.random.normal(2.0 * scheme.encode(data) - 1, 0.5)
            both = map(reedmuller.packet_decoder(scheme, permutations=64).decode, (-soft, soft))
            best = max((one for one in both if one.bits[-1] == 0), key=lambda one: one.metric)
            self.assertEqual(np.packbits(best.bits).tobytes(), data)

    def test_a_far_station_among_a_near_one_stays_ok_behind_the_estimator(self):
        for code in (reedmuller.code(3, 8), reedmuller.checked_code(93, 256)):
            bits, signal = self.frames(code, 400)
            far = np.arange(400) % 10 == 9
            level = np.where(far, 1.26, 2.8)[:, None]  # An SNR of 2 dB and of 9 dB, behind an AGC.
            sink = stream(self.random.normal(level * signal) / np.hypot(level, 1),
                          reedmuller.noise_estimator_ff(code.n),
                          reedmuller.decoder_fb(code, "", True))
            self.assertSame(sink.data(), bits.ravel())
            self.assertTrue(all(ok for _, ok in tags_of(sink, "ok")))

    def test_pdus_of_any_length_come_back_with_no_padding(self):
        for rate in RATES[1:]:
            scheme = reedmuller.packet_code(float(rate))
            for packed, top in ((True, 256), (False, 2)):
                sent = [self.random.integers(0, top, size) for size in (0, 1, 7, 100, 1500)]
                words = exchange(reedmuller.encoder_pdu(scheme, packed), list(map(pdu, sent)), 5)
                noisy = [pdu(self.random.normal(word - 0.5, 0.08)) for _, word in words]
                decoded = exchange(reedmuller.decoder_pdu(scheme, packed), noisy, 5)
                for packet, (_, word), (metadata, back) in zip(sent, words, decoded):
                    self.assertSame(back, packet)
                    self.assertLess(abs(len(word) - len(packet) * 8**packed / rate), 8)
                    self.assertTrue(metadata["ok"])

    def test_a_length_that_no_packet_has_is_refused(self):
        with self.assertRaisesRegex(ValueError, "nearest have 24 and 27"):
            reedmuller.packet_decoder(reedmuller.packet_code(1 / 3)).decode(np.ones(25))

    def test_fecapi_takes_packets_of_any_length(self):
        sizes = [1, 2, 3, 5, 6, 7, 40, 41, 255]
        packets = [self.random.integers(0, 256, size, np.uint8) for size in sizes]
        bits, starts = np.unpackbits(np.concatenate(packets)), 8 * np.cumsum([0] + sizes)
        for rate in RATES[1:]:
            scheme = reedmuller.packet_code(float(rate))
            encoder = reedmuller.fec_encoder.make(scheme)
            decoder = reedmuller.fec_decoder.make(scheme)
            mapper = bpsk()
            mapper.set_min_output_buffer(0, 40000)  # A tagged stream needs room for a packet.
            sink = stream(bits, fec.tagged_encoder(encoder, 1, 1, "length"), mapper,
                          fec.tagged_decoder(decoder, 4, 1, "length"),
                          tags=[tag(at, "length", 8 * size) for at, size in zip(starts, sizes)])
            self.assertSame(sink.data(), bits)
            self.assertEqual([size // 8 for _, size in tags_of(sink, "length")], sizes)
            words = exchange(fec.async_encoder(encoder, True, False, False),
                             list(map(pdu, packets)), len(sizes))
            decoded = exchange(fec.async_decoder(decoder, True, False),
                               [pdu(np.unpackbits(word) - 0.5) for _, word in words], len(sizes))
            for packet, (_, back) in zip(packets, decoded):
                self.assertSame(back, packet)

    def test_weak_bits_of_16qam_and_a_fade_do_no_harm(self):
        scheme = reedmuller.packet_code(0.5)
        decoder, variance = reedmuller.packet_decoder(scheme), 0.72  # Eb/N0 5.4 dB.
        for _ in range(60):
            data = self.random.bytes(200)
            sign, inner = 2.0 * scheme.encode(data).reshape(-1, 2).T - 1
            heard = self.random.normal(sign * (2 - inner), variance**0.5)
            soft = np.stack([heard + np.sign(heard) * (abs(heard) - 2).clip(0), 2 - abs(heard)], 1)
            soft[500:560] = 0
            self.assertEqual(np.packbits(decoder.decode(soft.ravel()).bits).tobytes(), data)
