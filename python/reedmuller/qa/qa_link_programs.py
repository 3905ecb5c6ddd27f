# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-tx and reedmuller-rx."""

import json
import wave
from itertools import product

import numpy as np
import soundfile
from gnuradio import reedmuller
from scipy import signal

from support import Case, need_programs

TX, RX = "reedmuller-tx --input sent", "reedmuller-rx --output received"


def screen(shown):
    """The lines that a terminal is left with."""
    lines = []
    for written in shown.split("\n"):
        line, column = "", 0
        for letter in written.replace("\033[K", "\0"):
            if letter == "\r":
                column = 0
            elif letter == "\0":
                line = line[:column]
            else:
                line, column = line[:column] + letter + line[column + 1:], column + 1
        lines.append(line)
    return lines


class LinkPrograms(Case):
    def setUp(self):
        super().setUp()
        self.sent = self.random.bytes(1000)
        (self.folder / "sent").write_bytes(self.sent)

    def received(self):
        return (self.folder / "received").read_bytes()

    def samples(self):
        self.call(f"{TX} --output a.cf32")
        return np.fromfile(self.folder / "a.cf32", np.float32)

    def test_every_format_makes_the_round_trip(self):
        for name in ("a.cf32", "a.cs16", "a.cs8", "a.cu8", "a.wav", "a.sigmf-meta", "b.sigmf",
                     "a.bin --format cs8"):
            self.call(f"{TX} --output {name} && {RX} --input {name}")
            self.assertEqual(self.received(), self.sent, name)

    def test_recordings_made_elsewhere_are_read(self):
        samples = self.samples()
        (samples * 100 + 127.5).round().astype("u1").tofile(self.folder / "rtl.CU8")
        (samples * 9000).astype(">i2").tofile(self.folder / "big.sigmf-data")
        (self.folder / "big.sigmf-meta").write_text(
            json.dumps({"global": {"core:datatype": "ci16_be", "core:sample_rate": 48000}}))
        with wave.open(str(self.folder / "old.wav"), "wb") as wav:
            wav.setparams((2, 1, 48000, 0, "NONE", ""))
            wav.writeframes((samples * 100 + 128).astype("u1").tobytes())
        self.call("tar cf archive.sigmf big.sigmf-data big.sigmf-meta")
        for name in ("rtl.CU8", "big.sigmf-data", "archive.sigmf", "old.wav",
                     "- --format wav < <(cat old.wav)"):
            self.call(f"{RX} --input {name}")
            self.assertEqual(self.received(), self.sent, name)

    def test_pipes_other_settings_and_files_of_whole_packets(self):
        for size in (0, 512):
            self.call(f"head -c {size} sent | reedmuller-tx --code 2,6 --sps 2 --modulation qpsk "
                      "--output - | reedmuller-rx --code 2,6 --sps 2 --input - > received")
            self.assertEqual(self.received(), self.sent[:size])

    def test_a_truncated_recording_gives_the_packets_that_it_holds(self):
        for name in ("a.cf32", "a.wav"):
            self.call(f"{TX} --output {name}")
            (self.folder / "received").unlink(missing_ok=True)
            path = self.folder / name
            path.write_bytes(path.read_bytes()[:path.stat().st_size * 6 // 10 | 1])
            self.assertIn("the end is missing", self.call(f"{RX} --input {name}", 1).stderr)
            self.assertEqual(self.received(), self.sent[:512])

    def test_a_wav_file_whose_header_was_never_finished_is_read_to_its_end(self):
        self.call(f"{TX} --output a.wav")
        whole = (self.folder / "a.wav").read_bytes()
        for length in (0, 4000):
            (self.folder / "a.wav").write_bytes(
                whole[:40] + length.to_bytes(4, "little") + whole[44:])
            self.call(f"{RX} --input a.wav")
            self.assertEqual(self.received(), self.sent)

    def test_no_input_is_overwritten(self):
        self.call(f"{TX} --output a.sigmf && cp sent b.cf32")
        for command in (f"{TX} --output sent --format cf32",
                        "reedmuller-tx --output b.cf32 < b.cf32",
                        "reedmuller-tx --input a.sigmf-data --output a.sigmf-meta",
                        "reedmuller-rx --input a.sigmf-meta --output a.sigmf-data"):
            self.refused(command, "both the input and the output")
        self.call(f"{RX} --input a.sigmf && cmp received b.cf32")

    def test_a_missing_packet_is_reported(self):
        samples = self.samples()
        samples[:len(samples) * 2 // 5] = 0
        samples.tofile(self.folder / "a.cf32")
        done = self.call(f"{RX} --input a.cf32", 1)
        self.assertIn("packets 0 to 1 are missing", done.stderr)
        self.assertEqual(self.received(), self.sent[512:])

    def test_test_packets_show_the_state_of_the_link(self):
        done = self.call("reedmuller-tx --test 20 --output - | reedmuller-rx --input - --rate 1e6")
        self.assertRegex(done.stderr, r"20 received, 0 missing .*Es/N0 .* dB, offset .* Hz")
        self.assertEqual(done.stdout, "")

    def test_memory_does_not_grow_with_the_recording(self):
        need_programs("time")

        def peak_mb(packets):
            self.call(f"reedmuller-tx --test {packets} --output - | ASAN_OPTIONS=$ASAN_OPTIONS:"
                      "quarantine_size_mb=1 env time -f %M -o peak reedmuller-rx --input -")
            return int((self.folder / "peak").read_text()) / 1000

        self.assertLess(peak_mb(600), peak_mb(30) + 15)  # The recording grows by 120 MB.

    def test_the_two_ends_need_share_only_the_symbol_rate(self):
        self.call(f"{TX} --rate 1.8e6 --symbol-rate 250e3 --offset -340e3 --output a.cf32")
        samples = np.fromfile(self.folder / "a.cf32", np.complex64)
        signal.resample_poly(samples, 256, 225).astype(np.complex64).tofile(self.folder / "b.cf32")
        done = self.call(f"{RX} --input b.cf32 --rate 2.048e6 --symbol-rate 250e3 "
                         "--offset -300e3 --search 60e3")
        self.assertEqual(self.received(), self.sent)
        self.assertIn("offset -40000 Hz", done.stderr)
        self.refused(f"{RX} --input b.cf32 --offset 1e3", "need --rate")
        self.refused(f"{TX} --output b.cf32 --offset 400e3", "--rate from 1.1375e6")

    def test_when_nothing_is_found_the_samples_are_described(self):
        self.call(f"{TX} --symbol-rate 100e3 --offset 250e3 --output a.cf32")
        clean = np.fromfile(self.folder / "a.cf32", np.complex64)
        noise = self.random.standard_normal(2 * len(clean), np.float32).view(np.complex64)
        noisy = clean + noise
        spur = np.exp(-0.6j * np.pi * np.arange(len(noise))).astype("c8") / 5
        narrow = spur * signal.resample(noise[:len(noise) // 100], len(noise)).astype("c8")
        ours = r"try --offset 2(4[7-9]|5[0-3])e3"
        for data, flags, words in (
            (0 * clean, "", "silence"),
            (noise / 10, "", "only noise, at -17 dB"),
            (noise / 10 + np.exp(0.2j * np.pi * np.arange(len(noise))).astype("c8") / 50, "",
             "only a carrier, at an offset of 100"),
            (noise.view("f4").clip(-1, 1), "", "32% of the values are clipped"),
            ((noisy.view("f4") * 20 + 128).astype("u1"), "--format cs8", "wrong sign convention"),
            ((noisy.view("f4") * 20).astype("i1"), "--format cu8", "wrong sign convention"),
            ((noisy.view("f4") * 5000).astype("i2"), "", "not floats"),
            (noisy, "", r"try --offset 2(4[7-9]|5[0-3])e3 .* --symbol-rate near (9[2-9]|10[0-8])"),
            (noisy + spur, "", ours),
            (noisy + 30 * spur + spur**2, "--symbol-rate 100e3", ours),
            (noisy + 2 * narrow, "--symbol-rate 100e3", ours),
            (noise / 1000 + spur, "", "only a carrier, at an offset of -300"),
            (noisy.conj(), "--symbol-rate 100e3 --offset 250e3", "I and Q are swapped"),
        ):
            data.tofile(self.folder / "b.cf32")
            self.assertRegex(self.call(f"{RX} --input b.cf32 --rate 1e6 {flags}", 1).stderr, words)

    def test_a_terminal_shows_progress_and_every_run_ends_with_a_summary(self):
        need_programs("script")
        for command, summary in ((f"{TX} --output a.cf32", "wrote 4 packets, 1000 bytes"),
                                 (f"{RX} --input a.cf32", "4 received, .* 1000 bytes")):
            self.assertRegex(self.call(command).stderr, f"^[^\n\033]*{summary}[^\n\033]*\n$")
            shown = self.call(f"script -qec '{command}' /dev/null").stdout
            self.assertRegex(shown, f"(?s)(packet|received).*\033\\[K\n.*{summary}")

    def test_progress_never_overwrites_received_text(self):
        need_programs("script")
        self.call("for word in 'hello\\n' wor 'ld'; do printf $word | reedmuller-tx --output -; "
                  "head -c 2000000 /dev/zero; done > a.cf32")
        # Under AddressSanitizer, the blocks of dd must be whole pages.
        (self.folder / "slow").write_text("for i in $(seq 0 12); do dd if=a.cf32 bs=512K skip=$i "
                                          "count=1 status=none; sleep 0.15; done")
        for pipe in ("", "| cat"):
            self.call(f"script -qec 'sh slow | reedmuller-rx --input - {pipe}' /dev/null > shown")
            shown = (self.folder / "shown").read_bytes().decode()
            self.assertIn("received, 0 missing (0.0%)\033[K", shown)
            self.assertEqual(screen(shown)[:2], ["hello", "world"])
            self.assertRegex(screen(shown)[2], "^reedmuller-rx: 3 received")

    def test_a_timeout_ends_a_pipe_that_goes_on_or_stalls_but_no_file(self):
        self.samples()
        for rest in ("cat /dev/zero", "cat fifo"):
            self.call(f"rm -f fifo received; mkfifo fifo; timeout 60 {RX} --input - --timeout 3 "
                      f"< <(exec 2>&-; cat a.cf32; {rest}); status=$?; : <> fifo; exit $status")
            self.assertEqual(self.received(), self.sent)
        self.call(f"{RX} --input a.cf32 --timeout 0")

    def test_sound_from_an_ssb_receiver_is_read(self):
        audio, text = "--symbol-rate 1200 --offset 1500", "hello" * 50
        self.call(f"printf {text} | reedmuller-tx --rate 12e3 {audio} --output a.cf32")
        sent = np.fromfile(self.folder / "a.cf32", np.complex64)
        time = np.arange(len(sent)) / 12e3
        upper, lower = sent.real, (sent.conj() * np.exp(2j * np.pi * 3040 * time)).real
        fast = signal.resample(upper, round(len(upper) * 1.0005))  # A sound card's clock.
        # The name sets a search that would reach the signal's mirror image.
        for name, sound, subtype in (("a.wav", upper, "PCM_16"), ("b.wav", lower, "ULAW"),
                                     ("c_144.3MHz.wav", fast, "PCM_24")):
            soundfile.write(self.folder / name, sound / 2 + self.random.normal(0, 0.1, len(sound)),
                            12000, subtype)
            done = self.call(f"reedmuller-rx --input {name} {audio}")
            self.assertEqual(done.stdout, text, name)
        self.assertRegex(self.call("reedmuller-rx --input a.wav --symbol-rate 1200", 1).stderr,
                         r"try --offset 1\.[45]\d*e3 --search \S+$")

    def test_one_sound_in_any_file_and_channels_gives_the_file(self):
        audio, text = "--symbol-rate 1200 --offset 1500", "hello" * 200
        self.call(f"printf {text} | reedmuller-tx --rate 12e3 {audio} --code checked,1/2 "
                  "--packet-size 50 --output a.cf32")
        sound = np.fromfile(self.folder / "a.cf32", np.complex64).real / 2
        sound = np.r_[np.zeros(150000), self.random.normal(sound, 0.05)]
        for name, gains, flags in (
                ("a_145900000Hz.wav", (1, 1), audio), ("b_145.9MHz.flac", (0.5, -1), audio),
                ("c_145.9MHz.ogg", (1, 1), audio), ("d.FLAC", (1,), audio),
                ("e.aiff", (1, 1), "--symbol-rate 1200 --search 2000")):
            soundfile.write(self.folder / name, np.outer(sound, gains), 12000)
            done = self.call(f"reedmuller-rx --input {name} {flags}")
            self.assertEqual(done.stdout, text, name)
            self.assertNotIn("another", done.stderr)
        self.assertEqual(self.call(f"mv d.FLAC d; reedmuller-rx --input d {audio}").stdout, text)
        self.refused("reedmuller-tx --test 1 --output a.flac", "can be read, but not written")

    def test_the_advice_for_a_beacon_names_only_what_is_wrong(self):
        burst = reedmuller.burst_modulator(reedmuller.packet_code(0.5), 10, "gmsk").modulate
        air = np.concatenate([burst(self.random.bytes(200)) for _ in range(5)])
        air = air * np.exp(2j * np.pi * 3 / 48 * np.arange(len(air)))
        air += self.random.normal(0, 0.3, 2 * len(air)).view(complex)
        air.astype(np.complex64).tofile(self.folder / "a.cf32")
        command = "reedmuller-rx --input a.cf32 --rate 48e3 --symbol-rate 4800 --modulation gmsk"
        self.assertRegex(self.call(command, 1).stderr, r"try --offset [23][.\d]*e3 --search \S+$")
        self.assertIn("give --packets json", self.call(f"{command} --search 5e3", 1).stderr)

    def test_the_programs_need_no_home_and_name_what_else_is_missing(self):
        homeless = "env -u XDG_CACHE_HOME -u XDG_CONFIG_HOME HOME=/dev/null/home"
        done = self.call(f"printf hi | {homeless} reedmuller-tx --output - | "
                         f"{homeless} reedmuller-rx --input -")
        self.assertEqual(done.stdout, "hi")
        (self.folder / "soundfile.py").write_text("raise OSError('libsndfile is not there')")
        self.refused("PYTHONPATH=.:$PYTHONPATH reedmuller-rx --input -",
                     "cannot start: libsndfile is not there")

    def test_a_checked_code_sends_a_checksum_that_tells_two_files_apart(self):
        (self.folder / "other").write_bytes(self.sent[::-1])
        for code, flag, status, verdict in (("checked,1/4", False, 1, "checksum is wrong"),
                                            ("checked,128,256", True, 1, "checksum is wrong"),
                                            ("rate,1/4", False, 0, "not verified")):
            receive = f"{RX} --code {code}" if flag else RX
            done = self.call(f"{TX} --code {code} --output a.cf32 && {receive} --input a.cf32")
            self.assertEqual("checksum right" in done.stderr, code.startswith("checked"))
            self.assertEqual(self.received(), self.sent)
            self.call(f"reedmuller-tx --input other --code {code} --output b.cf32")
            first, second = (np.fromfile(self.folder / name, np.complex64)
                             for name in ("a.cf32", "b.cf32"))
            cut = 2 * len(reedmuller.burst_modulator(reedmuller.parse_code(code)).modulate(
                bytes(261)))
            np.concatenate([first[:cut], second[cut:]]).tofile(self.folder / "c.cf32")
            self.assertIn(verdict, self.call(f"{receive} --input c.cf32", status).stderr)

    def test_the_log_of_the_receiver_is_off_unless_asked_for_and_stays_out_of_the_data(self):
        self.samples()
        for level, flag in product(("debug", "info"), ("", "--verbose")):
            done = self.call(f"GR_CONF_LOG_LOG_LEVEL={level} reedmuller-rx --input a.cf32 {flag} "
                             "| cmp - sent")
            self.assertEqual("header" in done.stderr, bool(flag), done.stderr)

    def test_advice_names_flags_that_work(self):
        for program in (f"{TX} --output a.cf32", f"{RX} --input - < /dev/null"):
            self.refused(f"{program} --code 1/5", "write --code checked,1/5")
        self.assertIn("use checked,1/4", self.call("reedmuller-tx --help").stdout)
        self.assertIn("1 packet, 1 byte of",
                      self.call("printf x | reedmuller-tx --output a.cf32").stderr)
        self.call(f"{TX} --sps 8 --output a.cf32")
        self.assertIn("try --sps 8 ", self.call(f"{RX} --input a.cf32", 1).stderr)

    def test_nothing_is_transmitted_without_a_device_and_a_frequency(self):
        self.refused(TX, "--output, or --device")
        self.refused(f"{TX} --device driver=file,model=lime,path=air", "needs --frequency")
        self.refused(f"{TX} --device '' --frequency 1e8", "must name a radio")
        self.assertFalse((self.folder / "air").exists())

    def test_faults_are_named(self):
        self.samples()
        self.refused(f"{RX} --input sent", "unknown format")
        self.refused(f"{RX} --input nothing.cf32", "No such file")
        self.refused(f"{RX} --input a.cf32 --format wav", "as wav")
        self.refused(f"{RX} --input a.cf32 --sps 1", "between 2 and 64")
        self.refused(f"{TX} --output b.cf32 --packet-size 4091", "between 1 and 4090")
        self.refused(f"{RX} --device driver=absent --frequency 1e8", "driver=absent")
        done = self.call(f"{RX} --input a.cf32 --code 2,8", 1)
        self.assertIn("RM(3,8), not RM(2,8)", done.stderr)

    def test_a_full_disk_and_a_closed_pipe_are_reported(self):
        self.samples()
        for name in ("cf32", "wav"):
            self.refused(f"{TX} --output /dev/full --format {name}", "No space left")
        self.refused("reedmuller-rx --input a.cf32 --output /dev/full", "No space left")
        self.refused(f"{TX} --output - | head -c 1", "Broken pipe")
