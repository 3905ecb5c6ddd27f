# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the symmetric subcodes of Reed-Muller codes, and finds the best at each rate."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, product

import numpy as np
from scipy import optimize, special

from .workbench import Bench, in_parallel

FER = 2e-3
MOST_WEIGHT = 13
RATE_STEP = 0.16  # Of ln(k / (n - k)), between the mothers of one length.
SHORTLIST, MOST_BETTER = 20, 5
# RM(2, m) is 0.6 dB nearer the bound than the codes above it. Those up to this much larger are
# all kept, so that a slope leads from it to them.
BRIDGE = 1.2
DB_PER_DOUBLING = 0.015  # What twice the time must gain.


@dataclass(frozen=True)
class Mother:
    """A row_rule of lib/codes/mother_code.h."""

    bits: tuple[int, ...]
    weights: tuple[int, ...]
    least: int

    @cached_property
    def rows(self) -> np.ndarray:
        """Whether each is kept."""
        return row_sums(self.bits, self.weights) >= self.least

    @cached_property
    def k(self) -> int:
        """The rows that are kept."""
        return int(self.rows.sum())

    @property
    def n(self) -> int:
        """The length."""
        return 1 << sum(self.bits)

    def bench(self, k: int, n: int) -> Bench:
        """Its sized code, decoded with no haste. The threshold takes long to tabulate."""
        blocks = " ".join(f"{bits} {weight}" for bits, weight in zip(self.bits, self.weights))
        return Bench(f"{k} {n} {self.least} {blocks}", weights=(2, 2.75, 4, 0.5, 0.55, -1000),
                     threshold_probability=0,
                     acceptance_level=8 * math.sqrt(min(k, n - k) + 1))

    def nearest_word_errors(self, snr: float) -> float:
        """The union bound over the words of least weight, counted as Bardet et al. do (2016)."""
        m = sum(self.bits)
        ones = row_sums((m,), (1,))
        order = m - int(ones[self.rows].min())
        count = sum(2.0**(order + sum(bit - place for place, bit in enumerate(
            bit for bit in range(m) if not row >> bit & 1)))
                    for row in np.flatnonzero(self.rows & (ones == m - order)))
        return float(count * special.ndtr(-math.sqrt(snr * (self.n >> order))))

    def pass_errors(self, snr: float) -> float:
        """Minus the log of the chance that one plain pass is right."""
        return float(wrong_bits(sum(self.bits), round(snr, 2))[self.rows].sum())


@cache
def row_sums(bits: tuple[int, ...], weights: tuple[int, ...]) -> np.ndarray:
    """The weighted popcount of each row."""
    sums = np.zeros(1, int)
    for weight in np.repeat(weights, bits):
        sums = np.concatenate([sums, sums + weight])
    return sums


@cache
def wrong_bits(m: int, snr: float) -> np.ndarray:
    """-ln P(right) for each row, by Gaussian LLRs that keep the error rate of min-sum."""
    snrs = np.array([snr])
    for _ in range(m):
        wrong = special.ndtr(-np.sqrt(snrs)).clip(1e-300)
        snrs = np.stack([special.ndtri(2 * wrong * (1 - wrong))**2, 2 * snrs], axis=1).ravel()
    return np.asarray(-special.log_ndtr(np.sqrt(snrs)))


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


def all_mothers(m: int) -> Iterator[Mother]:
    """Those of up to three blocks, each with the fewest blocks and weights that give it."""
    seen = set()
    for count in (1, 2, 3):
        for bits in product(range(1, m + 1), repeat=count):
            if sum(bits) != m or (count > 1 and bits[-1] < (3 if m > 5 else 2)):
                continue
            for weights in sorted(combinations(range(1, MOST_WEIGHT + 1), count), key=max):
                for least in np.unique(row_sums(bits, weights)):
                    mother = Mother(bits, weights, int(least))
                    if (key := mother.rows.tobytes()) not in seen:
                        seen.add(key)
                        yield mother


def shortlist(mothers: list[Mother]) -> list[Mother]:
    """Those that few others beat both in distance and in the ease of a pass."""
    scores = {}
    for mother in mothers:
        ebn0_db = best_possible_db(mother.k, mother.n, FER) + 0.4
        snr = 2 * mother.k / mother.n * 10**(ebn0_db / 10)
        scores[mother] = mother.nearest_word_errors(snr), mother.pass_errors(snr)
    front = [mother for mother in mothers if sum(
        other[0] <= scores[mother][0] and other[1] <= scores[mother][1]
        for other in scores.values()) <= MOST_BETTER + 1]
    # The best lie where the nearest words make some of the errors, but not most.
    return sorted(front, key=lambda mother: abs(math.log(scores[mother][0] / FER * 4 + 1e-9))
                  )[:SHORTLIST]


def race(entries: list[tuple[Mother, int, int]], guess_db: float, errors: int,
         bonus_db: float = 0) -> tuple[Mother, float]:
    """The best of some mothers, each with a k and an n, and its Eb/N0.

    The first is ahead by `bonus_db`. Sizes are compared by their distance from the best possible.
    """
    best: tuple[float, Mother, float] | None = None
    for mother, k, n in entries:
        bench, bound_db = mother.bench(k, n), best_possible_db(k, n, FER)
        if best:
            # Most lose early, at the Eb/N0 that they would have to match.
            guess_db = best[2] + bound_db
            if bench.count(guess_db, errors // 3, round(errors / 6 / FER), 7)[0] >= errors // 3:
                continue
        ebn0_db = bench.ebn0_for(FER, errors, guess_db, settled=best is not None)
        work = mother.n * (1 + bench.run(ebn0_db, 500)["passes"].mean())
        score = ebn0_db - bound_db + DB_PER_DOUBLING * math.log2(work) - bonus_db * (best is None)
        if not best or score < best[0]:
            best = score, mother, ebn0_db - bound_db
    assert best
    return best[1], best[2] + bound_db


def bridge(m: int) -> range:
    """The sizes just above that of RM(2, m), where it stands out."""
    k = 1 + m + math.comb(m, 2)
    return range(k + 1, round(BRIDGE * k) if m >= 9 else 0)


def good_mothers(m: int) -> list[Mother]:
    """Every RM(r, m), and the best subcode in each step of rate."""
    kept = []
    steps: dict[float, list[Mother]] = defaultdict(list)
    for mother in all_mothers(m):
        if len(mother.bits) == 1:
            kept.append(mother)
        elif mother.k in bridge(m):
            steps[mother.k + 0.5].append(mother)
        else:
            steps[round(math.log(mother.k / (mother.n - mother.k)) / RATE_STEP)].append(mother)

    def best_of(mothers: list[Mother]) -> Mother:
        entries = [(mother, mother.k, mother.n) for mother in shortlist(mothers)]
        return race(entries, best_possible_db(*entries[0][1:], FER) + 0.4, 60 if m > 8 else 150)[0]

    return sorted(kept + in_parallel(best_of, steps.values()), key=lambda mother: mother.k)
