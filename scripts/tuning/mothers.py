# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the symmetric subcodes of Reed-Muller codes, and what theory says of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, product

import numpy as np
from scipy import special

# The largest weight of a block, by how many blocks there are. Larger ones give few new mothers.
MOST_WEIGHT = {1: 1, 2: 13, 3: 13, 4: 8}
MOST_WEIGHT_RATIO = 4  # Beyond it a mother is far from both a polar code and a Reed-Muller code.
LEAST_TOP_BITS = 3  # The tree splits the top block first, so that block's permutations matter most.


@dataclass(frozen=True)
class Mother:
    """A row_rule of lib/codes/mother_code.h."""

    bits: tuple[int, ...]
    weights: tuple[int, ...]
    least: int

    @property
    def rows(self) -> np.ndarray:
        """Whether each is kept."""
        return row_sums(self.bits, self.weights) >= self.least

    @cached_property
    def k(self) -> int:
        """How many rows are kept."""
        return int(self.rows.sum())

    @property
    def m(self) -> int:
        """The length is 2^m."""
        return sum(self.bits)

    @cached_property
    def near_words(self) -> np.ndarray:
        """For each j, a count of words of weight 2^j. That of the least weight is exact."""
        return np.bincount(row_sums((self.m,), (1,)), self.rows * lightest_words(self.m))

    def near_word_errors(self, snr: float) -> float:
        """The union bound over those words."""
        return float(self.near_words @ special.ndtr(-np.sqrt(snr * 2**np.arange(self.m + 1))))

    def pass_errors(self, snr: float) -> float:
        """Minus the log of the chance that one plain pass is right."""
        return float(wrong_bits(self.m, round(snr, 2)) @ self.rows)

    def text(self, k: int, n: int, check_bits: int) -> str:
        """The code of a size, as workbench.cc reads it."""
        blocks = " ".join(f"{bits} {weight}" for bits, weight in zip(self.bits, self.weights))
        return f"{k} {n} {check_bits} {self.least} {blocks}"


@cache
def row_sums(bits: tuple[int, ...], weights: tuple[int, ...]) -> np.ndarray:
    """The weighted popcount of each row."""
    sums = np.zeros(1, np.int16)
    for weight in np.repeat(weights, bits):
        sums = np.concatenate([sums, sums + np.int16(weight)])
    return sums


@cache
def lightest_words(m: int) -> np.ndarray:
    """How many words of its own weight each row leads, as Bardet et al. count them (2016)."""
    zeros = [[bit for bit in range(m) if not row >> bit & 1] for row in range(1 << m)]
    return np.array([2.0**sum(1 + bit - place for place, bit in enumerate(bits)) for bits in zeros])


@cache
def wrong_bits(m: int, snr: float) -> np.ndarray:
    """-ln P(right) for each row, by Gaussian LLRs that keep the error rate of min-sum."""
    snrs = np.array([snr])
    for _ in range(m):
        wrong = special.ndtr(-np.sqrt(snrs)).clip(1e-300)
        snrs = np.stack([special.ndtri(2 * wrong * (1 - wrong))**2, 2 * snrs], axis=1).ravel()
    return np.asarray(-special.log_ndtr(np.sqrt(snrs)))


def all_mothers(m: int) -> Iterator[Mother]:
    """Those of up to four blocks, each with the fewest blocks and weights that give it."""
    seen = set()
    for count, most_weight in MOST_WEIGHT.items():
        for bits in product(range(1, m + 1), repeat=count):
            if sum(bits) != m or bits[-1] < LEAST_TOP_BITS:
                continue
            for weights in sorted(combinations(range(1, most_weight + 1), count), key=max):
                if weights[-1] > MOST_WEIGHT_RATIO * weights[0]:
                    continue
                sums = row_sums(bits, weights)
                leasts = np.unique(sums)
                for least, rows in zip(leasts, np.packbits(sums >= leasts[:, None], axis=1)):
                    if (key := rows.tobytes()) not in seen:
                        seen.add(key)
                        yield Mother(bits, weights, int(least))
