# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst link."""

import hashlib
import os
import pickle
import sys

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, reedmuller
from scipy import signal

import reference_burst
from support import Case, pdu, post, source_of, stored, stream, tags_of, wait_until

CODE = reedmuller.code(3, 8)


def receive(samples, code=CODE, sps=4):
    demodulator = reedmuller.burst_demodulator(code, sps)
    return demodulator.process(samples) + demodulator.flush()


def packets_in(samples, code=CODE, sps=4):
    return [burst.packet for burst in receive(samples, code, sps) if not burst.error]


class Burst(Case):
    def send(self, count, size=32, code=CODE, sps=4, modulation="bpsk"):
        packets = [self.random.bytes(size) for _ in range(count)]
        modulator = reedmuller.burst_modulator(code, sps, modulation)
        return packets, [modulator.modulate(packet) for packet in packets]

    def noise(self, count):
        return self.random.standard_normal(2 * count, np.float32).view(np.complex64)

    def channel(self, bursts, esn0_db, offset, ppm):
        gain = 10**self.random.uniform(-3, 3)
        model = channels.channel_model(gain / 10**(esn0_db / 20), offset / 4, 1 + ppm * 1e-6,
                                       [gain * np.exp(7j * self.random.random())], 1)
        delay = np.zeros(self.random.integers(1000))
        return np.array(stream(np.concatenate([delay, *bursts]), model).data())

    def test_format_1_is_as_documented(self):
        tiny = reedmuller.code(1, 3)
        for code, qpsk, sps in ((CODE, False, 4), (CODE, True, 3), (tiny, True, 2)):
            modulator = reedmuller.burst_modulator(code, sps, "qpsk" if qpsk else "bpsk")
            packet = self.random.bytes(2000)
            expected = reference_burst.samples(reference_burst.symbols(code, packet, qpsk), sps)
            np.testing.assert_allclose(modulator.modulate(packet), expected, atol=1e-4)
            self.assertEqual(packets_in(expected, code, sps), [packet])

    def test_format_1_matches_its_test_vector(self):
        signs = np.packbits(reference_burst.symbols(CODE, b"Reed-Muller").real > 0).tobytes()
        self.assertEqual(hashlib.sha256(signs).hexdigest(),
                         "1f82820253cc95bff5037f92c0301f9165906995da9b4b78502aa1acbc3633f4")

    def test_it_works_within_half_a_decibel_of_perfect_synchronisation(self):
        # With perfect synchronisation 1% of packets fail at -2.7 dB, and at 0.3 dB for QPSK.
        for modulation, esn0_db in (("bpsk", -2.2), ("qpsk", 0.8)):
            lost = 0
            for offset, ppm in ((-0.05, 50), (0.05, -50), (0.0129, 0)):
                packets, bursts = self.send(100, modulation=modulation)
                found = receive(self.channel(bursts, esn0_db, offset, ppm))
                lost += len(set(packets) - {burst.packet for burst in found})
                self.assertAlmostEqual(np.mean([b.esn0_db for b in found]), esn0_db, delta=0.25)
                self.assertAlmostEqual(np.median([b.frequency_offset for b in found]), offset,
                                       delta=1e-4)
            self.assertLessEqual(lost, 3)

    def test_the_longest_packets_hold_lock(self):
        for modulation, esn0_db, ppm in (("bpsk", -1, 50), ("qpsk", 2, -50)):
            packets, bursts = self.send(2, 4095, modulation=modulation)
            self.assertEqual(packets_in(self.channel(bursts, esn0_db, 0.05, ppm)), packets)

    def test_bursts_30_db_apart_follow_each_other_without_a_gap(self):
        packets, bursts = self.send(40)
        # The silence and the tails of the pulses are cut off.
        samples = np.concatenate([burst[12:-76] * (31.6 if i % 2 else 1)
                                  for i, burst in enumerate(bursts)])
        self.assertEqual(packets_in(samples + 0.6 * self.noise(len(samples))), packets)

    def test_dc_fading_and_phase_noise_are_followed(self):
        packets, bursts = self.send(20, 256)
        samples = np.concatenate(bursts)
        time = np.arange(len(samples))
        phase = np.cumsum(self.random.normal(0, np.radians(0.5), len(samples)))
        faded = samples * np.exp(1j * phase) * (1 + 0.5 * np.sin(time / 3000))
        self.assertEqual(packets_in(faded + 2 + 0.5 * self.noise(len(samples))), packets)

    def test_noise_tones_and_rubbish_give_nothing_and_do_no_harm(self):
        packets, bursts = self.send(1)
        rubbish = self.random.integers(0, 2**32, 200000, np.uint32).view(np.complex64)
        tone = np.exp(0.01j * np.arange(100000)).astype(np.complex64)
        silence = np.zeros(9000, np.complex64)
        found = receive(np.concatenate([self.noise(3000000), tone, rubbish, silence, *bursts]))
        self.assertEqual([burst.packet for burst in found], packets)

    def test_any_code_rate_and_chunking_work(self):
        for code, sps, size in ((reedmuller.code(0, 1), 2, 0), (reedmuller.code(1, 12), 5, 9),
                                (reedmuller.standard_code("tetra"), 64, 1)):
            packets, bursts = self.send(2, size, code, sps)
            demodulator = reedmuller.burst_demodulator(code, sps)
            found = [burst for chunk in np.array_split(np.concatenate(bursts), 1234)
                     for burst in demodulator.process(chunk)]
            self.assertEqual([burst.packet for burst in found], packets)
            self.assertEqual([burst.offset for burst in found], [5 * sps, len(bursts[0]) + 5 * sps])

    def test_any_sample_rate_and_offset_cost_next_to_nothing(self):
        for up, down, offset, error in ((256, 125, 1.2, 0.47), (5, 8, 0, -0.3), (2, 1, -2, -0.2)):
            packets, bursts = self.send(100)
            sps = 4 * up / down
            samples = signal.resample_poly(np.concatenate(bursts), up, down)
            samples *= np.exp(2j * np.pi * (offset + error) / sps * np.arange(len(samples)))
            samples += self.noise(len(samples)) * (sps / 8 / 10**-0.22)**0.5 + 5
            demodulator = reedmuller.burst_demodulator(
                CODE, sample_rate=1e3 * sps, symbol_rate=1e3, offset=1e3 * offset, search=500)
            found = [burst for chunk in np.array_split(samples, 77)
                     for burst in demodulator.process(chunk)] + demodulator.flush()
            self.assertEqual([burst.packet for burst in found], packets)
            self.assertAlmostEqual(np.mean([b.esn0_db for b in found]), -2.2, delta=0.2)
            self.assertAlmostEqual(np.median([b.frequency_offset for b in found]), error, 3)
            starts = (20 + len(bursts[0]) * np.arange(100)) * up / down
            self.assertLess(abs(np.mean([b.offset for b in found] - starts)), 0.5)

    def test_a_wide_search_of_a_clean_recording_finds_each_burst_once(self):
        packets, bursts = self.send(5, sps=64)
        samples = np.concatenate(bursts)
        samples *= np.exp(2j * np.pi * 13.3 / 64 * np.arange(len(samples)))
        receiver = reedmuller.burst_rx(CODE, 64, sample_rate=64, search=20)
        top, stats = gr.top_block(), blocks.message_debug()
        top.connect(source_of(samples), receiver)
        top.msg_connect(receiver, "stats", stats, "store")
        top.run()
        self.assertEqual([(s["ok"], round(s["frequency_offset"], 2)) for s in stored(stats)],
                         [(True, 13.3)] * 5)

    def test_a_tuning_that_cannot_be_is_refused(self):
        for words, tuning in (("need a sample_rate", {"offset": 1}),
                              ("symbol_rate", {"sample_rate": 10, "symbol_rate": 6}),
                              ("offset", {"sample_rate": 10, "offset": 6}),
                              ("search", {"sample_rate": 10, "search": float("nan")})):
            with self.assertRaisesRegex(ValueError, words):
                reedmuller.burst_rx(CODE, **tuning)

    def test_swapped_i_and_q_decode(self):
        for code in (CODE, reedmuller.standard_code("tetra")):
            for modulation in ("bpsk", "qpsk"):
                packets, bursts = self.send(4, code=code, modulation=modulation)
                bursts[1:3] = np.conj(bursts[1:3]) * 1j
                self.assertEqual(packets_in(np.concatenate(bursts), code), packets)

    def test_a_cut_burst_is_reported_and_holds_no_other_up(self):
        long = self.send(1, 4000)[1][0]
        packets, bursts = self.send(1)
        demodulator = reedmuller.burst_demodulator(CODE)
        found = demodulator.process(np.concatenate([long[:5000], *bursts]))
        self.assertEqual([burst.packet for burst in found], packets)
        self.assertIn("ended inside", demodulator.flush()[0].error)

    def test_another_code_or_format_is_named(self):
        self.assertIn("RM(3,8), not RM(2,8)",
                      receive(self.send(1)[1][0], reedmuller.code(2, 8))[0].error)
        future = reference_burst.symbols(CODE, b"", header=reference_burst.header_bits(4, 56, 0, 0))
        self.assertIn("format 4", receive(reference_burst.samples(future, 4))[0].error)

    def test_the_blocks_carry_packets_to_the_last_of_a_stream(self):
        packets, bursts = self.send(3)
        transmitter, sink, top = reedmuller.burst_tx(CODE), blocks.vector_sink_c(), gr.top_block()
        top.connect(transmitter, sink)
        top.start()
        for message in [pmt.PMT_T, pdu([0] * 4096)] + [pdu(list(packet)) for packet in packets]:
            post(transmitter, "in", message)
        size = len(bursts[0])
        wait_until(lambda: len(sink.data()) == 3 * size)
        top.stop()
        top.wait()
        self.assertSame(sink.data(), np.concatenate(bursts))
        self.assertEqual(tags_of(sink, "packet_len"), [(i * size, size) for i in range(3)])
        self.assertEqual(tags_of(sink, "tx_eob"), [(i * size - 1, True) for i in (1, 2, 3)])

        receiver, out, top = reedmuller.burst_rx(CODE), blocks.message_debug(), gr.top_block()
        top.connect(source_of(self.channel(bursts, 3, 0.02, 50)[:-80]), receiver)  # No silence.
        top.msg_connect(receiver, "out", out, "store")
        top.run()
        self.assertEqual([bytes(data) for _, data in stored(out)], packets)

    def test_a_burst_pickles_and_prints_itself(self):
        samples = self.send(1, modulation="qpsk")[1][0]
        burst, = receive(samples + 0.2 * self.noise(len(samples)))
        copy = pickle.loads(pickle.dumps(burst))
        for name in vars(reedmuller.burst):
            if not name.startswith("_"):
                self.assertSame(getattr(copy, name), getattr(burst, name))
        self.assertRegex(repr(copy), r"<burst at sample 20: 32 bytes, qpsk, RM\(3,8\), "
                                     r"Es/N0 1[01]\.\d dB, ok>")
        self.assertIn("not RM(2,8)>", repr(receive(samples, reedmuller.code(2, 8))[0]))

    def test_the_class_attributes_are_the_real_limits(self):
        widest = reedmuller.burst_demodulator.max_search
        reedmuller.burst_demodulator(sample_rate=4, search=widest)
        with self.assertRaisesRegex(ValueError, "search"):
            reedmuller.burst_demodulator(sample_rate=4, search=widest + 1)
        frequency, power = signal.welch(self.send(1, 4000)[1][0], 4, return_onesided=False)
        self.assertAlmostEqual(2 * frequency[power > 0.01 * power.max()].max(),
                               1 + reedmuller.burst_modulator.roll_off, delta=0.05)

    def test_the_log_says_why_a_burst_was_missed_and_is_off_by_default(self):
        good = self.send(1)[1][0]
        np.concatenate([good[:600], self.noise(9000), good[:2000], self.noise(9000), good]).tofile(
            self.folder / "samples")
        command = (f"{sys.executable} -c 'import numpy; from gnuradio import reedmuller; "
                   "reedmuller.burst_demodulator().process(numpy.fromfile(\"samples\", \"c8\"))'")
        quiet = self.call(command)
        self.assertEqual(quiet.stdout + quiet.stderr, "")
        done = self.call(command, env={**os.environ, "GR_CONF_LOG_DEBUG_LEVEL": "debug",
                                       "GR_CONF_LOG_LOG_LEVEL": "debug"})
        self.assertRegex(done.stdout + done.stderr, "(?s)sample 20: dropped, because no header.*"
                         "32 bytes in RM.*no packet: the CRC failed.*the packet was received")

    def test_running_blocks_take_a_new_code_and_a_new_offset(self):
        for sample_rate, up in ((4000, 2), (4000.01, 1)):  # The second is resampled.
            transmitter = reedmuller.burst_tx(CODE)
            receiver = reedmuller.burst_rx(sample_rate=sample_rate, symbol_rate=1000)
            mixer, out, top = blocks.rotator_cc(0), blocks.message_debug(), gr.top_block()
            top.connect(transmitter, mixer, blocks.add_const_cc(3), receiver)
            top.msg_connect(receiver, "out", out, "store")
            top.start()
            self.addCleanup(top.wait)
            self.addCleanup(top.stop)
            steps = ((CODE, 0), (reedmuller.packet_code(1 / 2, checked=True), 400 * up),
                     (reedmuller.code(2, 6), -700))
            for code, offset in steps:
                transmitter.set_code(code)
                mixer.set_phase_inc(2 * np.pi * offset / sample_rate)
                receiver.set_offset(offset)
                for _ in range(3):
                    post(transmitter, "in", pdu([1, 2, 3]))
                wait_until(lambda: [m["code"] for m, _ in stored(out)].count(code.name) >= 2)
            last = {metadata["code"]: metadata for metadata, _ in stored(out)}
            self.assertEqual([round(m["frequency_offset"], 2) for m in last.values()], [0] * 3)
            with self.assertRaisesRegex(ValueError, "offset must be between"):
                receiver.set_offset(2001)

    def test_a_waiting_packet_that_is_too_long_for_a_new_code_is_still_sent(self):
        transmitter, sink, top = reedmuller.burst_tx(CODE), blocks.vector_sink_c(), gr.top_block()
        valve = blocks.throttle(8, 2e5)
        top.connect(transmitter, valve, sink)
        packets = [self.random.bytes(size) for size in (500, 100, 1)]
        slow = reedmuller.code(0, 9)  # It takes 60 bytes at most.
        for packet in packets:
            post(transmitter, "in", pdu(list(packet)))
        top.start()
        wait_until(lambda: len(sink.data()) > 0)
        transmitter.set_code(slow)
        valve.set_sample_rate(1e8)
        wait_until(lambda: len(tags_of(sink, "tx_eob")) == 3)
        top.stop()
        top.wait()
        found = receive(np.array(sink.data()), None)
        self.assertEqual([burst.packet for burst in found], packets)
        self.assertEqual([burst.code for burst in found[:2]], [CODE.name] * 2)
