# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the Eb/N0 at which a coder reaches a frame error rate."""

import math
from collections.abc import Callable

MOST_ATTEMPTS = 50
# Takes an Eb/N0, the errors and the frames at which to stop, and a seed. Gives errors and frames.
Counter = Callable[[float, int, int, int], tuple[int, int]]


def slope(k: int, fer: float) -> float:
    """About how many decades the frame error rate of a good code falls in a decibel."""
    return min(0.55 + 0.125 * math.sqrt(k), 2.9) * math.sqrt(-math.log10(fer) / 3)


def ebn0_for(count: Counter, k: int, fer: float, errors: int, guess_db: float,
             settled: bool = False) -> float:
    """Ends at a point within a factor of 2.5 of the error rate, and goes on by the slope.

    Unless the guess is `settled`, a rough point comes first.
    """
    for attempt in range(settled, MOST_ATTEMPTS):
        wanted = errors if attempt else min(errors, 10)
        wrong, frames = count(guess_db, wanted, round(2 * wanted / fer), attempt)
        decades = math.log10((wrong + 0.5) / frames / fer)
        guess_db += decades / slope(k, fer)
        if attempt and abs(decades) < 0.4:
            break
    return guess_db
