# SPDX-License-Identifier: GPL-3.0-or-later
"""noise_estimator_ff and noise_estimator_cf."""

import pickle

import numpy as np
from gnuradio import reedmuller

from support import Case, stream, tags_of


class NoiseBlocks(Case):
    def bpsk(self, count, amplitude, variance):
        signs = self.random.choice([-1, 1], count)
        return self.random.normal(amplitude * signs, variance**0.5).astype(np.float32)

    def assertLevel(self, sink, amplitude, variance):
        self.assertAlmostEqual(tags_of(sink, "amplitude")[-1][1] / amplitude, 1, delta=0.03)
        self.assertAlmostEqual(tags_of(sink, "noise_variance")[-1][1] / variance, 1, delta=0.05)

    def test_samples_pass_unchanged_and_tags_fall_on_frames_at_any_chunk_size(self):
        samples = self.bpsk(100000, 3, 4)
        sink, messages = stream(samples, reedmuller.noise_estimator_ff(93), port="noise")
        self.assertSame(sink.data(), samples)
        self.assertLevel(sink, 3, 4)
        tags = tags_of(sink, "noise_variance")
        self.assertEqual({offset % 93 for offset, _ in tags}, {0})
        self.assertEqual([value for _, value in tags], [m["noise_variance"] for m in messages])
        in_pieces = stream(samples, reedmuller.noise_estimator_ff(93), chunk=77)
        self.assertEqual(tags_of(in_pieces, "noise_variance"), tags)

    def test_complex_bpsk_gives_the_real_part(self):
        real = self.bpsk(100000, 1, 2.5)
        for imaginary in (self.bpsk(len(real), 0, 2.5), 0):
            sink = stream(real + 1j * imaginary, reedmuller.noise_estimator_cf())
            self.assertSame(sink.data(), real)
            snr = tags_of(sink, "amplitude")[-1][1]**2 / tags_of(sink, "noise_variance")[-1][1]
            self.assertAlmostEqual(10 * np.log10(snr), -4, delta=0.8)

    def test_qpsk_gives_two_soft_values_a_symbol(self):
        soft = self.bpsk(100000, 0.7, 0.2)
        sink = stream(soft.view(np.complex64), reedmuller.noise_estimator_cf(255, 65536, "qpsk"))
        self.assertSame(sink.data(), soft)
        self.assertLevel(sink, 0.7, 0.2)

    def test_it_recovers_from_silence_and_rubbish(self):
        rubbish = self.random.integers(0, 2**32, 20000, np.uint32).view(np.float32)
        samples = np.concatenate([np.zeros(20000, np.float32), rubbish, self.bpsk(30000, 1, 0.1)])
        sink = stream(samples, reedmuller.noise_estimator_ff())
        for key in ("noise_variance", "amplitude", "uncertainty_db"):
            self.assertTrue(np.isfinite(tags_of(sink, key)).all())
        self.assertLevel(sink, 1, 0.1)

    def test_the_decoder_follows_a_fade_through_the_tags(self):
        code = reedmuller.code(3, 7)
        bits, clean = self.frames(code, 4000)
        gains = np.repeat([3.16, 1], 2000)[:, None]
        soft = (gains * clean + self.random.normal(0, 0.7, clean.shape)).astype(np.float32)
        sink, stats = stream(soft, reedmuller.noise_estimator_ff(code.n),
                             reedmuller.decoder_fb(code), port="stats")
        self.assertLess((np.reshape(sink.data(), bits.shape) != bits).any(axis=1).sum(), 6)
        self.assertLess(np.mean([each["permutations"] for each in stats[2100:]]), 3)
        self.assertTrue(all(each["ok"] for each in stats[2100:]))

    def test_bad_parameters_are_refused(self):
        with self.assertRaisesRegex(ValueError, "between 1 and"):
            reedmuller.noise_estimator_ff(0)
        with self.assertRaisesRegex(ValueError, "between 16 and"):
            reedmuller.noise_estimator_cf(window=-1)
        with self.assertRaisesRegex(ValueError, "qpsk"):
            reedmuller.noise_estimator_cf(modulation="8psk")

    def test_a_noise_level_pickles(self):
        level = reedmuller.estimate_noise(self.bpsk(5000, 2, 0.5))
        self.assertEqual(repr(pickle.loads(pickle.dumps(level))), repr(level))
