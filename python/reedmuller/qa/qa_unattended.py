# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-rx shows that it is alive, and ends when it is told to or its radio is dead."""

import fcntl
import json
import re
import signal
from subprocess import PIPE

import numpy as np
from gnuradio import reedmuller

from station import StationCase
from support import wait_until

RADIO = "--frequency 1e8 --rate 1e6 --search 0 --device driver=file,model=lime,path="
RX = "exec reedmuller-rx --packets json --stats 0.2"
MODULATOR = reedmuller.burst_modulator(reedmuller.code(4, 6))
# The programs promise 3 seconds. This leaves room for a busy machine, and still catches a hang.
PATIENCE = 6


def stats(process):
    return [json.loads(line) for line in process.said().split("\n")[:-1] if line.startswith("{")]


def total(process, key):
    return sum(line[key] for line in stats(process))


class Unattended(StationCase):
    def flood(self, count):
        """Numbered packets, more than a pipe of one page and the queue can hold."""
        np.concatenate([MODULATOR.modulate(number.to_bytes(2, "big")) for number in range(count)]
                       ).tofile(self.folder / "air")

    def stalled(self, command):
        """A program whose output nobody reads."""
        process = self.start(command, stdout=PIPE)
        fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, 4096)
        return process

    def test_stats_tell_a_stalled_pipe_from_a_quiet_band_and_count_the_bursts(self):
        rx = self.start(f"{RX} --input - --output log", stdin=PIPE)
        wait_until(lambda: len(stats(rx)) >= 2)
        for line in stats(rx):
            self.assertEqual(line, {"time": line["time"], "samples": 0, "packets": 0, "failed": 0,
                                    "overflows": 0, "noise_dbfs": None, "load": None})
        sent, burst = 0, MODULATOR.modulate(bytes(200))
        for level_db in (-30, -50):
            air = self.random.normal(0, (10**(level_db / 10) / 2)**0.5, 2 * 10**6).view(complex)
            air += 0.1 * np.exp(2j * np.arange(len(air)))  # A carrier is not noise.
            air[:len(burst)] += burst
            air[10**5:10**5 + len(burst) // 2] += burst[:len(burst) // 2]
            before, sent = len(stats(rx)), sent + len(air)
            with open(rx.stdin.fileno(), "wb", closefd=False) as pipe:
                pipe.write(air.astype(np.complex64).tobytes())
            wait_until(lambda: total(rx, "samples") == sent)
            fullest = max(stats(rx)[before:], key=lambda line: line["samples"])
            self.assertAlmostEqual(fullest["noise_dbfs"], level_db, delta=0.5)
            self.assertGreater(fullest["load"], 0)
        rx.stdin.close()
        self.assertEqual(rx.wait(60), 0)
        self.assertEqual((total(rx, "packets"), total(rx, "failed")), (2, 2))

    def test_one_signal_ends_any_hang_and_a_dead_radio_ends_with_1(self):
        """The cases run side by side, because each mostly waits."""
        self.flood(100)
        self.fifo("dead")
        self.fifo("empty")
        self.call("mkfifo unopened; head -c 9000 /dev/zero | reedmuller-tx --output file.cf32")
        dead = self.start(f"{RX} {RADIO}dead --output log")
        closing = self.start(f"{RX} {RADIO}air,hang=close,hiccup=5e5 --output closing")
        unread = self.stalled(f"{RX} --input air --format cf32")
        reading = self.start(f"{RX} {RADIO}empty")
        opening = self.start(f"{RX} {RADIO}unopened")
        unread_file = self.stalled("exec reedmuller-rx --input file.cf32 --stats 0.2")
        piped = self.start(f"{RX} --input -", stdin=PIPE)
        cases = ((closing, signal.SIGTERM, 0), (unread, signal.SIGINT, 0),
                 (reading, signal.SIGINT, 0), (opening, signal.SIGTERM, 0),
                 (unread_file, signal.SIGTERM, 130), (piped, signal.SIGHUP, -signal.SIGHUP))
        wait_until(lambda: total(closing, "overflows") == 1 and total(unread, "packets") == 100
                   and total(unread_file, "packets") > 16 and "searching" in reading.said()
                   and len(stats(opening)) > 4 and stats(piped))
        for process, number, _ in cases:
            process.send_signal(number)
        for process, _, status in cases:
            self.assertEqual(process.wait(PATIENCE), status, process.said())
        self.assertIn("radio was not closed", closing.said())
        self.assertEqual(len(self.packets_in("closing")), 100)
        dropped = int(re.search(r"dropped (\d+) packets", unread.said())[1])
        self.assertEqual(len(unread.stdout.read().splitlines()) + dropped, 100)

        self.assertEqual(dead.wait(60), 1)
        self.assertIn("no samples for 10 seconds", dead.said())
        self.assertGreaterEqual(stats(dead)[-1]["time"] - stats(dead)[0]["time"], 9.5)

    def test_a_stalled_reader_costs_live_packets_that_are_counted_and_no_recorded_ones(self):
        self.flood(1200)
        live = self.stalled(f"{RX} --input - --frequency 1e8 --search 0 --rate 1e6 < <(cat air)")
        recorded = self.stalled(f"{RX} --input - < <(cat air)")
        wait_until(lambda: total(live, "packets") == 1200 and "waits too" in recorded.said())
        for process in (live, recorded):
            process.numbers = [int(json.loads(line)["hex"], 16)
                               for line in process.stdout.read().splitlines()]
            self.assertEqual(process.wait(60), 0)
        self.assertEqual(recorded.numbers, list(range(1200)))
        self.assertEqual(live.numbers, list(range(len(live.numbers))))
        self.assertTrue(1000 <= len(live.numbers) < 1200)
        self.assertIn(f"dropped {1200 - len(live.numbers)} packets in all", live.said())

    def test_a_log_that_cannot_be_opened_again_is_still_written(self):
        (self.folder / "logs").mkdir()
        rx = self.start(f"{RX} --input - --output logs/log", stdin=PIPE)
        wait_until(lambda: stats(rx))
        (self.folder / "logs").rename(self.folder / "moved")
        rx.send_signal(signal.SIGHUP)
        wait_until(lambda: "cannot open logs/log again" in rx.said())
        rx.stdin.write(MODULATOR.modulate(b"kept").tobytes())
        rx.stdin.close()
        self.assertEqual((rx.wait(60), self.packets_in("moved/log")), (0, [b"kept"]))
