# SPDX-License-Identifier: GPL-3.0-or-later
"""encoder_pdu and decoder_pdu."""

import numpy as np
import pmt
from gnuradio import reedmuller

from support import Case, exchange, null_pmts, pdu

CODE = reedmuller.code(3, 8)


class PduBlocks(Case):
    def test_packets_and_metadata_make_the_round_trip(self):
        for packed, top in ((True, 256), (False, 2)):
            packets = [self.random.integers(0, top, size) for size in (0, 1, 93, 186, 65535)]
            words = exchange(reedmuller.encoder_pdu(CODE, packed),
                             [pdu(packet, number=i) for i, packet in enumerate(packets)], 5)
            noisy = [pdu(self.random.normal(2.0 * word - 1, 0.6), noise_variance=0.36, **metadata)
                     for metadata, word in words]
            decoded = exchange(reedmuller.decoder_pdu(CODE, packed), noisy, 5)
            for i, (metadata, packet) in enumerate(decoded):
                self.assertSame(packet, packets[i])
                self.assertEqual((metadata["number"], metadata["ok"]), (i, True))
                self.assertLess(metadata["metric"], 0)

    def test_the_noise_level_comes_from_the_metadata_of_each_pdu(self):
        soft = self.frames(CODE, 1, 0.4)[1]
        decoded = exchange(reedmuller.decoder_pdu(CODE, packed=False, pad=False, preset="paper"),
                           [pdu(soft, noise_variance=0.01), pdu(soft),
                            pdu(soft, noise_variance="loud")], 3)
        self.assertEqual([metadata["ok"] for metadata, _ in decoded], [False, True, True])

    def test_the_error_probability_is_that_of_the_whole_packet(self):
        soft = self.frames(CODE, 20, 1.0)[1]
        (metadata, _), = exchange(reedmuller.decoder_pdu(CODE, packed=False, pad=False),
                                  [pdu(soft, noise_variance=1.0)], 1)
        right = 1 - reedmuller.decoder(CODE).decode(soft, 1).error_probability
        self.assertAlmostEqual(metadata["error_probability"], 1 - right.prod(), 5)

    def test_a_standard_codeword_needs_no_padding_and_reports_its_margin(self):
        code = reedmuller.standard_code("nr", 11)
        bits, soft = self.frames(code, 1)
        (metadata, packet), = exchange(reedmuller.decoder_pdu(code, False, False), [pdu(soft)], 1)
        self.assertSame(packet, bits[0])
        self.assertEqual(metadata["margin"], code.d)

    def test_the_next_good_pdu_follows_malformed_ones(self):
        vector = pmt.make_u8vector(1, 0)
        rubbish = [pmt.PMT_NIL, pmt.from_long(1), vector, pmt.cons(pmt.PMT_T, vector),
                   pmt.cons(pmt.PMT_NIL, pmt.PMT_NIL), pdu(np.zeros(255)), pdu(np.zeros(0)),
                   pdu(np.zeros(65536, np.uint8))]
        for null in null_pmts():
            rubbish += [null, pmt.cons(null, vector), pmt.cons(
                pmt.dcons(pmt.cons(null, null), pmt.PMT_NIL), pmt.make_f32vector(CODE.n, 1))]
        (_, word), = exchange(reedmuller.encoder_pdu(CODE), rubbish + [pdu([7])], 1)
        (_, packet), = exchange(reedmuller.decoder_pdu(CODE), rubbish + [pdu(word - 0.5)], 1)
        self.assertSame(packet, [7])
