# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-plot, and its reader of result files."""

import csv
import io
import re
from pathlib import Path

import numpy as np
from gnuradio.reedmuller._programs.plots import bounds, curves as plot, result_file

from support import Case

FORMAT_1 = Path(__file__).parent / "stored/result-1.csv"


def respelt(cell, delimiter=","):
    text = io.StringIO()
    rows = csv.reader(FORMAT_1.read_text().splitlines())
    csv.writer(text, delimiter=delimiter).writerows([map(cell, row) for row in rows])
    return text.getvalue()


def german(cell):
    if cell.isdigit():
        return f"{int(cell):,}".replace(",", ".")
    return cell.replace(".", ",") if re.fullmatch(r"[-\d.e]+", cell) else cell


class Plot(Case):
    def test_a_file_of_format_1_is_drawn_and_resumed(self):
        self.call(f"reedmuller-plot {FORMAT_1} --output out.svg")
        picture = (self.folder / "out.svg").read_text()
        for label in ("RM(3,7) default", "uncoded", "normal approximation"):
            self.assertIn(label, picture)
        command = result_file.read(FORMAT_1)[0].texts["settings"]
        self.call(f"cp {FORMAT_1} out.csv && {command} --ebn0 1.5 --csv out.csv")
        self.assertEqual((self.folder / "out.csv").read_bytes(), FORMAT_1.read_bytes())

    def test_points_and_intervals_are_where_the_file_says(self):
        rows = list(csv.DictReader(FORMAT_1.read_text().splitlines()))
        axes = plot.new_axes("esn0", "fer", None)
        plot.draw_curve(axes, "", result_file.read(FORMAT_1), "esn0", "fer")
        drawn = np.hstack([axes.lines[0].get_xydata(),
                           np.array(axes.collections[0].get_segments())[:, :, 1]])
        keys = ("esn0_db", "fer", "fer_low", "fer_high")
        np.testing.assert_allclose(drawn, [[float(row[key]) for key in keys] for row in rows], 1e-3)

    def test_spreadsheet_spellings_read_alike(self):
        text = FORMAT_1.read_text()
        expected = [point.numbers for point in result_file.read(FORMAT_1)]
        for data in (text.encode("utf-8-sig"), respelt(str, "\t").encode("utf-16"),
                     ("sep=;\n" + respelt(german, ";")).encode("cp1252"),
                     ("Résultats\n\n" + text.upper() + ",,,\n").encode("cp1252"),
                     respelt(lambda cell: f" {cell}\N{NO-BREAK SPACE}").encode(),
                     text.replace("\n", "\r").encode()):
            self.assertEqual([point.numbers for point in result_file.parse(data)], expected)

    def test_a_guessed_encoding_is_announced_and_can_be_overruled(self):
        text, draw = FORMAT_1.read_text().replace(",default,", ",Опыт,"), "reedmuller-plot a.csv"
        for encoding, flags, guessed in (("cp1251", "", True), ("gbk", "--encoding gbk", False),
                                         ("utf-8", "--encoding cp1251", False)):
            (self.folder / "a.csv").write_text(text, encoding)
            said = self.call(f"{draw} --output a.svg {flags}").stderr
            self.assertEqual("a.csv: it is not UTF-8, so its encoding is guessed" in said, guessed)
            self.assertEqual("Опыт" in (self.folder / "a.svg").read_text(), not guessed)
        self.assertIn("set font.family", self.call(f"{draw} --output a.png --title 试验").stderr)
        self.refused(f"{draw} --output a.svg --encoding klingon", "not an encoding")

    def test_what_cannot_be_read_is_named(self):
        text = FORMAT_1.read_text()
        for broken, words in ((text.replace("frames,", "x,", 1), "columns frames"),
                              (text.replace(",1.5,", ",1-May,"), "line 2: ebn0_db is '1-May'"),
                              (text.replace("\n1,", "\n2,"), "newer reedmuller-plot"),
                              (text[:text.rindex(",awgn,")], "fields"), ("", "no header")):
            (self.folder / "bad.csv").write_text(broken)
            self.refused("reedmuller-plot bad.csv --output out.png", words)
        self.refused(f"reedmuller-plot {FORMAT_1} --output no/out.png", "No such file")

    def test_the_simulator_adds_nothing_to_a_file_that_it_would_misread(self):
        text = FORMAT_1.read_text().replace(",2432,", ',"2,432",')
        (self.folder / "out.csv").write_text(text)
        self.refused("reedmuller-sim --code 3,7 --ebn0 1 --csv out.csv", '"2,432" for frames')
        self.assertEqual((self.folder / "out.csv").read_text(), text)

    def test_the_references_have_their_textbook_values(self):
        self.assertAlmostEqual(bounds.uncoded_error_rate(np.array(9.59), 1) / 1e-5, 1, delta=0.01)
        # BPSK at rate 1/2 reaches capacity at an SNR of 0.187 dB.
        below, above = bounds.normal_approximation(np.array([0.18, 0.195]), 10**9, 5 * 10**8)
        self.assertTrue(below > 0.99 and above < 0.01)
