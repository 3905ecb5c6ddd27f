# SPDX-License-Identifier: GPL-3.0-or-later
"""framer_bb and deframer_ff."""

import itertools
import sys

import numpy as np
from gnuradio import blocks, gr, pdu, reedmuller

from support import Case, pdu as as_pdu, post, stream, tag, tags_of, wait_until

CODE = reedmuller.code(3, 8)
DEFAULT, CCSDS = f"{0x0AA17B6E78637591:064b}", f"{0x1ACFFC1D:032b}"


def signs(word):
    return np.array([2.0 * int(digit) - 1 for digit in word])


def deframe(values, code=CODE, *arguments, **options):
    sink = stream(np.asarray(values, np.float32), reedmuller.deframer_ff(code, *arguments),
                  **options)
    return np.array(sink.data(), np.float32).reshape(-1, code.n)


def missing(sent, found):
    return len(set(map(bytes, np.float32(sent))) - set(map(bytes, found)))


class Framing(Case):
    def signal(self, count, esn0_db, word=DEFAULT, n=CODE.n, gaps=(0,), planted=None):
        """Frames of random bits in noise, and the noisy values of each codeword."""
        parts, starts, length = [], [], 0
        for gap in itertools.islice(itertools.cycle(gaps), count):
            body = self.random.choice([-1.0, 1.0], n)
            if planted is not None:
                body[planted:planted + len(word)] = signs(word)[:n - planted]
            parts += [np.zeros(gap), signs(word), body]
            length += gap + len(word) + n
            starts.append(length - n)
        values = self.random.normal(np.concatenate(parts), (0.5 * 10**(-esn0_db / 10))**0.5)
        return values, values[np.add.outer(starts, np.arange(n))]

    def test_scrambling_is_as_documented_and_is_undone_at_any_rotation(self):
        code, sequence = reedmuller.checked_code(160, 320), [*map(int, f"{0x5D39:015b}")]
        while len(sequence) < 15 + code.n:
            sequence.append(sequence[-15] ^ sequence[-14])
        words = code.encode(np.array([[0] * code.k, self.random.integers(0, 2, code.k)]))
        sent = np.array(stream(words, reedmuller.framer_bb(code, scramble=True)).data())
        self.assertSame(sent.reshape(2, -1),
                        np.c_[[signs(DEFAULT) > 0] * 2, words ^ np.uint8(sequence[15:])])
        symbols = np.pad(2.0 * sent - 1, 2).view(complex)
        for modulation, heard in (("bpsk", -symbols), ("qpsk", 1j * symbols),
                                  ("qpsk", symbols.conj())):
            self.assertSame(deframe(heard.view(float), code, "", modulation, True) > 0, words)

    def test_a_stuck_input_is_no_sure_frame_behind_the_scrambler(self):
        code = reedmuller.checked_code(160, 320)
        for scramble in (False, True):
            stuck = deframe(np.r_[signs(DEFAULT), [-1] * 400], code, "", "bpsk", scramble)
            self.assertEqual(reedmuller.decoder(code).decode(stuck[0]).ok, not scramble)

    def test_the_framer_sends_the_word_and_then_the_codeword(self):
        for n, word in ((256, ""), (37, CCSDS), (21, CCSDS[:-3])):
            code = reedmuller.sized_code(20, n)
            words = self.random.integers(0, 2, (5, n), np.uint8)
            frames = np.hstack([np.tile(signs(word or DEFAULT) > 0, (5, 1)), words])
            for packed, expected in ((False, frames), (True, np.packbits(frames, axis=1))):
                sink = stream(words, reedmuller.framer_bb(code, word, packed),
                              tags=[tag(n, "a", 1)])
                self.assertSame(sink.data(), expected.ravel())
                self.assertEqual(tags_of(sink, "a"), [(expected.shape[1], 1)])

    def test_frames_come_out_exactly_at_any_scale_sign_and_spacing(self):
        values, sent = self.signal(40, 3, gaps=(0, 0, 1, 7, 3000))
        for scale in (1, -1, 2.0**-100, -2.0**100):
            self.assertSame(deframe(scale * values), np.float32(abs(scale) * sent))

    def test_chunks_and_sizes_change_nothing(self):
        for n, word in ((20, DEFAULT), (33, CCSDS[1:]), (4096, CCSDS), (50, (DEFAULT + CCSDS)[3:])):
            code = reedmuller.sized_code(8, n)
            values, sent = self.signal(6, 12, word, n, (0, 5, 200))
            for chunk in (1, 61, 10**8):
                self.assertSame(deframe(values, code, word, chunk=chunk), np.float32(sent))

    def test_qpsk_is_corrected_at_every_rotation_and_mirror(self):
        # With an odd length, every second frame starts in the middle of a symbol.
        for n, word in ((256, DEFAULT), (101, DEFAULT), (64, CCSDS), (64, CCSDS[1:])):
            code = reedmuller.sized_code(8, n)
            values, sent = self.signal(9, 9, word, n, (0, 0, 40))
            symbols = np.pad(values, (0, len(values) % 2)).view(complex)
            for turn, heard in itertools.product((1, 1j, -1, -1j), (symbols, symbols.conj())):
                found = deframe((turn * heard).view(float), code, word, "qpsk")
                self.assertSame(found, np.float32(sent))

    def test_under_one_frame_in_a_hundred_is_missed_at_the_stated_level(self):
        code = reedmuller.code(2, 6)
        for word, modulation, esn0_db in ((DEFAULT, "bpsk", -2.5), (DEFAULT, "qpsk", -2.5),
                                          (CCSDS, "bpsk", 1.5)):
            values, sent = self.signal(4000, esn0_db, word, code.n, (0, 90))
            self.assertLess(missing(sent, deframe(values, code, word, modulation)), 40)

    def test_noise_gives_at_most_five_frames_in_a_million_values(self):
        self.random.standard_normal(12_000_000, np.float32).tofile(self.folder / "noise")
        for word, modulation in (("", "bpsk"), ("", "qpsk"), (CCSDS, "bpsk")):
            top, sink = gr.top_block(), blocks.vector_sink_f()
            top.connect(blocks.file_source(4, str(self.folder / "noise")),
                        reedmuller.deframer_ff(CODE, word, modulation), sink)
            top.run()
            self.assertLessEqual(len(sink.data()) / CODE.n, 60)

    def test_a_sync_word_in_the_data_costs_no_frame(self):
        for place in (0, 100, 192, 200, 230):
            values, sent = self.signal(300, 0, planted=place)
            self.assertEqual(missing(sent, deframe(values)), 0, place)

    def test_a_clean_false_word_just_before_a_weak_frame_does_not_cost_it(self):
        values, sent = self.signal(300, -1.5, gaps=(400,))
        found = deframe(values)
        values.reshape(300, -1)[:, 250:314] = signs(DEFAULT)
        self.assertEqual(missing(sent, deframe(values)), missing(sent, found))

    def test_a_false_word_does_not_cost_a_frame_with_hard_bit_errors(self):
        values, sent = self.signal(1, 100, gaps=(100,))
        values[:64] = signs(DEFAULT)
        values[100:164:16] *= -1
        self.assertEqual(missing(sent, deframe(values)), 0)

    def test_data_that_is_only_like_the_word_adds_no_frame_to_a_clean_link(self):
        values, _ = self.signal(50, 10, planted=70)
        frames = values.reshape(50, -1)
        frames[:, 134:194:5] *= -1  # 12 of the 64 bits differ.
        self.assertSame(deframe(values), np.float32(frames[:, 64:]))

    def test_the_last_frame_leaves_while_the_flowgraph_still_runs(self):
        code = reedmuller.code(1, 4)
        values, sent = self.signal(3, 10, n=code.n)
        top, sink = gr.top_block(), blocks.vector_sink_f()
        source = pdu.pdu_to_tagged_stream(gr.types.float_t)
        post(source, "pdus", as_pdu(values))
        top.connect(source, reedmuller.deframer_ff(code), sink)
        top.start()
        try:
            wait_until(lambda: len(sink.data()) == sent.size)
        finally:
            top.stop()
            top.wait()
        self.assertSame(sink.data(), np.float32(sent).ravel())

    def test_bad_values_leave_the_frames_after_them_whole(self):
        values, sent = self.signal(6, 10, gaps=(100,))
        values.reshape(6, -1)[:, 95] = np.nan, np.inf, -np.inf, 3e38, 1e30, 0
        values[100 + 5] = np.nan
        self.assertSame(deframe(values), np.float32(sent))
        for constant in (0, 1, np.nan):
            self.assertEqual(len(deframe(np.full(3000, constant))), 0)

    def test_tags_stay_on_their_value_or_join_the_next_frame(self):
        values, _ = self.signal(2, 20, gaps=(20000,))
        tags = [tag(5, "gap", 1), tag(15000, "gap", 2), tag(20000, "word", 3),
                tag(20064 + 9, "body", 4), tag(20400, "gap", 5)]
        sink = stream(-values, reedmuller.deframer_ff(CODE), tags=tags, chunk=100)
        self.assertEqual([tags_of(sink, key) for key in ("gap", "word", "body")],
                         [[(0, 2), (256, 5)], [(0, 3)], [(9, 4)]])
        places, correlations = zip(*tags_of(sink, "sync_correlation"))
        self.assertEqual(places, (0, 256))
        self.assertGreater(min(correlations), 0.99)
        self.assertEqual(tags_of(sink, "input_offset"), [(0, 20064), (256, 40384)])

    def test_words_that_cannot_work_are_refused(self):
        for block in (reedmuller.framer_bb, reedmuller.deframer_ff):
            for word, words in ((CCSDS[:16], "too short"), ("0x1ACFFC1D", "0s and 1s"),
                                ("01" * 16, "does not repeat"), ("1" * 2000, "and 1024")):
                with self.assertRaisesRegex(ValueError, words):
                    block(CODE, word)
        with self.assertRaisesRegex(ValueError, "rotated copy"):
            reedmuller.deframer_ff(CODE, "".join(2 * digit for digit in CCSDS), "qpsk")

    def test_hard_bits_get_a_warning(self):
        script = ("from gnuradio import blocks, gr, reedmuller as rm; top = gr.top_block(); "
                  "top.connect(blocks.vector_source_f([0, 1] * 900), "
                  "rm.deframer_ff(rm.code(3, 8)), blocks.null_sink(4)); top.run()")
        done = self.call(f'{sys.executable} -c "{script}" 2>&1')
        self.assertEqual(done.stdout.count("hard bits"), 1)
