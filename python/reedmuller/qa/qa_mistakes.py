# SPDX-License-Identifier: GPL-3.0-or-later
"""Real demappers, limits on the scheduler, and what users get wrong."""

import re
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, fec, gr, reedmuller

from support import Case, exchange, pdu, source_of, stream, tag, tags_of

CODE = reedmuller.code(3, 8)
FLOWGRAPH = """
from gnuradio import blocks, gr, reedmuller
code, top = reedmuller.code(3, 8), gr.top_block()
top.connect({}, blocks.null_sink(1))
top.run(1000)
"""


class Demappers(Case):
    def check_ok(self, soft, bits, **options):
        sink, stats = stream(soft.astype(np.float32), reedmuller.noise_estimator_ff(CODE.n, 4096),
                             reedmuller.decoder_fb(CODE, **options), port="stats")
        right = (np.reshape(sink.data(), bits.shape) == bits).all(axis=1)
        self.assertGreater(right.mean(), 0.8)
        self.assertGreaterEqual(np.array([each["ok"] for each in stats])[right].mean(), 0.99)

    def test_right_frames_stay_ok_behind_gnu_radios_soft_demapper(self):
        bits = self.random.integers(0, 2, (300, CODE.k))
        coded = CODE.encode(bits).ravel()
        order = self.random.permutation(len(coded))
        levels = np.array([-3, -1, 3, 1])
        gray = digital.constellation_calcdist((levels[:, None] + 1j * levels).ravel(), [], 4, 1,
                                              digital.constellation.NO_NORMALIZATION)
        for made, ebn0_db in ((digital.constellation_bpsk(), 4), (digital.constellation_qpsk(), 4),
                              (digital.constellation_8psk(), 6), (gray, 6)):
            constellation, width = made.base(), made.bits_per_symbol()
            demapper = digital.constellation_soft_decoder_cf
            # Which point has which bits depends on the release.
            points = np.array(constellation.points())
            labels = np.reshape(stream(points, demapper(constellation)).data(), (-1, width)) > 0
            weights = 1 << np.arange(width)
            sent = points[np.argsort(labels @ weights)][coded[order].reshape(-1, width) @ weights]
            for more_db in (0, 5):
                density = np.mean(abs(points)**2) * CODE.n / CODE.k / width / 10**(
                    (ebn0_db + more_db) / 10)
                noise = self.random.normal(0, (density / 2)**0.5, 2 * len(sent)).view(complex)
                soft = np.empty(len(coded))
                soft[order] = stream(sent + noise, demapper(constellation)).data()
                for preset in ("default", "paper"):
                    with self.subTest(width=width, more_db=more_db, preset=preset):
                        self.check_ok(soft, bits, preset=preset)

    def test_right_frames_stay_ok_when_clipped_squashed_or_rounded(self):
        for variance in (0.55, 0.25, 0.2):
            bits, soft = self.frames(CODE, 400, variance)
            for index, changed in enumerate((
                    soft.clip(-1, 1), soft.clip(-0.5, 0.5), soft.clip(-1.5, 1.5), np.tanh(soft),
                    np.tanh(soft / variance), soft.round(), (3 * soft).round().clip(-3, 3),
                    np.floor(2 * soft).clip(-2, 1) + 0.5, np.sign(soft))):
                with self.subTest(variance=variance, index=index):
                    self.check_ok(changed, bits)

    def test_a_fading_signal_is_not_given_up_as_noise(self):
        bits, clean = self.frames(CODE, 400)
        gain = self.random.exponential(1, clean.shape)**0.5
        self.check_ok(gain * self.random.normal(gain * clean, 0.75), bits)


class Mistakes(Case):
    def warnings(self, chain):
        done = self.call(sys.executable, input=FLOWGRAPH.format(chain))
        return [line for line in (done.stdout + done.stderr).splitlines() if "warn" in line.lower()]

    def test_hard_bits_get_one_warning_and_are_not_ok(self):
        hard = CODE.encode(self.frames(CODE, 50)[0]).astype(np.float32)
        chain = "blocks.vector_source_f([%s] * 20000), reedmuller.decoder_fb(code)"
        warning, = self.warnings(chain % "0, 1, 1")
        self.assertIn("2 * bit - 1", warning)
        self.assertEqual(self.warnings(chain % "0, 1, -1"), [])
        with self.assertWarnsRegex(Warning, "2 . bit - 1"):
            self.assertFalse(reedmuller.decoder(CODE).decode(hard).ok.any())

    def test_packed_bytes_get_one_warning(self):
        chain = "blocks.vector_source_b([%s] * 5000), reedmuller.encoder_bb(code)"
        warning, = self.warnings(chain % "1, 200")
        self.assertIn("pack", warning)
        self.assertEqual(self.warnings(chain % "1, 0"), [])

    def test_a_packet_that_does_not_fit_a_fecapi_code_gets_one_warning(self):
        script = """
import numpy as np
from gnuradio import blocks, fec, gr, reedmuller
from support import pdu, pmt, post, stream, tag, wait_until
make = lambda: reedmuller.fec_encoder.make(reedmuller.code(3, 8))
for size in (93, 20):
    print("size", size, flush=True)
    stream(np.zeros(size, int), fec.tagged_encoder(make(), 1, 1, "n"), tags=[tag(0, "n", size)])
    for packed in (False, True):
        top, block = gr.top_block(), fec.async_encoder(make(), packed)
        top.msg_connect(block, "out", blocks.message_debug(), "store")
        for _ in range(1 + packed):
            post(block, "in", pdu(np.zeros(size, np.uint8)))
        top.start()
        wait_until(lambda: block.empty_p(pmt.intern("in")))
        top.stop()
        top.wait()
"""
        said = self.call(f"PYTHONPATH=$PYTHONPATH:{Path(__file__).parent} {sys.executable} - 2>&1",
                         input=script).stdout
        self.assertEqual([len(re.findall("93 message bits.*PDU Encoder", part))
                          for part in said.split("size 20")], [0, 3], said)

    def test_a_limit_on_items_below_one_frame_is_survived(self):
        bits, soft = self.frames(CODE, 10)
        for block, given, expected in ((reedmuller.encoder_bb(CODE), bits, CODE.encode(bits)),
                                       (reedmuller.decoder_fb(CODE), soft, bits)):
            self.assertSame(stream(given, block, chunk=5).data(), expected.ravel())

    def test_a_users_limit_on_a_buffer_stands(self):
        top, source = gr.top_block(), source_of(np.ones(4096))
        estimator = reedmuller.noise_estimator_ff(256)
        for block in (source, estimator):
            block.set_max_output_buffer(1024)
        top.connect(source, estimator, reedmuller.decoder_fb(CODE), blocks.null_sink(1))
        top.run()
        self.assertEqual([source.max_output_buffer(0), estimator.max_output_buffer(0)], [1024] * 2)

    def test_the_blocks_that_feed_a_decoder_have_large_buffers_on_every_start(self):
        class Waiting(gr.sync_block):
            """Takes nothing until more has piled up than a default buffer holds."""

            def work(self, inputs, _):
                self.most = max(self.most, len(inputs[0]))
                time.sleep(0.001)
                return len(inputs[0]) * (self.most >= 2**17 or time.monotonic() > self.deadline)

        frame = stream([0] * CODE.n, reedmuller.framer_bb(CODE)).data()
        for block in (reedmuller.noise_estimator_ff(256), reedmuller.deframer_ff(CODE)):
            top, sink = gr.top_block(), Waiting("waiting", [np.float32], None)
            source = source_of(np.tile(2.0 * np.array(frame) - 1, 2**18 // CODE.n))
            top.connect(source, block, sink)
            for _ in range(2):
                sink.most, sink.deadline = 0, time.monotonic() + 20
                source.rewind()
                top.run()
                self.assertGreaterEqual(sink.most, 2**17)

    def test_each_tag_comes_back_on_its_own_bit(self):
        for code in (CODE, reedmuller.code(6, 7), reedmuller.sized_code(5, 77)):
            places = range(3 * code.k)
            sink = stream(np.zeros(len(places), int), reedmuller.encoder_bb(code),
                          digital.chunks_to_symbols_bf([-1, 1]), reedmuller.decoder_fb(code),
                          tags=[tag(i, "bit", i) for i in places])
            self.assertEqual(tags_of(sink, "bit"), list(zip(places, places)))

    def test_the_packed_async_decoder_gets_lengths_that_round_down(self):
        for code in (reedmuller.standard_code("lte20", 7), reedmuller.sized_code(13, 49)):
            frames = [self.frames(code, 8 * count) for count in range(1, 40)]
            decoder = fec.async_decoder(reedmuller.fec_decoder.make(code), True, False, 1500)
            decoded = exchange(decoder, [pdu(soft) for _, soft in frames], len(frames))
            for (bits, _), (_, packet) in zip(frames, decoded):
                self.assertSame(packet, np.packbits(bits))
