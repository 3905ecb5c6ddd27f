# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs reedmuller-sim from the build tree, for the scripts beside this file."""

import csv
import subprocess
import tempfile
from pathlib import Path

from tuning import search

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
    def count(ebn0_db: float, errors: int, frames: int, seed: int) -> tuple[int, int]:
        row = point(ebn0=ebn0_db, errors=errors, max_frames=frames, seed=seed, **flags)
        return int(row["frame_errors"]), int(row["frames"])

    k = int(point(ebn0=0, max_frames=1, **flags)["k"])
    return round(search.ebn0_for(count, k, fer, 40, 1), 1)
