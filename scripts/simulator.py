# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs reedmuller-sim from the build tree, for the scripts beside this file."""

import csv
import math
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = ROOT / "build" / "bin"

Row = dict[str, str]


def read(path: Path) -> list[Row]:
    """The rows of a result file."""
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def simulate(path: Path, **flags: object) -> None:
    """Adds points to a result file. Keywords are flags, with _ for -."""
    words = [f"--{name.replace('_', '-')}={value}" for name, value in flags.items()]
    subprocess.run([PROGRAMS / "reedmuller-sim", f"--csv={path}", *words],
                   check=True, stdout=subprocess.DEVNULL)


def point(**flags: object) -> Row:
    """Simulates one point, and keeps no file."""
    with tempfile.TemporaryDirectory() as folder:
        simulate(Path(folder) / "point.csv", **flags)
        return read(Path(folder) / "point.csv")[0]


def ebn0_for(fer: float, **flags: object) -> float:
    """About the Eb/N0 in dB at which the frame error rate falls to `fer`."""
    ebn0_db, before = -1.0, 1.0
    while True:
        row = point(ebn0=ebn0_db, errors=40, max_frames=round(40 / fer), **flags)
        now = max(float(row["fer"]), fer / 100)
        if now <= fer:
            return round(ebn0_db - 0.5 * math.log(fer / now) / math.log(before / now), 1)
        ebn0_db, before = ebn0_db + 0.5, now
