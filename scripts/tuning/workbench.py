# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes simulated frames inside this process, through workbench.cc."""

import ctypes
import math
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.ctypeslib import ndpointer

Item = TypeVar("Item")
Result = TypeVar("Result")

LIBRARY = ctypes.CDLL(str(Path(__file__).resolve().parents[2] / "build/qa/libworkbench.so"))
LIBRARY.open_bench.argtypes = [ctypes.c_char_p, ctypes.c_char_p, ctypes.c_int, ctypes.c_void_p,
                               ndpointer(np.uintp)]
LIBRARY.open_bench.restype = ctypes.c_void_p
LIBRARY.close_bench.argtypes = [ctypes.c_void_p]
LIBRARY.run_frames.argtypes = [ctypes.c_void_p, ctypes.c_double, ctypes.c_bool, ctypes.c_size_t,
                               ctypes.c_uint64, ndpointer()]
FIELDS = ("wrong", "likelier", "passes", "error_probability", "doubt", "usual_doubt", "cost",
          "lead", "all_passes", "returns", "family")
RECORD = np.dtype([*((name, "f4") for name in FIELDS),
                   ("terms", "f4", LIBRARY.record_floats() - len(FIELDS))])
CHANNELS = ("awgn", "rayleigh")


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The library runs without Python's lock."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity")
                            else os.cpu_count()) as pool:
        return list(pool.map(work, items))


class Bench:
    """A code and its decoder. Equal seeds give equal frames. `weights` are stop_weights."""

    def __init__(self, code: str, channel: str = "awgn", weights: Sequence[float] = (),
                 **options: object) -> None:
        text = " ".join(f"{name} {value}" for name, value in options.items())
        sizes = np.zeros(3, np.uintp)
        self._handle = LIBRARY.open_bench(code.encode(), text.encode(), CHANNELS.index(channel),
                                          (ctypes.c_float * 6)(*weights) if weights else None,
                                          sizes)
        self.k, self.n, self.has_near_words = map(int, sizes)

    def __del__(self) -> None:
        LIBRARY.close_bench(self._handle)

    def run(self, ebn0_db: float, frames: int, seed: int = 0, blind: bool = False) -> np.ndarray:
        """A RECORD for each frame."""
        records = np.empty(frames, RECORD)
        LIBRARY.run_frames(self._handle, ebn0_db, blind, frames, seed, records)
        return records

    def count(self, ebn0_db: float, errors: int, most_frames: int,
              seed: int = 0) -> tuple[int, int]:
        """The errors and the frames, when either has reached its limit."""
        wrong, frames, part = 0, 0, 0
        while wrong < errors and frames < most_frames:
            size = min(max(frames // 3, 64), 1 << 15, most_frames - frames)
            wrong += int(self.run(ebn0_db, size, seed << 16 | part)["wrong"].sum())
            frames, part = frames + size, part + 1
        return wrong, frames

    def ebn0_for(self, fer: float, errors: int, guess_db: float, seed: int = 0,
                 settled: bool = False) -> float:
        """The Eb/N0 at a frame error rate, from a last point within a factor of 2.5 of it.

        Unless the guess is `settled`, a rough point comes first.
        """
        # About how many decades the error rate falls in a decibel.
        slope = min(0.55 + 0.125 * math.sqrt(self.k), 2.9) * math.sqrt(-math.log10(fer) / 3)
        for attempt in range(settled, 12):
            wanted = errors if attempt else min(errors, 10)
            wrong, frames = self.count(guess_db, wanted, round(2 * wanted / fer), seed + attempt)
            decades = math.log10((wrong + 0.5) / frames / fer)
            guess_db += decades / slope
            if attempt and abs(decades) < 0.4:
                break
        return guess_db
