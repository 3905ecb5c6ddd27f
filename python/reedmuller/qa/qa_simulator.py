# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-sim and reedmuller-bench."""

import csv
import os
import pty
import signal
import subprocess

import numpy as np
from gnuradio import reedmuller

from support import Case, need_programs, wait_until

# The ranks share memory. Open MPI 5 refuses to keep its launcher to the loopback interface.
MPIRUN = ("mpirun --allow-run-as-root --oversubscribe --mca btl self,vader "
          "$(mpirun --version | grep -q ') 4' && echo --mca oob_tcp_if_include lo)")
SWEEP = "reedmuller-sim --code 2,6 --ebn0 1:1:3 --errors 200 --seed 5"


class Simulator(Case):
    def rows(self, name="out.csv"):
        with open(self.folder / name) as file:
            return list(csv.DictReader(file))

    def point(self, flags):
        self.call(f"reedmuller-sim {flags} --csv out.csv")
        row = self.rows()[-1]
        return {key: float(value) for key, value in row.items() if value[0] in "-0123456789"}

    def test_a_seed_gives_the_same_counts_on_any_threads_and_ranks(self):
        need_programs("mpirun")
        self.call(f"{SWEEP} --threads 1 --csv one.csv && {SWEEP} --threads 3 --csv three.csv")
        done = self.call(f"{MPIRUN} -n 2 {SWEEP} --threads 2 --csv ranks.csv")
        self.assertEqual(len(done.stdout.splitlines()), 5)
        self.assertEqual(len(self.rows("one.csv")), 3)
        self.assertEqual(self.rows("one.csv"), self.rows("three.csv"))
        self.assertEqual(self.rows("one.csv"), self.rows("ranks.csv"))

    def test_packets_fail_as_often_as_in_the_library(self):
        code = reedmuller.packet_code(1 / 2, checked=True)
        decoder = reedmuller.packet_decoder(code)
        for size in (8, 200):  # One codeword, and several.
            row = self.point(f"--code checked,1/2 --bytes {size} --snr 1.25 --errors 300")
            self.assertEqual((row["k"], row["n"]), (8 * size, code.coded_bits(8 * size)))
            packet, variance = self.random.bytes(size), 10**-0.125
            soft = self.random.normal(2.0 * code.encode(packet) - 1, variance**0.5,
                                      (round(100 / row["fer"]), int(row["n"])))
            lost = [np.packbits(decoder.decode(one, variance).bits).tobytes() != packet
                    for one in soft]
            self.assertIn(sum(lost), range(65, 135))
        for flags, words in (("checked,1/4", "needs --bytes"), ("3,8 --bytes 4", "a packet code"),
                             ("checked,1/4 --bytes 0", "--bytes"),
                             ("checked,1/4 --bytes 4 --decoder sc", "needs a code r,m")):
            self.refused(f"reedmuller-sim --ebn0 1 --code {flags}", words)

    def test_a_rank_that_cannot_start_ends_the_job_and_says_why(self):
        need_programs("mpirun")
        for broken, words in ((f"env REEDMULLER_ISA=none {SWEEP}", "REEDMULLER_ISA"),
                              (f"{SWEEP} --errors 0", "--errors")):
            # Open MPI 5.0.7 crashes if it is given two commands.
            either = f"[ $OMPI_COMM_WORLD_RANK = 0 ] && exec {SWEEP}; exec {broken}"
            done = self.call(f"timeout 100 {MPIRUN} -n 3 sh -c '{either}'", 2)
            self.assertEqual(done.stderr.count("reedmuller-sim: "), 1)
            self.assertRegex(done.stderr, f"reedmuller-sim: rank 1: .*{words}")

    def test_a_row_records_the_command_that_repeats_it(self):
        self.call(f"{SWEEP} --preset paper --permutations 9 --noise estimated --csv out.csv")
        row = self.rows()[1]
        self.call(f"{row['settings']} --ebn0 {row['ebn0_db']} --csv again.csv")
        self.assertEqual(self.rows("again.csv"), [row])

    def test_uncoded_error_rates_match_theory_on_every_channel(self):
        # At Es/N0 4 dB: Q(sqrt(2 x)), (1 - sqrt(x / (1 + x))) / 2 and exp(-x) / 2.
        for channel, ber in (("awgn", 0.0125), ("bsc", 0.0125), ("rayleigh", 0.07714),
                             ("bec", 0.04056)):
            point = self.point(f"--code 3,3 --systematic --esn0 4 --channel {channel} "
                               "--errors 10000")
            self.assertAlmostEqual(point["ber"] / ber, 1, delta=0.04, msg=channel)
            self.assertLess(point["fer_low"], point["fer"])
            self.assertLess(point["fer"], point["fer_high"])

    def test_the_noise_has_the_tail_of_a_gaussian(self):
        point = self.point("--code 8,8 --systematic --snr 13.0643 --errors 400")  # Q(4.5)
        self.assertAlmostEqual(point["ber"] / 3.398e-6, 1, delta=0.15)

    def test_points_of_the_paper_come_out(self):
        paper = "--code 3,8 --preset paper --snr 0 --min-frames 3000"
        stops = "--branch-and-bound {} --threshold-probability {} --repetitions {}"
        for flags, low, high in ((("true", 0, 0), 1.376 * 0.97, 1.376 * 1.1),
                                 (("false", 5e-4, 0), 1.101 * 0.97, 1.101 * 1.03),
                                 (("false", 0, 8), 2.401 * 0.97, 2.401 * 1.4)):
            point = self.point(f"{paper} {stops.format(*flags)}")
            self.assertTrue(low < point["gain"] < high, point)
            self.assertTrue(point["fer_low"] < 0.0415 < point["fer_high"], point)
        point = self.point("--code 3,8 --decoder scl --list-size 256 --snr -0.5")
        self.assertTrue(point["fer_low"] < 0.1433 < point["fer_high"], point)

    def test_the_baselines_agree_with_the_library_where_they_must(self):
        def errors(flags):
            return self.point(f"{flags} --ebn0 1 --errors 1e6 --max-frames 4000")["frame_errors"]

        plain = errors("--code 3,7 --decoder sc")
        self.assertEqual(plain, errors("--code 3,7 --preset paper --permutations 1 "
                                       "--noise withheld"))
        self.assertTrue(0.8 * plain < errors("--code 3,7 --decoder sc-exact") < plain)
        # A list that holds all 64 codewords is maximum likelihood.
        self.assertEqual(errors("--code 1,5 --systematic --decoder scl --list-size 64"),
                         errors("--code 1,5 --systematic --engine volk"))

    def test_a_standard_code_with_allowed_messages(self):
        free = self.point("--code dvbs2 --esn0 -10 --errors 500")
        restricted = self.point("--code dvbs2 --esn0 -10 --errors 500 --allowed-messages 4,9,77")
        self.assertLess(5 * restricted["fer"], free["fer"])
        self.assertEqual(restricted["ml_errors"], restricted["frame_errors"])

    def test_a_kill_loses_no_finished_point_and_the_run_resumes(self):
        command = "reedmuller-sim --code 3,7 --max-frames 1e12 --csv out.csv --ebn0"
        path = self.folder / "out.csv"
        terminal, its_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        self.addCleanup(os.close, its_end)
        with subprocess.Popen([*command.split(), "0,1,30"], cwd=self.folder, stderr=its_end,
                              stdout=subprocess.DEVNULL) as process:
            try:
                wait_until(lambda: b"Eb/N0 30.00 dB: 0 of 100 errors" in os.read(terminal, 4096))
            finally:
                process.send_signal(signal.SIGKILL)
        self.assertEqual([row["ebn0_db"] for row in self.rows()], ["0", "1"])
        before = path.read_text().replace(",default,0,", ",default,0.0,")  # Shows a re-run.
        path.write_text(before)
        self.call(f"{command} 0:1:2")
        self.assertTrue(path.read_text().startswith(before))
        self.assertEqual([row["ebn0_db"] for row in self.rows()], ["0.0", "1", "2"])

    def test_faults_get_one_line(self):
        (self.folder / "notes.csv").write_text("my,own\n")
        for flags, words in {
            "--ebn0 1": "--code", "--code 9,8 --ebn0 1": "between 0 and m", "--code 3,8": "one of",
            "--code 3,8 --ebn0 3:1:1": "between 1 and 1000", "--code 3,8 --ebn0 nan": "number",
            "--code 3,8 --ebn0 1 --errors -5": "between 1 and", "--code 3,8 --what": "--what",
            "--code 3,8 --ebn0 1 --channel wifi": "rayleigh", "--code 3,8 stray": "positional",
            "--code 3,8 --ebn0 1 --decoder scl --list-size 257": "between 1 and 256",
            "--code 3,8 --ebn0 1 --csv notes.csv": "line 1 is not the header",
            "--code 3,8 --ebn0 1 --csv /dev/full": "No space left",
            "--code 3,8 --ebn0 1 > /dev/full": "No space left",
            "--code 3,8 --ebn0 1 --csv new.csv >&-": "cannot write to standard output",
        }.items():
            self.refused(f"reedmuller-sim {flags}", words)
        self.assertEqual((self.folder / "notes.csv").read_text(), "my,own\n")

    def test_the_benchmark_decodes_what_it_times(self):
        lines = self.call("reedmuller-bench --rounds 1 --only headline").stdout.splitlines()
        ours, baseline = map(float, lines[5].split()[-3:-1])
        # Plain SC fails on 14% of these frames; with a wrong bit order it would on all.
        self.assertTrue(lines[5].startswith("RM(3,7)") and ours < 2e-3 and 0.1 < baseline < 0.2)
        self.assertEqual(self.call("reedmuller-bench --rounds 1 --only standard").stdout.count(
            " yes"), 8)
        self.refused("reedmuller-bench --isa mmx", "offers")
