# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes simulated frames inside this process, through workbench.cc."""

import ctypes
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.ctypeslib import ndpointer

from . import search

Item = TypeVar("Item")
Result = TypeVar("Result")

LIBRARY = ctypes.CDLL(str(Path(__file__).resolve().parents[2] / "build/qa/libworkbench.so"))
LIBRARY.open_bench.argtypes = [ctypes.c_char_p, ctypes.c_char_p, ndpointer(np.intc)]
LIBRARY.open_bench.restype = ctypes.c_void_p
LIBRARY.close_bench.argtypes = LIBRARY.tuning_of.argtypes = [ctypes.c_void_p]
LIBRARY.tuning_of.restype = ctypes.POINTER(ctypes.c_float)
LIBRARY.run_frames.argtypes = [ctypes.c_void_p, ndpointer(np.float32), ctypes.c_float,
                               ctypes.c_size_t, ctypes.c_uint64, ndpointer()]
LIBRARY.write_terms.argtypes = [ctypes.c_void_p, ndpointer(), ctypes.c_size_t,
                                ndpointer(np.float32)]
# The members of confidence::terms.
TERMS = ("log_passes", "excess_surprisal", "margin", "log_returns", "invalid_lead", "constant",
         "check_nats", "shortfall", "log_redundancy", "subcode", "log_distance")
RECORD = np.dtype([(name, "f4") for name in (
    "wrong", "unavoidable", "ok", "error_probability", "min_entropy",
    "cost", "margin", "least_margin", "lead", "invalid_lead", "returns", "passes")])
# The floats of a decoder_tuning.
TUNING = ("correction_nats", "dither", "full_dither_pass", "discount_exponent",
          "undiscounted_nats", "pull_steps", "late_return", "first_nested_pass")


class Channel(NamedTuple):
    """A channel_state of quick_channel.h, less its noise."""

    amplitude: float = 1
    erased_share: float = 0
    run_share: float = 0
    run_gain: float = 0
    rayleigh: bool = False


class Count(NamedTuple):
    """What some frames came to."""

    errors: int
    frames: int
    passes: float  # For a frame.
    unavoidable: int
    stated: float


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """The library runs without Python's lock."""
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        return list(pool.map(work, items))


class Bench:
    """A code and its decoder. Equal seeds give equal frames.

    The settings are the decoder's options and the names in TUNING.
    """

    def __init__(self, code: str, **settings: object) -> None:
        # The threshold takes long to tabulate, and changes no bits.
        settings.setdefault("threshold_probability", 0)
        options = " ".join(f"{name} {value}" for name, value in settings.items()
                           if name not in TUNING)
        sizes = np.zeros(32, np.intc)
        self._handle = LIBRARY.open_bench(code.encode(), options.encode(), sizes)
        self.k, self.n, self.sent, self.check_bits, self.permutations, self.least = map(
            int, sizes[:6])
        self.blocks = [(int(bits), int(weight)) for bits, weight in sizes[6:].reshape(-1, 2)
                       if bits]
        self.mother_n = 1 << sum(bits for bits, _ in self.blocks)
        self.tuning = LIBRARY.tuning_of(self._handle)
        for place, name in enumerate(TUNING):
            self.tuning[place] = settings.get(name, self.tuning[place])

    def __del__(self) -> None:
        LIBRARY.close_bench(self._handle)

    def run(self, ebn0_db: float, frames: int, seed: int = 0, level_gain: float = 1,
            channel: Channel = Channel()) -> np.ndarray:
        """A RECORD for each frame. With a level_gain of 0, the decoder gets no noise level."""
        records = np.empty(frames, RECORD)
        variance = self.n / (2 * self.k * 10**(ebn0_db / 10))
        LIBRARY.run_frames(self._handle, np.array([variance, *channel], np.float32), level_gain,
                           frames, seed, records)
        return records

    def terms(self, records: np.ndarray) -> np.ndarray:
        """What the weights of the unseen words multiply, in a row for each record."""
        terms = np.empty((len(records), len(TERMS)), np.float32)
        LIBRARY.write_terms(self._handle, np.ascontiguousarray(records), len(records), terms)
        return terms

    def count(self, ebn0_db: float, errors: int, most_frames: int, seed: int = 0,
              level_gain: float = 1, channel: Channel = Channel()) -> Count:
        """Runs until the errors or the frames have reached their limit."""
        sums, frames, part = np.zeros(4), 0, 0
        while sums[0] < errors and frames < most_frames:
            size = min(max(frames // 3, 128), 1 << 15, most_frames - frames)
            records = self.run(ebn0_db, size, seed << 16 | part, level_gain, channel)
            sums += [records[name].sum(dtype=float)
                     for name in ("wrong", "passes", "unavoidable", "error_probability")]
            frames, part = frames + size, part + 1
        return Count(int(sums[0]), frames, sums[1] / frames, int(sums[2]), sums[3])

    def slope(self, fer: float) -> float:
        """As search.slope(), for this code."""
        return search.slope(self.k, fer)

    def ebn0_for(self, fer: float, errors: int, guess_db: float, settled: bool = False) -> float:
        """As search.ebn0_for(), for this code."""
        return search.ebn0_for(lambda *point: self.count(*point)[:2], self.k, fer, errors,
                               guess_db, settled)
