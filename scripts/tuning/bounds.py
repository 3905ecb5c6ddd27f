# SPDX-License-Identifier: GPL-3.0-or-later
"""What the best code of a size could do."""

import math
from functools import cache

import numpy as np
from scipy import optimize, special


@cache
def best_possible_db(k: int, n: int, fer: float) -> float:
    """The Eb/N0 of the normal approximation."""
    noise, weights = special.roots_hermitenorm(60)
    weights /= weights.sum()

    def spare_bits(ebn0_db: float) -> float:
        snr = 2 * k / n * 10**(ebn0_db / 10)
        bits = 1 - np.logaddexp(0, -2 * snr - 2 * math.sqrt(snr) * noise) / math.log(2)
        mean = bits @ weights
        spread = math.sqrt(n * ((bits - mean)**2 @ weights))
        return float(n * mean + special.ndtri(fer) * spread + math.log2(n) / 2 - k)

    if spare_bits(-1.5) < 0 < spare_bits(14):
        return float(optimize.brentq(spare_bits, -1.5, 14))
    return 6.0  # Too short for the approximation: this is about one uncoded bit.
