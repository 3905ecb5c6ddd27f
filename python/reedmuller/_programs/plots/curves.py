# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws result files."""

from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..program import Failure, ignore
from . import bounds, result_file
from .result_file import Point

AXES = {"ebn0": "Eb/N0 (dB)", "esn0": "Es/N0 (dB)", "snr": "SNR = 1/σ² (dB)"}
QUANTITIES = {"fer": "Frame error rate", "stated_fer": "Frame error rate that the decoder states",
              "ber": "Bit error rate", "per": "Packet error rate",
              "mean_passes": "Mean passes", "gain": "Early-termination gain"}


def curves_in(paths: list[str], encoding: str | None = None,
              say: Callable[[str], object] = ignore) -> dict[str, list[Point]]:
    """The points of the files by the name of their curve, in order of SNR."""
    groups = defaultdict(list)
    for path in paths:
        for point in result_file.read(path, encoding, say):
            texts = point.texts
            channel = "" if texts["channel"] == "awgn" else texts["channel"]
            name = " ".join(filter(None, (texts["code"], texts["label"], channel)))
            groups[name, path, texts["settings"]].append(point)

    uses = Counter(name for name, _, _ in groups)
    curves: dict[str, list[Point]] = {}
    for (name, path, _), points in groups.items():
        if not name or uses[name] > 1:
            name = f"{name} ({Path(path).stem})".strip()
        while name in curves:
            name += "'"
        curves[name] = sorted(points, key=lambda point: point.numbers["snr_db"])
    return curves


def column(points: list[Point], name: str) -> np.ndarray:
    """The value of one column at each point."""
    if any(name not in point.numbers for point in points):
        raise Failure(f"a file has no column {name}")
    return np.array([point.numbers[name] for point in points])


def draw_curve(axes: Axes, name: str, points: list[Point], axis: str, quantity: str) -> None:
    """One curve. A point without errors is drawn as its upper limit."""
    x, y = column(points, f"{axis}_db"), column(points, quantity)
    line, = axes.plot(x[y > 0], y[y > 0], "s-" if quantity == "per" else "o-", markersize=3.5,
                      label=name.replace("$", r"\$"))
    if unit := {"fer": "frame", "per": "packet"}.get(quantity):
        counts = zip(column(points, f"{unit}_errors"), column(points, f"{unit}s"))
        low, high = np.array([bounds.interval(*count) for count in counts]).T
        axes.vlines(x[y > 0], low[y > 0], high[y > 0], color=line.get_color())
        axes.plot(x[y == 0], high[y == 0], "v", color=line.get_color(), fillstyle="none")


def draw_curves(axes: Axes, curves: dict[str, list[Point]], axis: str, quantity: str) -> None:
    """Draws all curves. A measured link has error rates for packets as well as for frames. In a
    plot of packet errors, simulated frame error rates are converted to the link's packets."""
    links = [points[0] for points in curves.values() if "per" in points[0].numbers]
    for name, points in curves.items():
        if "per" in points[0].numbers and quantity == "fer":
            draw_curve(axes, f"{name}: codewords", points, axis, "fer")
            draw_curve(axes, f"{name}: packets", points, axis, "per")
            axes.set_ylabel("Error rate")
        elif " --bytes " in points[0].texts["settings"] and quantity == "per":
            draw_curve(axes, name, points, axis, "fer")  # Each simulated frame is a packet.
        elif "per" in points[0].numbers or quantity != "per" or not links:
            draw_curve(axes, name, points, axis, quantity)
        else:
            x, fer = column(points, f"{axis}_db"), column(points, "fer")
            for words in {round(link.numbers["frames"] / link.numbers["packets"])
                          for link in links}:
                axes.plot(x[fer > 0], 1 - (1 - fer[fer > 0])**words, "--",
                          label=f"{name}, {words} codewords".replace("$", r"\$"))


def draw_references(axes: Axes, curves: list[list[Point]], axis: str, quantity: str) -> None:
    """The uncoded curve and the normal approximation, for each code on AWGN."""
    limits = axes.get_xlim(), axes.get_ylim()
    x = np.linspace(limits[0][0], limits[0][1], 200)
    codes = {(int(points[0].numbers.get("n", 0)), int(points[0].numbers.get("k", 0))): points[0]
             for points in curves if points[0].texts["channel"] in ("awgn", "")}
    for index, ((n, k), point) in enumerate(codes.items()):
        def along(name: str) -> np.ndarray:
            return x + point.numbers[name] - point.numbers[f"{axis}_db"]

        hidden = "_" if index else ""
        if quantity == "ber" or k:
            uncoded = bounds.uncoded_error_rate(along("ebn0_db"), k if quantity == "fer" else 1)
            axes.plot(x, uncoded, ":", color="grey", label=hidden + "uncoded")
            limits = limits[0], (limits[1][0], max(limits[1][1], 1.3 * uncoded.max()))
        if quantity == "fer" and 0 < k < n:
            axes.plot(x, bounds.normal_approximation(along("snr_db"), n, k), "--",
                      color="grey", linewidth=1, label=hidden + "normal approximation")
    axes.set(xlim=limits[0], ylim=limits[1])


def new_axes(axis: str, quantity: str, title: str | None) -> Axes:
    """An empty plot."""
    axes = Figure(figsize=(7.5, 5), dpi=110, layout="constrained").subplots()
    axes.set(xlabel=AXES[axis], ylabel=QUANTITIES[quantity], yscale="log", title=title)
    axes.grid(which="both", alpha=0.25)
    return axes
