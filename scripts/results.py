#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates and draws the results of docs/error-rates.md, into docs/results/.

Points that the CSV files already hold are kept: delete a file to run it afresh.
"""

import argparse
import math
import sys

import numpy as np

from simulator import ROOT, Row, ebn0_for, read, simulate

sys.path.insert(0, str(ROOT / "build" / "python-path"))
from gnuradio.reedmuller._programs.plots import bounds, curves as plot  # noqa: E402

RESULTS = ROOT / "docs" / "results"
NO_STOP = {"preset": "paper", "branch_and_bound": "false", "threshold_probability": 0,
           "repetitions": 0}
STOPS: dict[str, dict[str, object]] = {
    "branch and bound": {**NO_STOP, "branch_and_bound": "true"},
    "threshold": {**NO_STOP, "threshold_probability": 5e-4},
    "repetition": {**NO_STOP, "repetitions": 8},
}
GAIN_SNRS = {2: "-10:0.25:-3", 3: "-5:0.25:1.25", 4: "0:0.25:4.5", 5: "3:0.25:7"}


def draw(name: str, axis: str, quantity: str, title: str) -> None:
    """Draws name.csv as name.png, with the published points of the same curves."""
    curves = plot.curves_in([str(RESULTS / f"{name}.csv")])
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
    axes.figure.savefig(RESULTS / f"{name}.png")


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


def default() -> None:
    """The default decoder, each code with its bounds in its own colour."""
    path = RESULTS / "default.csv"
    for code, ebn0 in (("3,7", "1:0.5:4.5"), ("3,8", "0.5:0.5:3"), ("3,8", "3.25"),
                       ("4,8", "2:0.5:3.5")):
        simulate(path, code=code, ebn0=ebn0, errors=300, max_frames=3e7)
    axes = plot.new_axes("ebn0", "fer", None)
    for curve, points in plot.curves_in([str(path)]).items():
        plot.draw_curve(axes, curve, points, "ebn0", "fer")
        colour, x = axes.lines[-1].get_color(), plot.column(points, "ebn0_db")
        n, k = (int(points[0].numbers[name]) for name in "nk")
        unavoidable = {float(row["ebn0_db"]): float(row["ml_bound"]) for row in read(path)
                       if row["code"] == points[0].texts["code"]}
        axes.plot(x, [unavoidable[db] for db in x], ":", color=colour)
        axes.plot(x, bounds.normal_approximation(plot.column(points, "snr_db"), n, k), "--",
                  color=colour, linewidth=1)
        theirs = [(float(row["db"]), float(row["value"])) for row in read(RESULTS / "published.csv")
                  if (row["figure"], row["curve"]) == ("default", curve)]
        axes.plot(*np.reshape(theirs, (-1, 2)).T, "s", color=colour, fillstyle="none", markersize=8)
    axes.plot([], [], "k:", label="errors that no decoder could avoid")
    axes.plot([], [], "ks", fillstyle="none", markersize=8, label="published maximum likelihood")
    axes.plot([], [], "k--", linewidth=1, label="normal approximation for that size")
    axes.set(xlim=(0.4, 4.6), ylim=(3e-7, 0.25))
    axes.legend(fontsize="small", loc="lower left")
    axes.figure.savefig(RESULTS / "default.png")


def crossing(rows: list[Row], column: str, values: list[float]) -> float:
    """The value, interpolated to where a column falls to 1e-3; NaN if it is too sparse."""
    rates = [float(row[column]) for row in rows]
    if not min(rates) <= 1e-3 <= max(rates):
        return math.nan
    return float(np.interp(3, -np.log10(np.maximum(rates, 1e-9)), values))


def table_row(r: int, m: int) -> str:
    """Where RM(r, m) reaches a frame error rate of 1e-3."""
    path = RESULTS / "codes.csv"
    if not (path.exists() and any(row["code"] == f"RM({r},{m})" for row in read(path))):
        centre = ebn0_for(1e-3, code=f"{r},{m}")
        simulate(path, code=f"{r},{m}", errors=300 if m < 9 else 150, max_frames=1e6,
                 ebn0=",".join(f"{centre + step:.2f}" for step in (-0.5, -0.15, 0.15)))
    rows = [row for row in read(path) if row["code"] == f"RM({r},{m})"]
    ebn0, passes = ([float(row[name]) for row in rows] for name in ("ebn0_db", "mean_passes"))
    needed, n, k = crossing(rows, "fer", ebn0), int(rows[0]["n"]), int(rows[0]["k"])
    esn0_db = needed + 10 * math.log10(k / n)

    gap = f"{needed - crossing(rows, 'ml_bound', ebn0):.2f}"
    if gap == "nan":  # The best code of this size then bounds what ML could do.
        snr_db = np.linspace(-20, 12, 3201)
        best_db = snr_db[np.argmax(bounds.normal_approximation(snr_db, n, k) < 1e-3)]
        gap = f"under {esn0_db + 10 * math.log10(2) - best_db:.1f}"
    return (f"| RM({r},{m}) | {n} | {k} | {k / n:.2f} | {needed:.1f} | {esn0_db:.1f} | {gap} "
            f"| {crossing(rows, 'fer', passes):.1f} |")


def codes() -> None:
    """Prints the table of codes."""
    print("| Code | n | k | Rate | Eb/N0, dB | Es/N0, dB | To ML, dB | Mean passes |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for r, m in [(r, m) for m in range(5, 11) for r in range(1, m - 1)] + [(5, 11), (5, 12)]:
        print(table_row(r, m), flush=True)


def near_ml() -> None:
    """Prints the errors over the ML lower bound, for each code with m <= 8."""
    path = RESULTS / "near-ml.csv"
    for m in range(1, 9):
        for r in range(m + 1):
            code = f"{r},{m}"
            ebn0 = ",".join(str(ebn0_for(fer, code=code)) for fer in (1e-2, 1e-4))
            for noise in ("true", "withheld"):
                simulate(path, code=code, ebn0=ebn0, errors=400, noise=noise, label=noise)
    for row in read(path):
        ratio = int(row["frame_errors"]) / int(row["ml_errors"])
        print(f"{row['code']}, noise {row['label']}, FER {float(row['fer']):.0e}: {ratio:.2f}")


if __name__ == "__main__":
    runs = {run.__name__.replace("_", "-"): run
            for run in (paper_error_rates, paper_gains, default, codes, near_ml)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("result", choices=runs)
    runs[parser.parse_args().result]()
