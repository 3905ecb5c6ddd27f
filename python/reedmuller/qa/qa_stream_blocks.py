# SPDX-License-Identifier: GPL-3.0-or-later
"""encoder_bb and decoder_fb."""

import unittest

import numpy as np
import pmt
from gnuradio import blocks, digital, gr, reedmuller

from support import Case, null_pmts, post, source_of, stream, tag, tags_of, wait_until

CODE = reedmuller.code(3, 7)


class StreamBlocks(Case):
    def test_a_packet_code_is_sent_to_the_right_block(self):
        for block in (reedmuller.encoder_bb, reedmuller.decoder_fb, reedmuller.framer_bb,
                      reedmuller.deframer_ff):
            with self.assertRaisesRegex(TypeError, "encoder_pdu and decoder_pdu"):
                block(reedmuller.packet_code(0.5))

    def test_results_print_what_was_found(self):
        _, soft = self.frames(CODE, 3, 0.1)
        soft[2] = 0
        decoder = reedmuller.decoder(CODE)
        self.assertEqual(repr(decoder.decode(soft)),
                         "<result: 3 frames of 64 bits, 2 ok, 1 expected to be wrong>")
        self.assertEqual(repr(decoder.decode(soft[2])),
                         "<result: 64 bits, not ok, error_probability 1>")

    def test_last_frame_is_decoded_when_the_stream_ends_for_every_code(self):
        codes = [reedmuller.code(r, m) for m in range(1, 13) for r in range(m + 1)]
        for code in codes + [reedmuller.standard_code("nr", 3, 4096),
                             reedmuller.standard_code("dvbs2")]:
            bits, _ = self.frames(code, 3)
            with self.subTest(code.name):
                sink = stream(bits, reedmuller.encoder_bb(code),
                              digital.chunks_to_symbols_bf([-1, 1]), reedmuller.decoder_fb(code))
                self.assertSame(sink.data(), bits.ravel())

    def test_results_are_the_librarys_at_any_chunk_size(self):
        _, soft = self.frames(CODE, 300, 0.7)
        expected = reedmuller.decoder(CODE).decode(soft, 0.7)
        for chunk in (CODE.k, 1000, 10**6):
            sink, stats = stream(soft, reedmuller.decoder_fb(CODE), port="stats", chunk=chunk,
                                 tags=[tag(0, "noise_variance", 0.7)])
            self.assertSame(sink.data(), expected.bits.ravel())
            self.assertSame([each["frame"] for each in stats], range(300))
            for key in ("metric", "ok", "permutations", "error_probability"):
                self.assertSame([each[key] for each in stats], getattr(expected, key))

    def test_results_can_ride_on_the_output_as_tags(self):
        _, soft = self.frames(CODE, 100, 0.8)
        expected = reedmuller.decoder(CODE, max_error_probability=0.1).decode(soft)
        sink = stream(soft, reedmuller.decoder_fb(CODE, result_tags=True,
                                                  max_error_probability=0.1))
        self.assertSame(expected.ok, expected.error_probability <= 0.1)
        for key in ("ok", "error_probability"):
            self.assertEqual(tags_of(sink, key),
                             list(zip(range(0, 100 * CODE.k, CODE.k), getattr(expected, key))))
        self.assertEqual(stream(soft, reedmuller.decoder_fb(CODE)).tags(), [])

    def test_a_frame_does_not_wait_for_the_next(self):
        bits, soft = self.frames(CODE, 1)

        class OneFrame(gr.sync_block):
            def work(self, _, outputs):
                rest = soft[0, self.nitems_written(0):]
                outputs[0][:len(rest)] = rest
                return len(rest)

        top, source = gr.top_block(), OneFrame("one_frame", None, [np.float32])
        sink = blocks.vector_sink_b()
        top.connect(source, reedmuller.noise_estimator_ff(), reedmuller.decoder_fb(CODE), sink)
        top.start()
        self.addCleanup(lambda: (top.stop(), top.wait(), source))
        wait_until(lambda: sink.data() == bits[0].tolist())

    def test_tags_move_with_their_frame(self):
        code = reedmuller.code(3, 8)
        bits, soft = self.frames(code, 400)
        frames = (0, 1, 399)
        sink = stream(bits, reedmuller.encoder_bb(code),
                      tags=[tag(i * code.k, "x", i) for i in frames])
        self.assertEqual(tags_of(sink, "x"), [(i * code.n, i) for i in frames])
        decoder = reedmuller.decoder_fb(code)
        sink = stream(soft, decoder, tags=[tag(i * code.n + 255, "x", i) for i in frames])
        self.assertEqual(tags_of(sink, "x"), [(i * code.k + 92, i) for i in frames])
        self.assertEqual(decoder.relative_rate(), code.k / code.n)

    def test_a_frame_tag_realigns(self):
        bits, soft = self.frames(CODE, 6)
        parts = [soft[0, :50], soft[1], soft[2], soft[3, :127], soft[4, :1], soft[5]]
        starts = np.cumsum([len(part) for part in parts])[[0, 2, 3, 4]]
        tags = [tag(start, "start", True) for start in starts] + [tag(3, "early", 1)]
        for chunk in (CODE.k, 10**6):
            sink = stream(np.concatenate(parts), reedmuller.decoder_fb(CODE, frame_tag="start"),
                          tags=tags, chunk=chunk)
            self.assertSame(sink.data(), bits[[1, 2, 5]].ravel())
            self.assertEqual(tags_of(sink, "start"), [(0, True), (2 * CODE.k, True)])
            self.assertEqual(tags_of(sink, "early"), [(0, 1)])

    def test_noise_tags_hold_from_their_frame_and_bad_ones_are_ignored(self):
        bits, soft = self.frames(CODE, 8, 0.1)
        values = [0.25, "loud", -1.0, np.nan, 1e300, pmt.PMT_NIL, 2]
        tags = [tag((i + 1) * CODE.n, "noise_variance", value) for i, value in enumerate(values)]
        sink, stats = stream(soft, reedmuller.decoder_fb(CODE), tags=tags, port="stats")
        self.assertSame(sink.data(), bits.ravel())
        self.assertSame([each["noise_variance"] for each in stats], [0] + [0.25] * 6 + [2])
        self.assertEqual(stats[1]["threshold"], reedmuller.decoder(CODE).threshold(0.25))

    @unittest.skipUnless(null_pmts(), "this GNU Radio refuses None itself")
    def test_none_in_a_tag_is_ignored(self):
        bits, soft = self.frames(CODE, 2, 0.1)
        empty = tag(0, "noise_variance", 1)
        empty.value = None
        self.assertSame(stream(soft, reedmuller.decoder_fb(CODE), tags=[empty]).data(),
                        bits.ravel())

    def test_stats_to_streams_keeps_the_last_value_that_was_a_number(self):
        top, sink = gr.top_block(), blocks.vector_sink_f()
        block = reedmuller.stats_to_streams(["ok"])
        top.connect(block, sink)
        top.start()
        self.addCleanup(lambda: (top.stop(), top.wait()))
        for value in (pmt.PMT_T, pmt.from_uint64(2), pmt.from_double(0.5), pmt.intern("x"),
                      *null_pmts()):
            post(block, "stats", pmt.dict_add(pmt.make_dict(), pmt.intern("ok"), value))
        expected = [1, 2, 0.5, 0.5] + [0.5] * len(null_pmts())
        wait_until(lambda: len(sink.data()) == len(expected))
        self.assertSame(sink.data(), expected)

    def test_messages_and_setters_act_while_running(self):
        decoder, top = reedmuller.decoder_fb(CODE), gr.top_block()
        source = source_of(self.frames(CODE, 4, 0.1)[1])
        source.set_repeat(True)
        top.connect(source, decoder, blocks.null_sink(1))
        top.start()
        self.addCleanup(lambda: (top.stop(), top.wait()))
        for variance, message in [
            (2, pmt.from_long(2)),
            (3, pmt.cons(pmt.intern("noise_variance"), pmt.from_double(3))),
            (4, pmt.to_pmt({"noise_variance": 4.0, "amplitude": 5.0})),
        ]:
            for rubbish in (pmt.PMT_NIL, pmt.intern("x"), pmt.to_pmt({"amplitude": "x"}),
                            pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.from_double(-1)):
                post(decoder, "noise", rubbish)
            for null in null_pmts():
                for rubbish in (null, pmt.cons(pmt.intern("amplitude"), null),
                                pmt.dcons(pmt.cons(null, null), pmt.PMT_NIL)):
                    post(decoder, "noise", rubbish)
            post(decoder, "noise", message)
            wait_until(lambda: decoder.noise_variance() == variance)
        self.assertEqual(decoder.threshold(), reedmuller.decoder(CODE).threshold(4, 5))
        decoder.set_noise_variance(0.5)
        with self.assertRaisesRegex(ValueError, "not negative"):
            decoder.set_noise_variance(-1)
        self.assertEqual(decoder.noise_variance(), 0.5)
