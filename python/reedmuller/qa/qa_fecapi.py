# SPDX-License-Identifier: GPL-3.0-or-later
"""fec_encoder and fec_decoder in each deployment of gr-fec."""

import numpy as np
from gnuradio import blocks, digital, fec, gr, reedmuller

from support import Case, exchange, pdu, stream, tag, tags_of

CODE = reedmuller.code(3, 8)
ALL_CODES = [reedmuller.code(r, m) for m in range(1, 13) for r in range(m + 1)] + [
    reedmuller.standard_code(name) for name in ("nr", "lte20", "tfci", "tetra", "dvbs2x")]


def objects(code, codewords=1):
    return (reedmuller.fec_encoder.make(code, codewords),
            reedmuller.fec_decoder.make(code, codewords))


def bpsk():
    return digital.chunks_to_symbols_bf([-1, 1])


class Fecapi(Case):
    def test_stream_sizes_are_exact_for_every_code(self):
        for code in ALL_CODES:
            bits, _ = self.frames(code, 6)
            encoder, decoder = objects(code, 2)
            sink = stream(bits, fec.encoder(encoder, 1, 1), bpsk(), fec.decoder(decoder, 4, 1))
            self.assertEqual(sink.data(), bits.ravel().tolist(), code.name)

    def test_tagged_packets_of_several_codewords_for_every_code(self):
        for code in ALL_CODES:
            bits, _ = self.frames(code, 4)
            encoder, decoder = objects(code)
            lengths = [(0, 3 * code.k), (3 * code.k, code.k)]
            chain = (fec.tagged_encoder(encoder, 1, 1, "length", 2000), bpsk(),
                     fec.tagged_decoder(decoder, 4, 1, "length", 2000))
            sink = stream(bits, *chain, tags=[tag(at, "length", size) for at, size in lengths])
            self.assertEqual(sink.data(), bits.ravel().tolist(), code.name)
            self.assertEqual(tags_of(sink, "length"), lengths, code.name)

    def test_async_packets_for_every_code(self):
        for code in ALL_CODES:
            bits, soft = self.frames(code, 3)
            encoder, decoder = objects(code)
            (_, word), = exchange(fec.async_encoder(encoder, False, False, False, 2000),
                                  [pdu(bits)], 1)
            self.assertSame(word, code.encode(bits).ravel())
            (_, packet), = exchange(fec.async_decoder(decoder, False, False, 2000), [pdu(soft)], 1)
            self.assertSame(packet, bits.ravel())

    def test_packed_async_packets_of_whole_bytes(self):
        data = self.random.integers(0, 256, 93)
        encoder, decoder = objects(CODE)
        (_, word), = exchange(fec.async_encoder(encoder, True, False, False), [pdu(data)], 1)
        (_, packet), = exchange(fec.async_decoder(decoder, True, False),
                                [pdu(np.unpackbits(word) - 0.5)], 1)
        self.assertSame(packet, data)

    def test_extended_and_threaded(self):
        bits, _ = self.frames(CODE, 64)
        for threading, count in ((None, 1), ("ordinary", 3), ("capillary", 2)):
            encoders, decoders = map(list, zip(*(objects(CODE) for _ in range(count))))
            data = stream(bits, fec.extended_encoder(encoders, threading, "11"), bpsk(),
                          fec.extended_decoder(decoders, threading, puncpat="11")).data()
            # Threaded deployments of gr-fec drop the last frames of a stream.
            self.assertGreaterEqual(len(data), (64 if count == 1 else 56) * CODE.k)
            self.assertSame(data, bits.ravel()[:len(data)])

    def test_bercurve_generator_sees_a_waterfall(self):
        esn0_db = np.array([-6.0, -4.0, 0.0])
        encoders, decoders = zip(*(objects(CODE, 8) for _ in esn0_db))
        generator = fec.bercurve_generator([[e] for e in encoders], [[d] for d in decoders],
                                           esn0_db, threading=None, seed=1)
        top, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(6)]
        for port, sink in enumerate(sinks):
            top.connect((generator, port), blocks.head(1, 3000), sink)
        top.run()
        data = np.array([sink.data() for sink in sinks], np.uint8)
        ber = np.unpackbits(data[::2] ^ data[1::2], axis=1).mean(axis=1)
        self.assertTrue(ber[0] > 0.3 > ber[1] > 0.01 and ber[2] == 0, ber)

    def test_a_size_that_does_not_fit_falls_back_to_one_codeword(self):
        encoder, decoder = objects(CODE)
        for each in (encoder, decoder):
            self.assertTrue(each.set_frame_size(186))
            self.assertFalse(each.set_frame_size(12000))
        self.assertEqual((encoder.get_input_size(), encoder.get_output_size()), (93, 256))
        self.assertEqual((encoder.rate(), decoder.rate()), (256 / 93, 93 / 256))
