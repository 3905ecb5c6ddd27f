# SPDX-License-Identifier: GPL-3.0-or-later
"""A second run is as good as the first, however the first one was cut off."""

import itertools
import os
import tempfile
import time

import numpy as np
from gnuradio import blocks, gr, reedmuller
from support import Case, pdu, post, source_of, stored, tag, tags_of, wait_until

CODE = reedmuller.checked_code(160, 320)


def stop_and_start(top):
    top.stop()
    top.wait()
    top.start()


def lock_and_unlock(top):
    top.lock()
    top.unlock()


class valve(gr.basic_block):
    """Lets a number of items through in each run, and then holds back the blocks before it.

    It calls `rewind` at each start, the only time when no block is at work: lock() does not wait.
    """

    def __init__(self, dtype, counts, *rewind):
        super().__init__("valve", [dtype], [dtype])
        self.counts, self.rewind = iter(counts), rewind

    def start(self):
        for call in self.rewind:
            call()
        self.allowed = next(self.counts)
        return True

    def forecast(self, noutput_items, ninputs):
        return [1]

    def general_work(self, inputs, outputs):
        count = min(len(inputs[0]), len(outputs[0]), self.allowed)
        self.allowed -= count
        outputs[0][:count] = inputs[0][:count]
        self.consume_each(count)
        if count == 0:
            time.sleep(0.001)
        return count


class Restart(Case):
    def setUp(self):
        """GNU Radio logs to the standard output or the standard error, by its version."""
        super().setUp()
        self.log = tempfile.TemporaryFile()
        for number in (1, 2):
            self.addCleanup(os.dup2, os.dup(number), number)
            os.dup2(self.log.fileno(), number)

    def tearDown(self):
        self.log.seek(0)
        self.assertEqual(self.log.read().decode(), "")
        self.log.close()

    def runs(self, restart, source, chain, sink, count):
        """Yields three times, when `count` items have reached the sink in a new run."""
        gate = valve(np.uint8, itertools.repeat(count), source.rewind, sink.reset)
        top = gr.top_block()
        top.connect(source, *chain, gate, sink)
        top.start()
        try:
            for _ in range(3):
                wait_until(lambda: len(sink.data()) == count)
                time.sleep(0.05)  # The buffers fill.
                yield
                restart(top)
        finally:
            top.stop()
            top.wait()

    def test_the_stream_blocks_give_the_same_again(self):
        codes = (CODE, reedmuller.sized_code(50, 4095))
        for restart, code in itertools.product((stop_and_start, lock_and_unlock), codes):
            bits = self.random.integers(0, 2, 23 * code.k)
            source, sink = blocks.vector_source_b(bits.tolist(), True), blocks.vector_sink_b()
            chain = (reedmuller.encoder_bb(code), reedmuller.framer_bb(code, scramble=True),
                     blocks.char_to_float(), blocks.add_const_ff(-0.5),
                     reedmuller.deframer_ff(code, scramble=True),
                     reedmuller.noise_estimator_ff(code.n), reedmuller.decoder_fb(code))
            first = None
            for _ in self.runs(restart, source, chain, sink, len(bits)):
                self.assertSame(sink.data(), bits)
                tags = [tags_of(sink, key) for key in ("input_offset", "amplitude")]
                first = first or tags
                self.assertEqual(tags, first)

    def test_a_level_that_was_given_stays_and_a_measured_one_goes(self):
        soft = self.random.normal(3, 1, 40 * CODE.n)
        source, decoder = source_of(soft), reedmuller.decoder_fb(CODE)
        top = gr.top_block()
        top.connect(source, reedmuller.noise_estimator_ff(CODE.n), decoder, blocks.null_sink(1))
        for given in (0, 0.25):
            decoder.set_noise_variance(given)
            source.set_data(soft.tolist())
            top.run()
            self.assertAlmostEqual(decoder.amplitude(), 3, delta=0.1)
            source.set_data([0.0])  # Less than a frame.
            top.run()
            self.assertEqual((decoder.noise_variance(), decoder.amplitude()), (given, 1))

    def test_many_decoders_start_together_with_no_warning(self):
        top, code = gr.top_block(), reedmuller.code(1, 3)
        chains = [(source_of(np.ones(code.n)), reedmuller.decoder_fb(code), blocks.vector_sink_b())
                  for _ in range(12)]
        for chain in chains:
            top.connect(*chain)
        for _ in range(200):
            top.run()
            for source, _, _ in chains:
                source.rewind()
        self.assertEqual([len(sink.data()) for _, _, sink in chains], [200 * code.k] * 12)

    def test_a_decoder_follows_when_the_other_reader_of_its_input_comes_and_goes(self):
        bits = self.random.integers(0, 2, (40, CODE.k))
        source, sink = source_of(2.0 * CODE.encode(bits) - 1), blocks.vector_sink_b()
        source.set_repeat(True)
        other, changes = blocks.null_sink(4), itertools.cycle(("connect", "disconnect"))

        def rewire(top):
            top.lock()
            getattr(top, next(changes))(source, other)
            top.unlock()

        for _ in self.runs(rewire, source, [reedmuller.decoder_fb(CODE)], sink, bits.size):
            self.assertSame(sink.data(), bits.ravel())

    def test_the_tags_of_dropped_items_do_not_reach_the_next_run(self):
        top, sink = gr.top_block(), blocks.vector_sink_b()
        source = source_of(np.ones(CODE.n), [tag(0, "old", 1), tag(9, "frame", 1)])
        top.connect(source, reedmuller.decoder_fb(CODE, frame_tag="frame"), sink)
        top.run()
        source.set_data([1] * CODE.n, [])
        top.run()
        self.assertEqual((len(sink.data()), tags_of(sink, "old")), (CODE.k, []))

    def test_a_burst_that_was_cut_is_sent_again_whole(self):
        packet, code = bytes(range(250)) * 4, reedmuller.packet_code(1 / 4)
        burst = reedmuller.burst_modulator(code).modulate(packet)
        for restart in (stop_and_start, lock_and_unlock):
            top, sink = gr.top_block(), blocks.vector_sink_c()
            sender = reedmuller.burst_tx(code, continuous=False)
            gate = valve(np.complex64, (1000, 10**9), sink.reset)
            top.connect(sender, gate, sink)
            top.start()
            post(sender, "in", pdu(list(packet)))
            wait_until(lambda: len(sink.data()) == 1000)
            restart(top)
            wait_until(lambda: tags_of(sink, "tx_eob"))
            top.stop()
            top.wait()
            self.assertSame(np.complex64(sink.data()), burst)
            self.assertEqual(tags_of(sink, "tx_sob"), [(0, True)])

    def test_the_burst_receiver_forgets_the_last_run_but_not_its_tuning(self):
        burst = reedmuller.burst_modulator(reedmuller.packet_code(1 / 2), 8).modulate(b"again")
        samples = np.concatenate([np.zeros(500), burst, burst[:len(burst) * 3 // 4]])
        samples = samples * np.exp(0.5j * np.pi * np.arange(len(samples)))
        for restart in (stop_and_start, lock_and_unlock):
            top, debug = gr.top_block(), blocks.message_debug()
            source = blocks.vector_source_c(samples.tolist(), True)
            gate = valve(np.complex64, [len(samples)] * 2, source.rewind)
            receiver = reedmuller.burst_rx(sample_rate=8000, symbol_rate=1000)
            receiver.set_offset(2000)
            top.connect(source, gate, receiver)
            top.msg_connect(receiver, "stats", debug, "store")
            top.start()
            wait_until(lambda: debug.num_messages() == 1 and gate.allowed == 0)
            restart(top)
            wait_until(lambda: debug.num_messages() >= 2 and gate.allowed == 0)
            top.stop()
            top.wait()
            first, *later = stored(debug)
            self.assertTrue(first["ok"])
            self.assertEqual([(one["ok"], one["offset"]) for one in later],
                             [(True, first["offset"])])
