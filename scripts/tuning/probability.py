# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits lib/decoder/confidence_weights.inc, by maximum likelihood over simulated frames."""

import math
from collections.abc import Iterator

import numpy as np

from .mothers import best_possible_db
from .workbench import Bench, in_parallel

FRAMES = {1e-1: 2000, 1e-2: 12000, 1e-3: 50000, 2e-4: 120000}  # By frame error rate.
USUAL_ERRORS = 100  # Each point weighs as if it had so many, or the low rates would not count.
NOISE_DB, NOISE_FRAMES = -30, 60
SIZED_CODES = 250
STANDARD_CODES = ("nr,3", "nr,6", "nr,11", "nr,11,20", "nr,8,100", "dvbs2", "tetra")
OTHER_SETTINGS: tuple[dict[str, object], ...] = (
    {"permutations": 1}, {"permutations": 8}, {"repetitions": 0, "permutations": 32},
    {"acceptance_level": 0}, {"preset": "paper"})
KEPT = 250  # Of the right frames at a point: so many of the hardest, and as many others.
# By term. A likelier word, or a cleaner frame, must never be less sure.
SIGNS = {7: -1, 8: -1, 9: -1, 10: 1, 11: 1, 12: 1, 14: 1}
RIDGE = 3  # Holds a weight that the frames say little about near 0.

Setting = tuple[str, dict[str, object]]
Sample = tuple[np.ndarray, np.ndarray]  # Records, and how many frames each stands for.


def settings() -> Iterator[Setting]:
    """Every kind of code, and some with other options."""
    plain: dict[str, object] = {}
    for m in range(1, 10):
        for r in range(m + 1):
            yield from [(f"{r},{m}", plain)] * (3 if 0 < r < m - 1 else 1)
    yield from ((f"{r},10", plain) for r in range(1, 9))
    random = np.random.default_rng(1)
    for _ in range(SIZED_CODES):
        n = round(2**random.uniform(3.5, 9.6))
        yield f"sized,{max(round(n * random.uniform(0.08, 1)**1.5), 1)},{n}", {}
    yield from ((code, plain) for code in STANDARD_CODES)
    for code in ("1,5", "2,5", "3,5", "4,5", "2,6", "3,6", "2,7", "3,7", "4,7", "5,7", "3,8"):
        yield from ((code, options) for options in OTHER_SETTINGS)


def thinned(records: np.ndarray, random: np.random.Generator) -> Sample:
    """Nearly all frames are right and easy."""
    hardness = (records["cost"] + records["doubt"] + 4 * np.log(records["all_passes"])
                - 3 * records["lead"].clip(0, 8))
    chance = (KEPT / (1 + (-hardness).argsort().argsort())).clip(KEPT / len(records), 1)
    chance[records["wrong"] > 0] = 1
    kept = random.random(len(records)) < chance
    return records[kept], USUAL_ERRORS / (records["wrong"].sum() + 15) / chance[kept]


def samples(numbered: tuple[int, Setting]) -> list[Sample]:
    """Of one setting, from noise alone to a low error rate."""
    seed, (code, options) = numbered
    bench, random = Bench(code, "awgn", (), **options), np.random.default_rng(seed)
    effort = 0.1 if "preset" in options else 0.4 if options or bench.n > 256 else 1
    found = [bench.run(NOISE_DB, NOISE_FRAMES, seed, blind) for blind in (False, True)]
    ebn0_db = bench.ebn0_for(1e-1, 40, best_possible_db(bench.k, bench.n, 1e-1))
    found.append(bench.run(ebn0_db - 1.5, 4 * NOISE_FRAMES, seed))
    high_db = bench.ebn0_for(3e-3, 20, ebn0_db + 1.5)
    for fer, frames in FRAMES.items():
        share = math.log(1e-1 / fer, 1e-1 / 3e-3)**0.85  # The curve steepens.
        found.append(bench.run(ebn0_db + share * (high_db - ebn0_db), round(frames * effort), seed))
    found += [bench.run(high_db + more_db, 4 * NOISE_FRAMES, seed) for more_db in (3, 10)]
    return [thinned(records[np.isfinite(records["terms"]).all(axis=1)], random)
            for records in found]


def fit(records: np.ndarray, counts: np.ndarray, held: tuple[int, ...] = ()) -> np.ndarray:
    """The weights of one family, by Fisher scoring with halved steps."""
    terms, wrong = records["terms"].astype(float), records["wrong"]
    seen = np.exp(-records["lead"].astype(float).clip(0, 60))
    ridge = np.diag([0.01] + [1e9 if i in held else RIDGE for i in range(1, terms.shape[1])])

    def judge(weights: np.ndarray) -> tuple[float, np.ndarray]:
        unseen = np.exp((terms @ weights).clip(-60, 60))
        loss = counts @ (np.log1p(unseen + seen) - wrong * np.log(unseen + seen))
        return loss + weights @ ridge @ weights / 2, unseen

    weights = -5 * np.eye(terms.shape[1])[0]
    loss, unseen = judge(weights)
    while True:
        stated, share = 1 - 1 / (1 + unseen + seen), unseen / (unseen + seen)
        slope = terms.T @ (counts * (stated - wrong) * share) + ridge @ weights
        curvature = (terms.T * (counts * stated * (1 - stated) * share**2)) @ terms + ridge
        step = np.linalg.solve(curvature, slope)
        while (trial := judge(weights - step))[0] > loss:
            step /= 2
        if loss - trial[0] < 0.02:
            worst = min(SIGNS, key=lambda i: SIGNS[i] * weights[i])
            return weights if SIGNS[worst] * weights[worst] > -1e-3 else fit(
                records, counts, (*held, worst))
        weights, (loss, unseen) = weights - step, trial


def table() -> str:
    """The text of the file."""
    found = [sample for group in in_parallel(samples, enumerate(settings())) for sample in group]
    records, counts = (np.concatenate(part) for part in zip(*found))
    lines = ["// SPDX-License-Identifier: GPL-3.0-or-later",
             "// From scripts/calibrate.py probability.", "",
             "// By family_of(), in the order of terms_of().",
             "constexpr confidence::term_list weights[] = {"]
    for family in range(int(records["family"].max()) + 1):
        ours = records["family"] == family
        numbers = [f"{round(weight, 3) + 0:.3f}F," for weight in fit(records[ours], counts[ours])]
        lines.append("    { " + "\n      ".join(" ".join(numbers[i:i + 7])
                                                for i in range(0, len(numbers), 7)) + " },")
    return "\n".join([*lines, "};", ""])
