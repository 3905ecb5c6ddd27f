# SPDX-License-Identifier: GPL-3.0-or-later
"""fec_encoder and fec_decoder in each deployment of gr-fec."""

import itertools
import time

import numpy as np
import pmt
from gnuradio import blocks, digital, fec, gr, reedmuller

from support import (Case, exchange, pdu, post, source_of, stored, stream, tag, tags_of,
                     wait_until)

CODE = reedmuller.code(3, 8)
ALL_CODES = [reedmuller.code(r, m) for m in range(1, 13) for r in range(m + 1)] + [
    reedmuller.standard_code(name) for name in ("nr", "lte20", "tfci", "tetra", "dvbs2x")]
AWKWARD_CODES = [reedmuller.parse_code(name) for name in (
    "rate,1/2", "rate,1/3", "rate,2/3", "rate,3/4", "rate,7/8", "rate,8/9", "rate,3/28", "3,8",
    "sized,13,49", "sized,100,301")]


def objects(code, codewords=1):
    return (reedmuller.fec_encoder.make(code, codewords),
            reedmuller.fec_decoder.make(code, codewords))


def bpsk():
    return digital.chunks_to_symbols_bf([-1, 1])


def outputs_of(jobs):
    """Gives each async block its packet. gr-fec refuses a packet by ending the block's thread."""
    top, sinks = gr.top_block(), [blocks.message_debug() for _ in jobs]
    for (block, packet), sink in zip(jobs, sinks):
        top.msg_connect(block, "out", sink, "store")
        post(block, "in", pdu(packet))
    top.start()
    wait_until(lambda: all(block.empty_p(pmt.intern("in")) for block, _ in jobs))
    top.stop()
    top.wait()
    return [[vector for _, vector in stored(sink)] for sink in sinks]


def coded_length(code, packet_bytes):
    if isinstance(code, reedmuller.packet_code):
        return len(code.encode(bytes(packet_bytes)))
    return -(-8 * packet_bytes // code.k) * code.n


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

    def test_unpacked_async_packets_keep_their_length_at_every_rate(self):
        for rate in ("1/3", "2/3", "3/4", "7/8", "8/9", "27/28", "3/28"):
            scheme = reedmuller.parse_code(f"rate,{rate}")
            packets = [self.random.bytes(size) for size in (*range(1, 30), 1, 100)]
            decoded = exchange(fec.async_decoder(reedmuller.fec_decoder.make(scheme), False, False),
                               [pdu(scheme.encode(each) - 0.5) for each in packets], len(packets))
            for packet, (_, bits) in zip(packets, decoded):
                self.assertSame(bits, np.unpackbits(np.frombuffer(packet, np.uint8)))

    def test_asking_for_the_rate_changes_no_size(self):
        decoder = reedmuller.fec_decoder.make(reedmuller.packet_code(2 / 3))
        for bits in (8, 10, 800, 812):
            decoder.set_frame_size(bits)
            sizes = decoder.get_input_size(), decoder.get_output_size()
            decoder.rate()
            self.assertEqual((decoder.get_input_size(), decoder.get_output_size()), sizes)

    def test_the_arithmetic_of_both_gnu_radios_stays_inside_their_buffers(self):
        # The steps of async_decoder_impl.cc: 3.10.5 truncates its products, and 3.10.12 rounds.
        for code, whole in itertools.product(AWKWARD_CODES, (int, lambda x: int(x + 0.5))):
            decoder = reedmuller.fec_decoder.make(code)
            huge = [words * getattr(code, "n", 24) for words in range(70000, 70100)]
            for length in (*range(1, 1500), *huge):
                checks_mtu = decoder.set_frame_size(whole(length * decoder.rate()))
                if checks_mtu:
                    self.assertGreaterEqual(whole(length * decoder.rate()),
                                            decoder.get_output_size(), (code, length))
                else:  # Then nothing but this refuses a packet above the MTU.
                    self.assertNotEqual(length % decoder.get_input_size(), 0, (code, length))
                tail = decoder.rate() * decoder.get_input_size() - decoder.get_output_size()
                self.assertLess(abs(tail), 0.5, (code, length))
                decoder.set_frame_size(0)

    # The next three are for the address sanitizer too, which sees an overrun by one value.

    def test_the_async_decoder_refuses_packets_above_its_mtu_and_survives_odd_ones(self):
        for code, packed, mtu in itertools.product(AWKWARD_CODES, (False, True), (1, 31)):
            edge = coded_length(code, mtu)
            odd = [0, 1, 7, *range(max(edge - 9, 0), edge + 2), int(8 * mtu / code.rate)]
            oversized = [coded_length(code, 2000), coded_length(code, 2000) + 1]
            jobs = [(fec.async_decoder(reedmuller.fec_decoder.make(code, permutations=1), packed,
                                       False, mtu), self.random.normal(size=length))
                    for length in odd + oversized]
            self.assertEqual(outputs_of(jobs)[len(odd):], [[], []], (code, packed, mtu))

    def test_the_async_encoder_has_room_for_a_packet_as_long_as_its_mtu(self):
        for code, packed, mtu in itertools.product(AWKWARD_CODES, (False, True), (257, 325, 1500)):
            fresh = reedmuller.fec_encoder.make(code)
            if 8 * mtu % getattr(code, "k", 1) == 0:
                self.assertGreaterEqual(int(fresh.rate() * mtu * 8), coded_length(code, mtu))
            most = mtu if packed else 8 * mtu
            jobs = [(fec.async_encoder(reedmuller.fec_encoder.make(code), packed, False, False,
                                       mtu), np.ones(length, np.uint8))
                    for length in (0, 1, 7, most - 1, most, most + 1, 9 * most)]
            self.assertEqual(outputs_of(jobs)[-2:], [[], []], (code, packed, mtu))

    def test_tagged_blocks_give_a_good_packet_after_odd_ones_and_none_above_the_mtu(self):
        for code in AWKWARD_CODES:
            bits = self.random.integers(0, 2, getattr(code, "k", 80), np.uint8)
            word = code.encode(np.packbits(bits).tobytes() if len(bits) == 80 else bits)
            encoder, decoder = objects(code)
            for block, good, expected, oversized in (
                    (fec.tagged_encoder(encoder, 1, 1, "length", 40), bits, word, 400),
                    (fec.tagged_decoder(decoder, 4, 1, "length", 40), word - 0.5, bits, 3500)):
                lengths = [1, 2, 7, 9, 15, 33, 100, len(good) - 1, len(good) + 1]
                packets = [np.resize(good, length) for length in (*lengths, len(good), oversized)]
                starts = np.cumsum([0, *map(len, packets)])
                tags = [tag(at, "length", len(each)) for at, each in zip(starts, packets)]
                top = gr.top_block()
                sink = blocks.vector_sink_b()
                top.connect(source_of(np.concatenate(packets), tags), block, sink)
                top.start()  # It never ends, since gr-fec ends the block's thread.
                wait_until(lambda: block.nitems_read(0) >= starts[-2])
                time.sleep(0.02)
                top.stop()
                top.wait()
                self.assertSame(sink.data()[tags_of(sink, "length")[-1][0]:], expected)
