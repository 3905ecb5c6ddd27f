# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-rx --packets."""

import json
import signal
import subprocess
import time

import numpy as np
import pmt
import soundfile
from gnuradio import blocks, gr, reedmuller
from satellites.components.datasources import kiss_file_source

from support import Case, wait_until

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
            self.assertEqual(fields, {})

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

    def test_gr_satellites_reads_the_kiss_frames_of_a_log_that_grows(self):
        packets = [b"\xc0\xdb\xdc\xdd\xdb\xc0", b"\0plain"]
        self.air([(packet, 0.5 + i, 0, 10) for i, packet in enumerate(packets)])
        for _ in range(2):
            self.call(f"reedmuller-rx --input air.cf32 {LINK} --packets kiss --output log.kss")
        top, sink = gr.top_block(), blocks.message_debug()
        source = kiss_file_source(str(self.folder / "log.kss"))
        top.msg_connect(source, "out", sink, "store")
        top.start()
        wait_until(lambda: sink.num_messages() >= 4)
        top.stop()
        top.wait()
        self.assertEqual([bytes(pmt.u8vector_elements(pmt.cdr(sink.get_message(i))))
                          for i in range(sink.num_messages())], 2 * packets)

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
