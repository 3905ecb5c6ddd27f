# SPDX-License-Identifier: GPL-3.0-or-later
"""The calls on NumPy arrays."""

import sys
import threading

import numpy as np
from gnuradio import fec, reedmuller

from support import Case, stream


class Library(Case):
    def test_leading_axes_are_kept(self):
        code = reedmuller.code(r=2, m=5)
        for shape in ((), (0,), (3,), (2, 3)):
            bits = self.random.integers(0, 2, shape + (code.k,))
            result = reedmuller.decoder(code).decode(2.0 * code.encode(bits) - 1, 0.1)
            self.assertSame(result.bits, bits)
            self.assertSame(result.codewords, code.encode(bits))
            for column in (result.metric, result.ok, result.permutations, result.operations):
                self.assertEqual(column.shape, shape)

    def test_gnu_radios_polar_encoder_gives_our_columns_bit_reversed(self):
        for r, m in ((1, 5), (2, 5), (3, 8), (4, 10)):  # VOLK 2.5 is wrong below n = 32.
            code = reedmuller.code(r, m)
            frozen = [row for row in range(code.n) if bin(row).count("1") < m - r]
            polar = fec.polar_encoder.make(code.n, code.k, frozen, [0] * len(frozen), False)
            bits, _ = self.frames(code, 5)
            theirs = np.reshape(stream(bits, fec.encoder(polar, 1, 1)).data(), (5, code.n))
            reverse = [int(f"{i:0{m}b}"[::-1], 2) for i in range(code.n)]
            self.assertSame(code.encode(bits)[:, reverse], theirs)

    def test_strided_and_integer_input_decodes(self):
        code = reedmuller.code(3, 7)
        bits, soft = self.frames(code, 8, 0.1)
        decoder = reedmuller.decoder(code)
        self.assertSame(decoder.decode(np.asfortranarray(soft)[::2]).bits, bits[::2])
        self.assertSame(decoder.decode((soft * 30).astype(np.int8)).bits, bits)

    def test_each_frame_may_have_its_own_noise_level(self):
        code = reedmuller.code(3, 7)
        _, soft = self.frames(code, 2, 0.3)
        decoder = reedmuller.decoder(code, preset="paper")
        self.assertSame(decoder.decode(soft, [0.3, 0.003]).ok, [True, False])

    def test_options_override_the_preset_and_can_be_read_back(self):
        code = reedmuller.code(3, 8)
        options = reedmuller.decoder(code, preset="paper", seed=np.int64(5), engine=None).options
        self.assertEqual(options, options | {
            "permutations": 256, "group": "layers", "fast_nodes": False, "engine": "volk",
            "branch_and_bound": True, "threshold_probability": 5e-4, "repetitions": 8,
            "seed": 5, "threads": 1})
        self.assertEqual(reedmuller.decoder(code, **options).options, options)

    def test_other_threads_run_during_a_batch(self):
        code = reedmuller.code(3, 8)
        decoder, soft = reedmuller.decoder(code), self.frames(code, 15000, 100)[1]
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)  # Now only a call that releases the GIL lets us in.
        finished = []
        thread = threading.Thread(target=lambda: finished.append(decoder.decode(soft)))
        thread.start()
        self.assertFalse(finished)
        thread.join()

    def test_bad_input_names_what_would_work(self):
        code = reedmuller.code(1, 3)
        decode = reedmuller.decoder(code).decode
        for error, words, call in [
            (ValueError, r"\(\.\.\., 4\)", lambda: code.encode([0, 1, 0])),
            (ValueError, "0 or 1", lambda: code.encode([0, 1, 256, 0])),
            (TypeError, "integers", lambda: code.encode([0.5] * 4)),
            (ValueError, r"\(\.\.\., 8\)", lambda: decode(np.ones(16))),
            (TypeError, "real and signed", lambda: decode(np.ones(8, complex))),
            (TypeError, "real and signed", lambda: decode(np.ones(8, np.uint8))),
            (ValueError, "not negative", lambda: decode(np.ones(8), -1)),
            (ValueError, "finite", lambda: decode(np.ones(8), np.nan)),
            (ValueError, "finite", lambda: decode(np.ones(8), 1, np.inf)),
            (ValueError, "each frame", lambda: decode(np.ones((3, 8)), [1, 1])),
            (TypeError, "choose from", lambda: reedmuller.decoder(code, list_size=4)),
            (ValueError, "whole number", lambda: reedmuller.decoder(code, permutations=2.5)),
            (ValueError, "at least one", lambda: reedmuller.decoder(code, allowed_messages=[])),
            (ValueError, "clt", lambda: reedmuller.metric_threshold(8, 1, 0.1, "guess")),
            (ValueError, "between 3 and 11", lambda: reedmuller.standard_code("nr", k=2)),
        ]:
            with self.assertRaisesRegex(error, words):
                call()

    def test_an_unknown_instruction_set_lists_the_known_ones(self):
        done = self.call(f"REEDMULLER_ISA=mmx {sys.executable} -c "
                         "'from gnuradio import reedmuller; reedmuller.instruction_set()'", 1)
        self.assertIn(reedmuller.instruction_set(), done.stderr)
