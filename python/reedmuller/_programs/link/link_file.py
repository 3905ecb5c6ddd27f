# SPDX-License-Identifier: GPL-3.0-or-later
"""The result file of a measured link. A further run adds its counts to the rows."""

import argparse
import csv
import io
import math
import os
import re
import unicodedata
from collections import Counter

from ..files import is_stream, replacing
from ..plots import bounds, result_file
from ..program import Failure
from .error_counts import Curve

Bins = dict[tuple[str, Curve, float], Counter[str]]  # By label, curve and Es/N0.
COUNTS = ("frames", "frame_errors", "bit_errors", "packets", "packet_errors", "undetected")


def parse_label(text: str) -> str:
    """The value of --label, in the form in which it is read back from the file."""
    label = unicodedata.normalize("NFKC", text).strip()
    if not label.isprintable():
        raise argparse.ArgumentTypeError("must be one line of text")
    return label


def what_was_sent(curve: Curve) -> str:
    """The default label. A file with other labels keeps it in the column settings."""
    return f"{curve.modulation.upper()} packets of {curve.packet_bytes} bytes"


def row(label: str, curve: Curve, esn0_db: float, counts: Counter[str]) -> dict[str, object]:
    """One row of the file. A frame is a codeword, as in the simulator."""
    snr_db = esn0_db + (0 if curve.modulation == "qpsk" else 10 * math.log10(2))
    frames, errors = counts["frames"], counts["frame_errors"]
    low, high = bounds.interval(errors, frames)
    fields = {
        "format": 1, "code": curve.code, "n": curve.n, "k": curve.k, "channel": "link",
        "label": label, "ebn0_db": snr_db - 10 * math.log10(2 * curve.k / curve.n),
        "esn0_db": esn0_db, "snr_db": snr_db, "frames": frames, "frame_errors": errors,
        "fer": errors / frames, "fer_low": low, "fer_high": high,
        "bit_errors": counts["bit_errors"], "ber": counts["bit_errors"] / frames / curve.k,
        "packets": counts["packets"], "packet_errors": counts["packet_errors"],
        "undetected": counts["undetected"], "per": counts["packet_errors"] / counts["packets"],
        "settings": what_was_sent(curve)}
    return {name: f"{value:.6g}" if isinstance(value, float) else value
            for name, value in fields.items()}


def read(path: str) -> Bins:
    """What earlier runs have counted."""
    bins: Bins = {}
    if is_stream(path) or not os.path.exists(path) or not os.path.getsize(path):
        return bins
    for point in result_file.read(path):
        label = point.texts["label"]
        sent = re.fullmatch(r"([BQ]PSK|GMSK) packets of (\d+) bytes",
                            point.texts["settings"] or label)
        if not sent or not all(point.numbers.get(name) is not None for name in (*COUNTS, "n", "k")):
            raise Failure(f"cannot add to {path}: it has rows that reedmuller-rx did not write")
        curve = Curve(point.texts["code"], int(point.numbers["n"]), int(point.numbers["k"]),
                      sent[1].lower(), int(sent[2]))
        bins.setdefault((label, curve, point.numbers["esn0_db"]), Counter()).update(
            {name: int(point.numbers[name]) for name in COUNTS})
    return bins


def check(path: str, output: str) -> None:
    """Refuses a file that add() would refuse, before a long measurement is made for it."""
    if not is_stream(output) and os.path.realpath(path) == os.path.realpath(output):
        raise Failure(f"{path} is both --csv and --output")
    read(path)
    if not is_stream(path) and not os.access(os.path.dirname(path) or ".", os.W_OK):
        raise Failure(f"{path}: its folder is missing, or cannot be written to")


def add(path: str, new: dict[tuple[Curve, float], Counter[str]], label: str) -> None:
    """Writes the file again, with the new counts."""
    bins = read(path)
    for (curve, esn0_db), counts in new.items():
        key = label or what_was_sent(curve), curve, esn0_db
        bins.setdefault(key, Counter()).update(counts)
    rows = [row(*key, bins[key]) for key in sorted(
        bins, key=lambda key: (key[1].code, key[0], what_was_sent(key[1]), key[2]))]
    text = io.StringIO()
    labelled = any(one["label"] != one["settings"] for one in rows)
    writer = csv.DictWriter(text, [name for name in rows[0] if labelled or name != "settings"],
                            extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    with replacing(path) as file:
        file.write(text.getvalue().encode())
