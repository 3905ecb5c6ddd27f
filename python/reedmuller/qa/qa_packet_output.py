# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-rx --packets."""

import json
import re
import signal
import subprocess
import time

import numpy as np
import pmt
import soundfile
from gnuradio import blocks, gr, reedmuller
from gnuradio.reedmuller._programs.link import kiss

from fsk_chip import Chip
from support import Case, exchange, need_module, pdu, wait_until

CODE = reedmuller.packet_code(1 / 4, checked=True)
LINK = "--rate 48000 --sps 10 --search 9e3 --modulation gmsk"


class PacketOutput(Case):
    def air(self, bursts):
        """Each burst is a packet, its time in seconds, its offset in Hz and its Es/N0."""
        modulator = reedmuller.burst_modulator(CODE, 10, "gmsk")
        air = self.random.normal(0, 1.25**0.5, 2 * 150000).view(complex)
        for packet, seconds, offset_hz, esn0_db in bursts:
            burst, start = modulator.modulate(packet), round(seconds * 48000) - 50
            air[start:start + len(burst)] += burst * 10**(esn0_db / 20) * np.exp(
                2j * np.pi * offset_hz / 48000 * np.arange(len(burst)))
        air.astype(np.complex64).tofile(self.folder / "air.cf32")

    def test_each_packet_of_any_station_gets_a_line_with_its_signal(self):
        sent = [(b"one", 0.5, -7000, 3), (b"two", 0.6, 2000, 10), (b"two", 1.5, 2000, 0),
                (b"", 2, 0, 5)]
        self.air([*sent, (bytes(99), 2.3, 7000, -7)])  # The last is too weak.
        lines = self.call(f"reedmuller-rx --input air.cf32 {LINK} --packets json").stdout
        self.assertEqual(len(lines.splitlines()), len(sent))
        for line, (packet, seconds, offset_hz, esn0_db) in zip(lines.splitlines(), sent):
            fields = json.loads(line)
            self.assertEqual((fields.pop("hex"), fields.pop("code")), (packet.hex(), "checked,1/4"))
            self.assertAlmostEqual(fields.pop("time"), seconds, delta=1e-4)
            self.assertAlmostEqual(fields.pop("frequency_offset_hz"), offset_hz, delta=2)
            self.assertAlmostEqual(fields.pop("esn0_db"), esn0_db, delta=1)
            self.assertEqual(fields, {"symbol_rate": 4800})

    def sound(self, name, channels=1):
        """Eight packets from one station at 1500 Hz, a second apart. Returns the file's bytes."""
        modulator = reedmuller.burst_modulator(CODE, 5)
        bursts = [modulator.modulate(bytes([number])) for number in range(8)]
        air = np.concatenate([np.pad(burst, (0, 8000 - len(burst))) for burst in bursts])
        sound = self.random.normal((air * np.exp(3j * np.pi / 8 * np.arange(len(air)))).real, 0.05)
        soundfile.write(self.folder / name, np.outer(sound / 2, np.ones(channels)), 8000)
        return (self.folder / name).read_bytes()

    def test_a_station_in_sound_has_one_frequency_and_not_its_mirror_image_too(self):
        self.sound("a.wav")
        done = self.call("reedmuller-rx --input a.wav --sps 5 --search 2000 --packets json")
        self.assertEqual([round(json.loads(line)["frequency_offset_hz"])
                          for line in done.stdout.splitlines()], [1500] * 8)
        self.assertIn("offset +1500 Hz", done.stderr)

    def test_a_flac_file_that_is_not_whole_gives_the_packets_that_it_holds(self):
        for channels in (1, 2):
            whole = self.sound("a.flac", channels)
            cut = len(whole) * 23 // 32
            no_length = whole[:21] + bytes([whole[21] & 0xf0]) + bytes(20) + whole[42:]
            for data, packets, status in ((no_length, 8, 0), (whole[:cut], 6, 0),
                                          (whole[:cut] + bytes(len(whole) - cut), 6, 1)):
                (self.folder / "a.flac").write_bytes(data)
                done = self.call(
                    "reedmuller-rx --input a.flac --sps 5 --offset 1500 --packets json", status)
                self.assertEqual(len(done.stdout.splitlines()), packets)
                self.assertEqual("a.flac: the rest of it is damaged" in done.stderr, bool(status))

    def read_by_gr_satellites(self, name, count):
        need_module("satellites")
        from satellites.components.datasources import kiss_file_source
        top, sink = gr.top_block(), blocks.message_debug()
        source = kiss_file_source(str(self.folder / name))
        top.msg_connect(source, "out", sink, "store")
        top.start()
        wait_until(lambda: sink.num_messages() >= count)
        top.stop()
        top.wait()
        return [bytes(pmt.u8vector_elements(pmt.cdr(sink.get_message(i))))
                for i in range(sink.num_messages())]

    def test_gr_satellites_reads_a_kiss_log_that_grows_and_was_torn_inside_an_escape(self):
        packets = [b"\xc0\xdb\xdc\xdd\xdb\xc0", b"\0plain"]
        self.air([(packet, 0.5 + i, 0, 10) for i, packet in enumerate(packets)])
        receive = f"reedmuller-rx --input air.cf32 {LINK} --output log --packets"
        start = time.time()
        self.call(rf"{receive} kiss && printf '\300\0torn\333' >> log && {receive} kiss-time")
        self.assertEqual(self.read_by_gr_satellites("log", 5), [*packets, b"torn", *packets])
        frames = [frame for frame in (self.folder / "log").read_bytes().split(kiss.FEND) if frame]
        self.assertEqual([frame[0] for frame in frames], [0, 0, 0, 9, 0, 9, 0])
        stamp = frames[3][1:].replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb")
        self.assertTrue(start < int.from_bytes(stamp, "big") / 1000 < time.time())
        done = self.call("reedmuller-tx --packets kiss --input log --output again.cf32", 1)
        self.assertRegex(done.stderr, "frame 3 is skipped: .*damaged\n.*wrote 4 packets")

    def test_the_time_frame_is_that_of_gr_satellites(self):
        need_module("satellites")
        from satellites import pdu_to_kiss
        moment = 0x01a2c0dbdc00 / 1000  # It needs both escapes.
        theirs = pdu_to_kiss(include_timestamp=True)
        self.assertAlmostEqual(int.from_bytes(theirs.create_timestamp()[1:], "big") / 1000,
                               time.time(), delta=60)
        command = theirs.create_timestamp()[:1]
        theirs.create_timestamp = lambda: command + round(moment * 1000).to_bytes(8, "big")
        frames = exchange(theirs, [pdu(np.zeros(1, np.uint8))], 2)
        self.assertEqual(bytes(frames[0][1]), kiss.time_frame(moment))

    def test_a_packet_starts_a_line_of_its_own_after_any_end_of_a_log(self):
        self.air([(b"hello", 0.5, 0, 10)])
        for old, output, gap in ((b'{"hex": "00", "ti', "--output log", b"\n"),
                                 (b"{}\n" + bytes(99), ">> log", b"\n"),
                                 (b"{}\n", "--output log", b"")):
            (self.folder / "log").write_bytes(old)
            self.call(f"reedmuller-rx --input air.cf32 {LINK} --packets json {output}")
            self.assertRegex((self.folder / "log").read_bytes(),
                             b"^" + re.escape(old + gap) + b'{"hex": "68656c6c6f".*}\n$')

    def test_a_log_that_cannot_grow_is_named_and_keeps_what_it_has(self):
        self.air([(bytes(30), 0.2 + i / 2, 0, 10) for i in range(4)])
        (self.folder / "log").write_text("\n" * 800)
        receive = f"reedmuller-rx --input air.cf32 {LINK} --packets json --output"
        self.assertIn("log: File too large", self.call(f"ulimit -f 1; {receive} log", 1).stderr)
        whole, torn = (self.folder / "log").read_text()[800:].split("\n")
        self.assertEqual((json.loads(whole)["hex"], torn[:7]), ("00" * 30, '{"hex":'))
        self.assertIn("/dev/full: No space left", self.call(f"{receive} /dev/full", 1).stderr)

    def test_a_pipe_takes_the_frequency_and_the_first_line_states_the_search(self):
        self.air([(b"hello", 0.5, 9000, 10)])
        receive = "cat air.cf32 | reedmuller-rx --input - --rate 48000 --sps 10 --modulation gmsk"
        done = self.call(f"{receive} --packets json --frequency 100e6")
        self.assertEqual(json.loads(done.stdout)["hex"], b"hello".hex())
        self.assertRegex(done.stderr, "^reedmuller-rx: searching 12000 Hz to each side of 100e6 Hz")
        done = self.call(f"{receive} --packets json")
        self.assertRegex(done.stderr, r"^.*searching 240 Hz .* give --frequency.*\n.*--offset [89]")
        self.assertRegex(self.call(receive, 1).stderr, "^reedmuller-rx: searching 240 Hz")

    def beacon(self, sps, esn0_db, gap, **chip):
        """The samples of four bursts from a chip."""
        data = reedmuller.burst_modulator(CODE, modulation="gmsk").chip_bytes(bytes(20))
        air = np.tile(np.pad(Chip(**chip).send(data, sps), gap * sps), 4)
        deviation = (sps / 8 / 10**(esn0_db / 10))**0.5
        return self.random.normal(air.view(float), deviation).view(complex).astype("c8") / 8

    def test_the_advice_for_a_bit_rate_that_is_a_little_off_gives_the_packets(self):
        receive = "reedmuller-rx --input air.cf32 --rate 48000 --modulation gmsk --packets json"
        for ppm, word in ((3000, "faster"), (-2500, "slower")):
            self.beacon(10, 5, 1000, ppm=ppm).tofile(self.folder / "air.cf32")
            done = self.call(f"{receive} --symbol-rate 4800")
            advice = re.search(rf"% {word} .* give (--symbol-rate \S+)", done.stderr)
            self.assertTrue(advice and not done.stdout, done.stderr)
            self.assertEqual(len(self.call(f"{receive} {advice[1]}").stdout.splitlines()), 4)

    def test_the_sound_of_an_fm_receiver_is_named_and_i_and_q_are_not_taken_for_it(self):
        receive = "reedmuller-rx --rate 48000 --sps 5 --modulation gmsk --packets json --input"
        for gap in (50, 5000):
            air = self.beacon(5, 25, gap)
            sound = np.angle(air[1:] * air[:-1].conj()) / (2 * np.pi)
            soundfile.write(self.folder / "a.wav", sound, 48000)
            (sound * 32767).astype("<i2").tofile(self.folder / "a.cs16")
            for name in ("a.wav", "a.cs16"):
                said = self.call(f"{receive} {name}").stderr
                self.assertIn("FM receiver cannot be read", said)
                self.assertNotIn("try --offset", said)
        air = self.beacon(40, 30, 50, offset=0.3)
        (air + 0.15j * air.real).astype("c8").tofile(self.folder / "a.cf32")  # A poor mixer.
        self.assertNotIn("FM", self.call(f"{receive} a.cf32").stderr)

    def test_a_line_comes_at_once_and_a_stop_is_a_success(self):
        self.air([(b"hello", 0.5, 0, 10)])
        for stop in (signal.SIGINT, signal.SIGTERM):
            with subprocess.Popen(f"reedmuller-rx --input - {LINK} --packets json".split(),
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                  preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL)) as rx:
                rx.stdin.write((self.folder / "air.cf32").read_bytes())
                rx.stdin.flush()
                self.assertEqual(json.loads(rx.stdout.readline())["hex"], b"hello".hex())
                rx.send_signal(stop)
                self.assertEqual(rx.wait(60), 0)

    def test_no_packet_is_no_failure_but_gets_advice(self):
        self.air([(b"hello", 0.5, 0, 10)])
        done = self.call("reedmuller-rx --input air.cf32 --sps 10 --packets json")
        self.assertEqual(done.stdout, "")
        self.assertIn("give --modulation gmsk", done.stderr)
        self.assertIn("assume --rate 1e6", done.stderr)
        self.refused("reedmuller-rx --input air.cf32 --packets json --csv a", "cannot go with")

    def test_a_radio_gives_unix_time_and_goes_on_after_a_transfer(self):
        link, start = "--frequency 433.92e6 --symbol-rate 250e3 --modulation gmsk", time.time()
        done = self.call(
            f"for word in one two; do echo $word | reedmuller-tx --output - --rate 2e6 {link[21:]};"
            " done > air; head -c 4000000 /dev/zero >> air; reedmuller-rx --packets json "
            f"--device driver=file,model=lime,path=air --rate 2e6 {link} --timeout 2")
        first, second = map(json.loads, done.stdout.splitlines()[:2])
        self.assertEqual(bytes.fromhex(second["hex"])[5:], b"two\n")
        self.assertTrue(start < first["time"] < second["time"] < time.time())
