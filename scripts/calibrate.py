#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the table of lib/decoder/presets.cc: the default effort for each code.

All trials of a code decode the same frames, near a low error rate, where stopping early
does the most harm. First L is halved, and then the acceptance level is lowered, for as
long as each step as a whole costs only a few more errors.
"""

import argparse

from simulator import ebn0_for, point

PERMUTATION_LOSS = 1.04
ACCEPTANCE_LOSS = 1.08


def calibrate(r: int, m: int) -> str:
    """One line of the table."""
    short = m <= 8
    fer, errors = (1e-4, 400) if short else (1e-3, 150)
    most = 2048 if short else 1024
    fixed = {"code": f"{r},{m}", "repetitions": 8, "seed": 77}
    ebn0_db = ebn0_for(fer, permutations=most, acceptance_level=0, **fixed)

    def count(permutations: int, level: int) -> int:
        frames = round(errors / fer)
        row = point(ebn0=ebn0_db, permutations=permutations, acceptance_level=level,
                    errors=frames, max_frames=frames, **fixed)
        return int(row["frame_errors"])

    permutations, reference = most, count(most, 10000)
    while permutations > 4 and count(permutations // 2, 10000) <= reference * PERMUTATION_LOSS:
        permutations //= 2

    reference = count(permutations, 10000)
    low, high = 0, 64 if short else 256
    while high - low > (1 if short else 4):
        middle = (low + high) // 2
        if count(permutations, middle) <= reference * ACCEPTANCE_LOSS:
            high = middle
        else:
            low = middle
    # Only hard frames use the later passes, so a code that is cheap gets a reserve for
    # the channels that it was not calibrated on.
    if permutations < 1024:
        permutations, high = min(4 * permutations, 1024), high + 2
    return f"{{ {r}, {m}, {permutations}, {high} }},"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("m", type=int, nargs="*", default=range(4, 11))
    for m in parser.parse_args().m:
        for r in range(2, m - 1):
            print(calibrate(r, m), flush=True)
