#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the decoder from Python, with its results, for docs/performance.md.

Given the `run` script of another build, it times that too, in turns with this one.
"""

import argparse
import json
import subprocess
import sys
import time

import numpy as np
from gnuradio import reedmuller

FRAMES, REPEATS = 8192, 5
# The code, the Eb/N0 in dB, and what the frames are.
CASES = [("3,8", 2, "Gaussian"), ("3,8", 5, "Gaussian"), ("3,7", 3, "Gaussian"),
         ("3,8", 2, "one frame a call"), ("3,8", 2, "noise alone"), ("3,8", 2, "no signal heard"),
         ("3,8", 4, "impulses"), ("4,8", 6, "fading"), ("5,8", 11, "fading"),
         ("6,9", 13, "fading"), ("checked,160,480", 1.5, "Gaussian"),
         ("checked,160,480", 1.5, "noise alone")]


def measure(name: str, ebn0_db: float, kind: str) -> tuple[float, float]:
    """The microseconds and the passes of a frame."""
    code, random = reedmuller.parse_code(name), np.random.default_rng(1)
    variance = code.n / code.k / 2 / 10**(ebn0_db / 10)
    signal = 2.0 * code.encode(random.integers(0, 2, (FRAMES, code.k))) - 1
    noise = random.normal(0, variance**0.5, signal.shape)
    level: tuple[float, ...] = (variance,)
    if kind == "fading":
        gain, level = random.exponential(1, signal.shape)**0.5, ()
        signal, noise = signal * gain**2, noise * gain
    elif kind == "impulses":  # A hundred times as strong, and of the right sign.
        signal *= np.where(random.random(signal.shape) < 0.01, 100, 1)
    elif kind in ("noise alone", "no signal heard"):
        signal *= 0
    soft = (signal + noise).astype(np.float32)
    if kind == "no signal heard":
        heard = reedmuller.estimate_noise(soft.ravel()[:65536])
        level = heard.noise_variance, heard.amplitude, heard.uncertainty_db

    decode, times = reedmuller.decoder(code).decode, []
    for _ in range(REPEATS):
        start = time.perf_counter()
        for part in soft if kind == "one frame a call" else [soft]:
            decode(part, *level).bits
        times.append(time.perf_counter() - start)
    return 1e6 * min(times) / FRAMES, float(decode(soft, *level).permutations.mean())


def main() -> None:
    """Prints a row for each case."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?", metavar="RUN")
    parser.add_argument("--case", type=int, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.case is not None:
        print(json.dumps(measure(*CASES[arguments.case])))
        return
    for index, (name, ebn0_db, kind) in enumerate(CASES):
        ours, passes = measure(name, ebn0_db, kind)
        row = f"| {name} | {ebn0_db} dB, {kind} | {passes:.1f} | {ours:.2f} |"
        if arguments.other:
            theirs = json.loads(subprocess.check_output(
                [arguments.other, sys.executable, __file__, f"--case={index}"]))[0]
            row += f" {theirs:.2f} | {theirs / ours:.2f} |"
        print(row, flush=True)


if __name__ == "__main__":
    main()
