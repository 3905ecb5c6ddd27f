# SPDX-License-Identifier: GPL-3.0-or-later
"""Reference curves for BPSK on the AWGN channel, and intervals for error rates."""

import numpy as np
from scipy import special


def uncoded_error_rate(ebn0_db: np.ndarray, bits: int) -> np.ndarray:
    """How often a block of uncoded bits has an error."""
    wrong = special.ndtr(-np.sqrt(2 * 10**(ebn0_db / 10)))
    return -np.expm1(bits * np.log1p(-wrong))


def normal_approximation(snr_db: np.ndarray, n: int, k: int) -> np.ndarray:
    """Approximates the frame error rate of the best (n, k) code (Polyanskiy et al., 2010)."""
    noise, weights = special.roots_hermitenorm(100)
    weights /= weights.sum()
    snr = 10**(snr_db[:, None] / 10)
    information = 1 - np.logaddexp(0, -2 * snr - 2 * np.sqrt(snr) * noise) / np.log(2)
    capacity = information @ weights
    dispersion = (information - capacity[:, None])**2 @ weights + 1e-300
    return special.ndtr((k - n * capacity - np.log2(n) / 2) / np.sqrt(n * dispersion))


def interval(errors: float, frames: float) -> tuple[float, float]:
    """The 95% interval of Clopper and Pearson."""
    low = special.betaincinv(errors, frames - errors + 1, 0.025) if errors else 0
    high = special.betaincinv(errors + 1, frames - errors, 0.975) if errors < frames else 1
    return low, high
