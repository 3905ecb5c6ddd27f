# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes lib/codes/checked_table.inc: the winners of the contest that the rule really needs.

The table is a stored format. Every seed here is fixed, so the same decoder gives the same table.
"""

import numpy as np

from .contest import (COMMON_SIZES, GAP_DB, LEAST_K, LEAST_REDUNDANCY, MOST_K, Measured, Winner,
                      winners)
from .mothers import Mother

# The rule of docs/formats.md allows for so many deviations of the count of erasures. With 5, it
# foretold to about 0.1 dB what six mothers need when shortened, punctured or repeated.
DEVIATIONS = 5
SIZES = 4000  # The list is chosen for so many random sizes, and for the common ones.
MOST_LOSS_DB = 0.1  # None of them may need more than this above what all the winners would give.
COMMON_LOSS_DB = 0.01


def erased_share(k: np.ndarray, n: np.ndarray, ebn0_db: np.ndarray) -> np.ndarray:
    """One less the capacity of BPSK, as in lib/noise/capacity.h."""
    snr = 2 * k / n * 10**(ebn0_db / 10)
    return np.asarray(1 - (1 - 2**(-0.3073 * (4 * snr)**0.8935))**1.1064)


def load(mother: Mother, free_bits: np.ndarray, n: np.ndarray, share: np.ndarray) -> np.ndarray:
    """How many of the mother's positions may be erased, by the rule, at each size."""
    unshortened = ((1 << mother.m) - mother.k + free_bits).clip(1)
    sent = np.minimum(n, unshortened)
    copies, more = np.divmod(n, sent)
    groups = ((sent - more, share**copies), (more, share**(copies + 1)))
    mean = unshortened - sent + sum(count * erased for count, erased in groups)
    variance = sum(count * erased * (1 - erased) for count, erased in groups)
    return np.asarray(mean + DEVIATIONS * np.sqrt(variance))


def tolerance(measured: Measured) -> int:
    """In tenths of an erasure: the load where an entry was measured to work."""
    mother, check_bits, *size = measured.entry
    k, n = np.array(size)
    share = erased_share(k, n, np.array(measured.ebn0_db()))
    return round(10 * float(load(mother, k + check_bits, n, share)))


def needed_db(winner: Winner, k: np.ndarray, n: np.ndarray) -> np.ndarray:
    """The Eb/N0 that the rule foretells at each size. It is high where the mother does not fit."""
    mother, most_bits = winner[0].entry[:2]
    check_bits = (mother.k - k).clip(0, most_bits)
    checked, unchecked = map(tolerance, winner)
    most = (checked - (checked - unchecked) * (most_bits - check_bits) / max(most_bits, 1)) / 10
    ebn0_db = np.full(k.shape, 6.0)
    for step in 4 / 2**np.arange(14):
        too_low = load(mother, k + check_bits, n, erased_share(k, n, ebn0_db)) > most
        ebn0_db += np.where(too_low, step, -step)
    return np.where((k <= mother.k) & (k + check_bits < n), ebn0_db, 20)


def fewest(entries: list[Winner]) -> list[Winner]:
    """Drops the entry that is missed least, for as long as no size loses much by it."""
    random = np.random.default_rng(1)
    k = np.exp(random.uniform(np.log(LEAST_K), np.log(MOST_K), SIZES)).round().astype(int)
    n = (k / random.uniform(0.1, 0.97, SIZES)).astype(int).clip(k + LEAST_REDUNDANCY, 4096)
    k, n = (np.concatenate(pair) for pair in zip((k, n), np.transpose(COMMON_SIZES)))
    allowed = np.where(np.arange(len(k)) < SIZES, MOST_LOSS_DB, COMMON_LOSS_DB)
    losses = np.array([needed_db(entry, k, n) for entry in entries])
    losses = (losses - losses.min(axis=0)) / allowed

    kept = list(range(len(entries)))
    while True:
        best, second = np.argsort(losses[kept], axis=0, kind="stable")[:2]
        without = losses[kept][second, np.arange(len(k))]
        missed = np.bincount(best, np.where(without > 1, np.inf, without**2), len(kept))
        if np.isinf(missed.min()):
            return [entries[index] for index in kept]
        del kept[missed.argmin()]


def text_of(entries: list[Winner]) -> str:
    """The text of the file."""
    lines = ["// SPDX-License-Identifier: GPL-3.0-or-later",
             "// From scripts/calibrate.py checked. It is a stored format, which must never",
             "// change. docs/formats.md says how it is read.", "",
             "// The tolerance with the check and with none, and the check bits. Then the least",
             "// sum, and the bits and the weight of each block.",
             "constexpr checked_mother mothers[] = {"]
    for checked, unchecked in sorted(entries, key=lambda pair: (pair[0].entry.mother.m,
                                                                pair[0].entry.mother.k)):
        mother, check_bits = checked.entry[:2]
        blocks = ", ".join(f"{{ {bits}, {weight} }}"
                           for bits, weight in zip(mother.bits, mother.weights))
        lines.append(f"    {{ {tolerance(checked)}, {tolerance(unchecked)}, {check_bits}, "
                     f"{{ {mother.least}, {{ {blocks} }} }} }}, // ({1 << mother.m}, {mother.k})")
    return "\n".join([*lines, "};", ""])


def table() -> str:
    """Runs the whole search."""
    return text_of(fewest([entry for m in GAP_DB for entry in winners(m)]))
