# SPDX-License-Identifier: GPL-3.0-or-later
"""The programs on Debian's HackRF and RTL-SDR drivers, and on our strict stand-in."""

import re
import sys

import numpy as np

from support import ROOT, Case, usb_radios

HACKRF = "reedmuller-tx --device driver=hackrf --frequency 433.92e6"
LISTENING = "until grep -qs listening air.log; do kill -0 $! || exit 9; sleep 0.05; done"


def played(model):
    return f"--frequency 1e9 --rate 8e6 --device driver=file,model={model},path=air"


class Radios(Case):
    def setUp(self):
        super().setUp()
        self.sent = self.random.bytes(20000)
        (self.folder / "sent").write_bytes(self.sent)

    def usb(self, command, status=0, **variables):
        return self.call(command, status, env=usb_radios() | variables)

    def settings(self, name):
        return dict(line.split("=") for line in (self.folder / name).read_text().split())

    def test_the_walk_through_of_the_manual_works_as_printed(self):
        page = (ROOT / "docs/over-the-air.md").read_text()
        commands = re.findall(r"^ +(reedmuller-[rt]x --device .*)$", page.replace("\\\n", ""), re.M)
        self.assertEqual(len(commands), 4)
        (self.folder / "photo.jpg").write_bytes(self.sent)
        done = self.usb("".join(f"rm -f air*; timeout 60 {rx} & {LISTENING}; {tx} && wait $! "
                                "|| exit 1; " for rx, tx in (commands[:2], commands[2:])),
                        DONGLE_PPM="60")
        self.assertIn("100 received, 0 missing", done.stderr)
        self.assertIn("checksum right", done.stderr)
        self.assertEqual((self.folder / "copy.jpg").read_bytes(), self.sent)
        settings = self.settings("air.log")
        self.assertNotEqual(settings["hackrf.rate"], settings["rtlsdr.rate"])

    def test_a_dongle_100_ppm_off_at_1300_mhz_is_found(self):
        link = "--frequency 1.3e9 --symbol-rate 200e3"
        self.usb(f"reedmuller-tx --device hackrf {link} --rate 4e6 --offset 1e6 --test 5")
        self.assertEqual(self.settings("air.log")["hackrf.centre"], "1299000000")
        for flags, offset in (("", -130000), ("--ppm 100 --search 0 --bandwidth 1.5e6", 0)):
            done = self.usb(f"reedmuller-rx --device rtlsdr {link} --rate 2.4e6 --timeout 9 "
                            + flags, DONGLE_PPM="100")
            self.assertIn("5 received, 0 missing", done.stderr)
            self.assertAlmostEqual(int(re.search(r"offset (\S+) Hz", done.stderr)[1]), offset,
                                   delta=50)
        self.assertEqual(self.settings("air.log")["rtlsdr.bandwidth"], "1500000")

    def test_a_rate_that_the_radio_lacks_gives_way_and_the_symbol_rate_stays(self):
        done = self.usb(f"{HACKRF} --rate 2.4e6 --sps 8 --test 1")
        self.assertIn("runs at 3e6", done.stderr)
        self.call("reedmuller-rx --input air --format cs8 --sps 10")

    def test_what_the_radio_cannot_do_is_refused_before_it_sends(self):
        environment = {"env": usb_radios()}
        for flags, words in (("--gain 99", "0 to 61"), ("--antenna TX", "TX/RX"),
                             ("--bandwidth 1e3", "1.75e6, 2.5e6"), ("--frequency 9e9", "7.25e9"),
                             ("--symbol-rate 600e3", "--rate from 1.2e6"),
                             ("--device rtlsdr", "cannot transmit")):
            self.refused(f"{HACKRF} --test 1 {flags}", words, **environment)
        self.assertFalse((self.folder / "air").exists())

    def test_a_radio_that_goes_dead_is_a_failure(self):
        done = self.usb(f"{HACKRF} --rate 2e6 --input sent", 1, UNPLUG_AFTER="5")
        self.assertIn("taken no samples", done.stderr)

    def test_a_slow_pipe_neither_splits_nor_holds_back_a_burst(self):
        # Each piece is written only once the one before it is on the air.
        heard = "reedmuller-rx --input air --format cs8 --sps 8 2>/dev/null | wc -c"
        self.usb("for end in 300 305 1000; do head -c $end sent | tail -c +$((done + 1)); "
                 f"for try in $(seq 20) fail; do [ $({heard}) = $end ] && break; done; "
                 f"[ $try != fail ] || exit 1; done=$end; done | {HACKRF} --rate 2e6 --sps 8")
        self.call("reedmuller-rx --input air --format cs8 --sps 8 | cmp - <(head -c 1000 sent)")

    def test_a_file_crosses_each_model_of_radio_and_no_log_gets_into_it(self):
        for model, antennas, rate in (("pluto", ("A", "A_BALANCED"), 8e6),
                                      ("b200", ("TX/RX", "RX2"), 8e6),
                                      ("lime", ("BAND2", "LNAH"), 7.5e6)):
            radio = (f"--device driver=file,model={model},path=air --frequency 433.5e6 "
                     "--rate 7.5e6 --symbol-rate 1e6 --gain 20 --bandwidth 5e6 --antenna")
            self.call(f"reedmuller-tx --input sent {radio} {antennas[0]} && "
                      f"reedmuller-rx --timeout 9 {radio} {antennas[1]} | cmp - sent")
            self.assertEqual(self.settings("air.settings"), {
                "antenna": antennas[1], "rate": f"{rate:.0f}", "bandwidth": "5000000",
                "frequency": "433500000", "gain": "20"})

    def test_underflows_and_overflows_are_reported(self):
        radio = "--frequency 1e8 --rate 8e6 --sps 16 --device driver=file,model=b200,path=air"
        done = self.call(f"reedmuller-tx --input sent {radio},hiccup=6e6", 1)
        self.assertIn("ran dry 1 time inside a burst", done.stderr)
        done = self.call(f"reedmuller-tx --input sent {radio},lose=6e6", 1)
        self.assertIn("samples were lost 1 time on their way", done.stderr)
        self.call(f"reedmuller-tx --test 1 {radio},lose=1e3")  # In the silence before the burst.
        np.zeros(10).tofile(self.folder / "air")
        for model, words in (("b200", "overflows: 1"), ("lime", "overflows: 1"),
                             ("pluto", "does not report lost samples")):
            done = self.call(f"reedmuller-rx {played(model)},hiccup=1e5 --timeout 0.5", 1)
            self.assertIn(words, done.stderr)
            self.assertIn("no packets found: the samples are silence", done.stderr)

    def test_a_setting_that_the_radio_ignores_is_refused_before_it_sends(self):
        send = "reedmuller-tx --test 1"
        for command, words in (
                (f"{send} {played('stock-pluto')} --frequency 145e6", "tuned to 2.4e9, not 145e6"),
                (f"reedmuller-rx {played('stock-pluto')} --frequency 4e9", "tuned to 2.4e9"),
                (f"{send} {played('b200')},deaf=gain --gain 0", "its gain is 40"),
                (f"{send} {played('lime')},deaf=antenna --antenna BAND2", "it uses BAND1"),
                (f"reedmuller-rx {played('airspy')} --bandwidth 1e6", "no filter to set")):
            self.assertIn(words, self.call(command, 1).stderr)
        self.assertFalse((self.folder / "air").exists())
        done = self.call(f"{send} {played('stock-pluto')} --frequency 433920001 --gain 9.9 "
                         "--ppm 3 --bandwidth 2e5")
        self.assertIn("cuts the signal: give a --bandwidth of 2.7e6", done.stderr)

    def test_only_a_driver_that_reports_underflows_confirms_that_all_went_out(self):
        for model, confirms in (("pluto", False), ("bladerf", False), ("b200", True)):
            said = self.call(f"reedmuller-tx --test 1 {played(model)}").stderr
            self.assertEqual(("sent 1 packet," in said, "cannot confirm" in said),
                             (confirms, not confirms), said)

    def test_a_silent_radio_that_runs_dry_between_packets_loses_none(self):
        script = ("import sys, time\n"
                  "from gnuradio.reedmuller._programs import tx\n"
                  "whole = tx.Waveform.burst\n"
                  "def slow(self, packet):\n"
                  "    for index, piece in enumerate(whole(self, packet)):\n"
                  "        time.sleep(1.0 * (index == STALL))\n"
                  "        yield piece\n"
                  "tx.Waveform.burst = slow\n"
                  "sys.exit(tx.main())")
        command = f"{sys.executable} - --test 2 --sps 32 {played('pluto')} --rate 2e6"
        self.call(command, input=script.replace("STALL", "0"))
        self.assertIn("2 received, 0 missing",
                      self.call("reedmuller-rx --input air --format cf32 --sps 32").stderr)
        done = self.call(command, 1, input=script.replace("STALL", "1"))
        self.assertIn("ran dry 2 times inside a burst", done.stderr)

    def test_an_error_that_the_driver_only_logs_is_shown(self):
        self.assertIn("driver reports an error: Calibration failed",
                      self.call(f"reedmuller-tx --test 1 {played('lime')},uncalibrated=1").stderr)

    def test_a_radio_that_can_raise_its_clock_gets_a_higher_rate_than_it_lists(self):
        (self.folder / "air").write_bytes(b"")
        for model, asked, rate in (("b200", 20e6, 20e6), ("b200", 70e6, 61.44e6),
                                   ("pluto", 20e6, 10e6)):
            self.call(f"reedmuller-rx {played(model)} --rate {asked} --sps 16 --timeout 0", 1)
            self.assertEqual(float(self.settings("air.settings")["rate"]), rate)

    def test_advice_on_the_gain_suits_the_radio(self):
        self.random.normal(0, 1, 10**6).clip(-1, 1).astype("f4").tofile(self.folder / "air")
        for model, words in (("airspy", "lower the gain"), ("sdrplay", "raise --gain")):
            done = self.call(f"reedmuller-rx {played(model)} --rate 2e5 --timeout 0.3", 1)
            self.assertIn(f"clipped: {words}", done.stderr)

    def test_a_dongle_hears_short_wave_by_direct_sampling(self):
        link = "--frequency 7.05e6 --symbol-rate 200e3"
        self.usb(f"reedmuller-tx --device hackrf {link} --rate 4e6 --test 2")
        receive = f"reedmuller-rx {link} --rate 2.4e6 --timeout 9 --device driver=rtlsdr"
        self.assertIn("this radio has 2", self.usb(receive, 1).stderr)
        self.assertIn("2 received", self.usb(f"{receive},direct_samp=2").stderr)
        self.assertEqual(self.settings("air.log")["rtlsdr.direct_sampling"], "2")

    def test_the_examples_open_the_filter_and_check_the_frequency(self):
        examples, radio = ROOT / "examples", "file,model=stock-pluto,path=air"
        self.call(f"grcc -o . {examples}/radio_tx.grc {examples}/radio_rx.grc")
        (self.folder / "air").write_bytes(b"")
        for command in (f"radio_tx.py --rate 4e6 --device {radio}",
                        f"radio_rx.py --rate 3e6 --device {radio}",
                        f"{examples}/transmit_text.py hello --device driver={radio}",
                        f"{examples}/receive_text.py --device driver={radio}"):
            done = self.call(f"QT_QPA_PLATFORM=offscreen timeout 60 {sys.executable} {command} "
                             "--frequency 145e6", None)
            self.assertIn("tuned to 2400000000 Hz", done.stderr)
            if command.startswith("radio"):
                settings = self.settings("air.settings")
                self.assertEqual(settings["bandwidth"], settings["rate"])
        self.assertEqual((self.folder / "air").read_bytes(), b"")
