#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates and draws the results of docs/paper.md and docs/error-rates.md, into docs/results/.

Points that the CSV files already hold are kept: delete a file to run it afresh. Only
repeat-threshold always simulates: it draws threshold.png in the current folder.
"""

import argparse
import math
import sys
import tempfile
from pathlib import Path

import numpy as np

from simulator import ROOT, ebn0_for, read, simulate

sys.path.insert(0, str(ROOT / "build" / "python-path"))
from gnuradio.reedmuller._programs.plots import curves as plot  # noqa: E402

RESULTS = ROOT / "docs" / "results"
NO_STOP = {"preset": "paper", "branch_and_bound": "false", "threshold_probability": 0,
           "repetitions": 0}
STOPS: dict[str, dict[str, object]] = {
    "branch and bound": {**NO_STOP, "branch_and_bound": "true"},
    "threshold": {**NO_STOP, "threshold_probability": 5e-4},
    "repetition": {**NO_STOP, "repetitions": 8},
}
GAIN_SNRS = {2: "-10:0.25:-3", 3: "-5:0.25:1.25", 4: "0:0.25:4.5", 5: "3:0.25:7"}


def draw(name: str, axis: str, quantity: str, title: str, source: Path | None = None,
         picture: Path | None = None) -> None:
    """Draws name.csv as name.png, with the published points of the same curves."""
    curves = plot.curves_in([str(source or RESULTS / f"{name}.csv")])
    published = [row for row in read(RESULTS / "published.csv") if row["figure"] == name]
    axes = plot.new_axes(axis, quantity, title)
    for curve, points in curves.items():
        plot.draw_curve(axes, curve, points, axis, quantity)
        theirs = [(float(row["db"]), float(row["value"]))
                  for row in published if row["curve"] == curve]
        if theirs:
            axes.plot(*zip(*theirs), "s", color=axes.lines[-1].get_color(), fillstyle="none",
                      markersize=8)
    axes.plot([], [], "ks", fillstyle="none", markersize=8, label="published")
    if quantity == "gain":
        axes.set_yscale("linear")
    axes.legend(fontsize="small")
    axes.figure.savefig(picture or RESULTS / f"{name}.png")


def paper_error_rates() -> None:
    """The paper's first figure."""
    path = RESULTS / "paper-fer.csv"
    common = {"code": "3,8", "snr": "-5:0.25:1.25", "errors": 250, "min_frames": 4000}
    simulate(path, label="SCL", decoder="scl", list_size=256, **common)
    for label, stop in STOPS.items():
        simulate(path, label=label, **common, **stop)
    draw("paper-fer", "snr", "fer", "SCL and the paper's decoder, both with L = 256")


def paper_gains() -> None:
    """The paper's other three figures."""
    for label, stop in STOPS.items():
        name = "paper-gain-" + label.replace(" ", "-")
        for r, snr in GAIN_SNRS.items():
            simulate(RESULTS / f"{name}.csv", code=f"{r},8", snr=snr, label=label,
                     min_frames=5000, max_frames=5000, **stop)
        draw(name, "snr", "gain", f"Gain of the stop: {label}")


def repeat_threshold() -> None:
    """The paper's figure of the threshold's gain, from fewer points and frames."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "gain.csv"
        for r, snr in GAIN_SNRS.items():
            simulate(path, code=f"{r},8", snr=snr.replace(":0.25:", ":0.5:"), label="threshold",
                     min_frames=500, max_frames=500, **STOPS["threshold"])
        draw("paper-gain-threshold", "snr", "gain", "Gain of the stop: threshold", path,
             Path("threshold.png"))
    print("wrote threshold.png")


def codes() -> None:
    """Prints where some Reed-Muller codes reach a frame error rate of 1e-3."""
    path = RESULTS / "codes.csv"
    for r, m in ((1, 5), (2, 6), (3, 7), (2, 8), (3, 8), (4, 8), (5, 8), (4, 9)):
        if not (path.exists() and any(row["code"] == f"RM({r},{m})" for row in read(path))):
            centre = ebn0_for(1e-3, code=f"{r},{m}")
            simulate(path, code=f"{r},{m}", errors=150, max_frames=1e6,
                     ebn0=f"{centre - 0.25:.2f},{centre + 0.15:.2f}")
        rows = [row for row in read(path) if row["code"] == f"RM({r},{m})"]
        decades = [-math.log10(float(row["fer"])) for row in rows]
        ebn0_db, passes = (np.interp(3, decades, [float(row[name]) for row in rows])
                           for name in ("ebn0_db", "mean_passes"))
        print(f"| RM({r},{m}) | {rows[0]['k']} | {rows[0]['n']} | {ebn0_db:.1f} | {passes:.1f} |")


if __name__ == "__main__":
    runs = {run.__name__.replace("_", "-"): run
            for run in (paper_error_rates, paper_gains, repeat_threshold, codes)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", choices=runs)
    runs[parser.parse_args().result]()
