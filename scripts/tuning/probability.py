# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits the weights of lib/decoder/confidence.h: the odds that a likelier word was not seen.

Most searches here are cut short, after a few passes or returns. They give the states that a whole
search goes through, and they are wrong often enough to learn from.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from .bounds import best_possible_db
from .workbench import TERMS, Bench, Channel, in_parallel

# How many decades each point lies below a frame error rate of 3e-2, and its frames.
POINTS = ((-1.3, 500), (0, 3000), (1.5, 16000), (3, 40000))
# Permutations, repetitions, and the share of the frames that they get.
CUTS = ((1, 0, 1), (2, 0, 1), (4, 0, 1), (24, 0, 0.25), (1024, 1, 1), (1024, 2, 1), (1024, 5, 0.25))
ROUGH_CHANNELS = (Channel(erased_share=0.1), Channel(run_share=0.2, run_gain=0.5))
SIZED_CODES = 24
# Mothers with checks, as workbench.cc reads them. The table of checked codes rests on this fit,
# so the fit cannot rest on that table.
CHECKED_CODES = ("64 80 10 2 7 1", "128 160 10 4 2 1 6 2", "48 128 8 7 3 1 4 2",
                 "64 256 9 12 5 2 3 3", "128 256 10 13 2 2 2 3 4 4", "100 200 10 13 2 2 2 3 4 4",
                 "256 320 8 13 2 3 3 4 4 6", "128 512 9 26 2 2 4 4 3 7",
                 "256 512 12 22 3 3 3 5 3 7", "512 640 8 5 5 1 5 2", "256 1024 12 12 4 1 3 2 3 3",
                 "512 1024 9 40 4 5 3 8 3 12")
# Each point weighs as if it had this many errors, or the low error rates would not count.
USUAL_ERRORS = 100
PLAUSIBLE_NATS = 2
KEPT = 100  # Of the right frames at a point: so many of the hardest, and as many others.

Sample = tuple[np.ndarray, np.ndarray, np.ndarray]  # Records, their terms, and their weights.


def codes() -> Iterator[str]:
    """Every kind of code that takes more than one pass."""
    yield from (f"{r},{m}" for m in range(4, 10) for r in range(2, m - 1))
    yield from ("3,10", "6,10", "sized,305,1024", *CHECKED_CODES)
    random = np.random.default_rng(1)
    for _ in range(SIZED_CODES):
        n = round(2**random.uniform(4.5, 9))
        yield f"sized,{max(round(n * random.uniform(0.1, 0.9)), 12)},{n}"


def thinned(bench: Bench, records: np.ndarray, random: np.random.Generator) -> Sample:
    """Nearly all frames are right and easy, and a few of those can stand for all."""
    # A word that fits no better than by chance is plainly wrong, and teaches nothing.
    redundancy = (bench.sent - bench.k) * np.log(2)
    records = records[records["cost"] + records["min_entropy"] < redundancy - PLAUSIBLE_NATS]
    wrong = records["wrong"] > 0
    surprisal = records["cost"] + records["min_entropy"]
    hardness = 6 * np.sqrt(surprisal) - records["margin"].clip(0, 30) / 2
    chance = (KEPT / (1 + (-hardness).argsort().argsort())).clip(KEPT / (len(records) + KEPT), 1)
    chance[wrong] = min(1, 3 * KEPT / (wrong.sum() + 1))
    kept = random.random(len(records)) < chance
    return (records[kept], bench.terms(records[kept]),
            USUAL_ERRORS / (wrong.sum() + 30) / chance[kept])


def samples(code: str) -> list[Sample]:
    """Of one code, from a high error rate to a low one."""
    bench, random = Bench(code, acceptance_level=0, repetitions=3), np.random.default_rng(1)
    start_db = bench.ebn0_for(3e-2, 40, best_possible_db(bench.k, bench.n, 3e-2) + 0.3)
    effort, found = min(1, 256 / bench.mother_n), []
    for seed, (permutations, repetitions, share) in enumerate(CUTS):
        bench = Bench(code, acceptance_level=0, permutations=permutations, repetitions=repetitions)
        for decades, frames in POINTS:
            ebn0_db, count = start_db + decades / bench.slope(1e-3), round(frames * share * effort)
            found.append(thinned(bench, bench.run(ebn0_db, count, seed), random))
        found += [thinned(bench, bench.run(ebn0_db, count // 10, seed, channel=channel), random)
                  for channel in ROUGH_CHANNELS]
    return found


def fit(records: np.ndarray, terms: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """A logistic regression, by Newton's method with halved steps."""
    terms, missed = terms.astype(float), records["wrong"] - records["unavoidable"]

    def loss(weights: np.ndarray) -> float:
        return float(counts @ (np.logaddexp(0, terms @ weights) - missed * (terms @ weights)))

    weights = np.zeros(terms.shape[1])
    while True:
        stated = special.expit(terms @ weights)
        step = np.linalg.solve((terms.T * (counts * stated * (1 - stated))) @ terms,
                               terms.T @ (counts * (stated - missed)))
        while (gain := loss(weights) - loss(weights - step)) < 0:
            step /= 2
        weights -= step
        if gain < 0.01:
            return weights


def weights() -> str:
    """The lines of confidence.h."""
    found = [sample for group in in_parallel(samples, codes()) for sample in group]
    fitted = fit(*(np.concatenate(part) for part in zip(*found)))
    return "\n".join(f"per.{name} = {weight:.2f}F;" for name, weight in zip(TERMS, fitted))
