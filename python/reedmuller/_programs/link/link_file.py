# SPDX-License-Identifier: GPL-3.0-or-later
"""The result file of a measured link. A further run adds its counts to the rows."""

import csv
import io
import math
import os
import re
from collections import Counter

from ..files import is_stream, replacing
from ..plots import bounds, result_file
from ..program import Failure
from .error_counts import Curve

Bins = dict[tuple[Curve, float], Counter[str]]
COUNTS = ("frames", "frame_errors", "bit_errors", "packets", "packet_errors", "undetected")


def label(curve: Curve) -> str:
    """The curve's name in a plot."""
    return f"{curve.modulation.upper()} packets of {curve.packet_bytes} bytes"


def row(curve: Curve, esn0_db: float, counts: Counter[str]) -> dict[str, object]:
    """One row of the file. A frame is a codeword, as in the simulator."""
    snr_db = esn0_db + (0 if curve.modulation == "qpsk" else 10 * math.log10(2))
    frames, errors = counts["frames"], counts["frame_errors"]
    low, high = bounds.interval(errors, frames)
    fields = {
        "format": 1, "code": curve.code, "n": curve.n, "k": curve.k, "channel": "link",
        "label": label(curve), "ebn0_db": snr_db - 10 * math.log10(2 * curve.k / curve.n),
        "esn0_db": esn0_db, "snr_db": snr_db, "frames": frames, "frame_errors": errors,
        "fer": errors / frames, "fer_low": low, "fer_high": high,
        "bit_errors": counts["bit_errors"], "ber": counts["bit_errors"] / frames / curve.k,
        "packets": counts["packets"], "packet_errors": counts["packet_errors"],
        "undetected": counts["undetected"], "per": counts["packet_errors"] / counts["packets"]}
    return {name: f"{value:.6g}" if isinstance(value, float) else value
            for name, value in fields.items()}


def read(path: str) -> Bins:
    """What earlier runs have counted."""
    bins: Bins = {}
    if is_stream(path) or not os.path.exists(path) or not os.path.getsize(path):
        return bins
    for point in result_file.read(path):
        sent = re.fullmatch(r"([BQ]PSK|GMSK) packets of (\d+) bytes", point.texts["label"])
        if not sent or not all(point.numbers.get(name) is not None for name in (*COUNTS, "n", "k")):
            raise Failure(f"cannot add to {path}: it has rows that reedmuller-rx did not write")
        curve = Curve(point.texts["code"], int(point.numbers["n"]), int(point.numbers["k"]),
                      sent[1].lower(), int(sent[2]))
        bins.setdefault((curve, point.numbers["esn0_db"]), Counter()).update(
            {name: int(point.numbers[name]) for name in COUNTS})
    return bins


def check(path: str, output: str) -> None:
    """Refuses a file that add() would refuse, before a long measurement is made for it."""
    if not is_stream(output) and os.path.realpath(path) == os.path.realpath(output):
        raise Failure(f"{path} is both --csv and --output")
    read(path)
    if not is_stream(path) and not os.access(os.path.dirname(path) or ".", os.W_OK):
        raise Failure(f"{path}: its folder is missing, or cannot be written to")


def add(path: str, new: Bins) -> None:
    """Writes the file again, with the new counts."""
    bins = read(path)
    for key, counts in new.items():
        bins.setdefault(key, Counter()).update(counts)
    rows = [row(*key, bins[key])
            for key in sorted(bins, key=lambda key: (key[0].code, label(key[0]), key[1]))]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    with replacing(path) as file:
        file.write(text.getvalue().encode())
