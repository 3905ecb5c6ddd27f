# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-rx --csv, against errors that the test itself puts in."""

import csv

import numpy as np
from gnuradio import reedmuller
from gnuradio.reedmuller._programs.link import transfer

from support import Case

CODE = reedmuller.code(3, 8)


class MeasuredLink(Case):
    def bursts(self, count):
        modulator = reedmuller.burst_modulator(CODE)
        return [modulator.modulate(transfer.test_packet(number, 100, number == count - 1))
                for number in range(count)]

    def measure(self, bursts, esn0_db, status):
        samples = np.concatenate(bursts)
        noise = self.random.normal(0, (0.5 / 10**(esn0_db / 10))**0.5, 2 * len(samples))
        (samples + noise.view(complex)).astype(np.complex64).tofile(self.folder / "a.cf32")
        self.call("reedmuller-rx --input a.cf32 --csv link.csv", status)
        with open(self.folder / "link.csv") as file:
            return list(csv.DictReader(file))

    def total(self, rows, column):
        return sum(int(row[column]) for row in rows)

    def test_lost_and_damaged_packets_are_counted_and_runs_add_up(self):
        bursts = self.bursts(30)
        for lost in (0, 7, 8):
            bursts[lost] *= 0
        # Negated data symbols make all ten codewords their complements: one bit wrong in each.
        symbol = (np.arange(len(bursts[20])) + 2) // 4 - 5
        bursts[20][(symbol >= 408) & (symbol % 17 != 16)] *= -1
        rows = self.measure(bursts, 6, 1)
        self.assertEqual([self.total(rows, column) for column in (
            "packets", "packet_errors", "undetected", "frames", "frame_errors", "bit_errors")],
            [30, 4, 3, 300, 40, 3 * 930 // 2 + 10])
        rows = self.measure(self.bursts(30)[10:], 0, 1)  # The receiver started late.
        low = [row for row in rows if abs(float(row["esn0_db"])) < 0.6]
        self.assertEqual((self.total(low, "packets"), self.total(low, "packet_errors")), (20, 0))
        self.assertEqual(self.total(rows, "packets"), 50)

    def test_codewords_fail_as_often_as_in_the_simulator_and_are_drawn_beside_it(self):
        rows = self.measure(self.bursts(300), -3.5, 1)
        self.call("reedmuller-sim --code 3,8 --esn0=-3.5 --errors 1000 --csv sim.csv")
        with open(self.folder / "sim.csv") as file:
            simulated = next(csv.DictReader(file))
        for column, rate in (("frame_errors", "fer"), ("bit_errors", "ber")):
            measured = self.total(rows, column) / self.total(rows, "frames")
            expected = float(simulated[rate]) * (CODE.k if rate == "ber" else 1)
            self.assertTrue(0.7 < measured / expected < 1.6, (measured, expected))
        fullest = max(rows, key=lambda row: int(row["packets"]))
        self.assertEqual(fullest["ebn0_db"][:4], simulated["ebn0_db"][:4])
        for quantity in ("fer", "per", "ber"):
            self.call(f"reedmuller-plot link.csv sim.csv --quantity {quantity} --output a.svg")
            picture = (self.folder / "a.svg").read_text()
            self.assertIn("packets of 105 bytes", picture)
            self.assertIn("RM(3,8) default", picture)
        self.refused("reedmuller-rx --input a.cf32 --csv sim.csv", "did not write")

    def test_a_damaged_number_is_not_taken_for_a_gap(self):
        modulator = reedmuller.burst_modulator(CODE)
        bursts = [modulator.modulate(transfer.test_packet(i, 4, i == 299)) for i in range(300)]
        self.assertAlmostEqual(self.total(self.measure(bursts, -4.5, 1), "packets"), 300, delta=9)

    def test_a_weak_link_counts_what_was_sent_and_reports_nothing_else(self):
        self.call("reedmuller-tx --test 100 --packet-size 32 --code checked,1/4 --output a.cf32")
        sent = np.fromfile(self.folder / "a.cf32", np.complex64)
        for run, esn0_db in enumerate((-6.5, -6.5, -6.5, -6.5, -7, -7, -6, -9)):
            noise = self.random.normal(0, (0.5 / 10**(esn0_db / 10))**0.5, 2 * len(sent))
            (sent + noise.view(complex)).astype(np.complex64).tofile(self.folder / "a.cf32")
            said = self.call(f"reedmuller-rx --input a.cf32 --csv {run}.csv", 1).stderr
            self.assertNotRegex(said, "transfer (of one packet )?is lost|swapped|another")
            if esn0_db > -9:
                with open(self.folder / f"{run}.csv") as file:
                    self.assertIn(self.total(csv.DictReader(file), "packets"), range(90, 101))

    def test_labels_keep_runs_apart_beside_the_ideal_curve(self):
        for label in ("gain 20", "gain 30, 5 µs", "gain 20", ""):
            self.call("reedmuller-tx --code checked,1/4 --test 5 --packet-size 23 --output - | "
                      f"reedmuller-rx --input - --csv link.csv --label '{label}'")
        with open(self.folder / "link.csv") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual(
            {label: self.total([row for row in rows if row["label"] == label], "packets")
             for label in {row["label"] for row in rows}},
            {"gain 20": 10, "gain 30, 5 \u03bcs": 5, "BPSK packets of 28 bytes": 5})
        self.call("reedmuller-sim --code checked,1/4 --bytes 32 --ebn0 0 --csv sim.csv && "
                  "reedmuller-plot link.csv sim.csv --quantity per --output a.svg")
        self.assertIn("checked,1/4 default, 32 bytes", (self.folder / "a.svg").read_text())
        self.call("reedmuller-plot sim.csv --output a.svg")
        self.assertNotIn("codewords", (self.folder / "a.svg").read_text())
        self.refused("reedmuller-rx --input - --label a", "--csv")
        self.refused("reedmuller-rx --input - --csv a --label $'a\\nb'", "one line")

    def test_a_checked_code_is_measured_too(self):
        self.call("reedmuller-tx --code checked,1/4 --test 5 --output - | "
                  "reedmuller-rx --input - --csv link.csv")
        with open(self.folder / "link.csv") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual({row["code"] for row in rows}, {"checked,1/4"})
        self.assertEqual((self.total(rows, "packets"), self.total(rows, "bit_errors")), (5, 0))

    def test_a_file_transfer_gives_no_rows(self):
        done = self.call("echo hi | reedmuller-tx --output - | reedmuller-rx --input - --csv a", 1)
        self.assertIn("--test", done.stderr)
        self.assertFalse((self.folder / "a").exists())
