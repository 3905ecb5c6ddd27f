# SPDX-License-Identifier: GPL-3.0-or-later
"""How hard the default decoder tries: the numbers of presets.cc and stop_weights.h.

All trials of a code decode the same frames, at a low error rate, where stopping early does the
most harm. Each saving may cost only a few more errors than going without it.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .mothers import best_possible_db
from .workbench import Bench, in_parallel

NEVER = 10000  # An acceptance level.
PERMUTATION_LOSS = 1.04
# A saving may cost the larger loss where passes are dear: for a long code, and for a short
# one with many permutations.
ACCEPTANCE_LOSS, DEAR_LOSS = 1.05, 1.08
SIZED_LOSS = 1.03  # Less, because one line serves codes on both sides of it.
WEIGHTS = {"per_return": 2, "per_pass_doubling": 2.75, "blind_margin": 4, "own_share": 0.5,
           "expected_share": 0.55, "least_level": -1000}


class Trial:
    """The frames of one code at one error rate."""

    def __init__(self, code: str, fer: float, errors: int, **options: object) -> None:
        bench = Bench(code, "awgn", (), **options)
        self.code, self.k, self.n, self.frames = code, bench.k, bench.n, round(errors / fer)
        self.ebn0_db = bench.ebn0_for(fer, 40, best_possible_db(bench.k, bench.n, fer) + 0.4)

    def run(self, weights: Sequence[float] = (), blind: bool = False,
            **options: object) -> tuple[int, float]:
        """The errors and the mean passes."""
        bench, errors, passes = Bench(self.code, "awgn", weights, **options), 0, 0.0
        for first in range(0, self.frames, 1 << 16):
            records = bench.run(self.ebn0_db, min(1 << 16, self.frames - first), first + 77, blind)
            errors, passes = errors + int(records["wrong"].sum()), passes + records["passes"].sum()
        return errors, passes / self.frames


def lowest(good: Callable[[int], bool], high: int, step: int = 1) -> int:
    """The lowest level that is good."""
    low = 0
    while high - low > step:
        middle = (low + high) // 2
        low, high = (low, middle) if good(middle) else (middle, high)
    return high


def fewest_permutations(trial: Trial, most: int) -> int:
    """Halves them for as long as that costs little."""
    def errors(permutations: int) -> int:
        return trial.run(permutations=permutations, acceptance_level=NEVER)[0]

    permutations, reference = most, errors(most)
    while permutations > 4 and errors(permutations // 2) <= reference * (
            DEAR_LOSS if permutations > 1024 else PERMUTATION_LOSS):
        permutations //= 2
    return permutations


def preset(orders: tuple[int, int]) -> str:
    """One row of the table."""
    code, short = "{},{}".format(*orders), orders[1] <= 8
    most = 2048 if short else 1024
    patient: dict[str, object] = {"permutations": most, "acceptance_level": 0}
    fer, errors = (1e-4, 300) if short else (1e-3, 150)
    trial = Trial(code, fer, errors, **patient)
    permutations = max(fewest_permutations(trial, most),
                       fewest_permutations(Trial(code, 1e-1, 2000, **patient), most))

    reference = trial.run(permutations=permutations, acceptance_level=NEVER)[0]
    loss = ACCEPTANCE_LOSS if short and permutations < 1024 else DEAR_LOSS
    level = lowest(lambda level: trial.run(permutations=permutations, acceptance_level=level)[0]
                   <= reference * loss, *((64, 1) if short else (256, 4)))
    if permutations < 1024:
        # Only hard frames use the later passes, so a code that is cheap gets a reserve for
        # the channels that it was not calibrated on.
        permutations, level = min(4 * permutations, 1024), level + 2
    return f"{{ {orders[0]}, {orders[1]}, {permutations}, {level} }},"


def presets(lengths: Sequence[int] = range(4, 11)) -> str:
    """The table of presets.cc."""
    return "\n".join(in_parallel(preset, [(r, m) for m in lengths for r in range(2, m - 1)]))


def sized() -> str:
    """The levels of codes without a row: lines through those of some sizes."""
    def level(size: tuple[int, int]) -> tuple[int, float, int]:
        trial = Trial("sized,{},{}".format(*size), 3e-3, 250)
        reference = trial.run(acceptance_level=128)[0]
        wary = Bench(trial.code).has_near_words
        return wary, math.sqrt(min(trial.k, trial.n - trial.k) + 1), lowest(
            lambda level: trial.run(acceptance_level=level)[0] <= reference * SIZED_LOSS, 64)

    found = np.array(in_parallel(level, [(round(n * rate), n) for n in (54, 108, 216, 400)
                                         for rate in (0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75)]))
    plain, wary = (found[found[:, 0] == kind, 1:].T for kind in (0, 1))
    return (f"level_per_root_bit = {plain[1].sum() / plain[0].sum():.1f}\n"
            f"wary_level_per_root_bit = {wary[1].sum() / wary[0].sum():.1f}")


def stops() -> str:
    """Passes at equal errors, with each weight a third lower and higher, over those as it is."""
    trials = [Trial(code, fer, 150) for code in ("3,7", "3,8") for fer in (1e-2, 1e-3)]
    references = [trial.run(acceptance_level=NEVER)[0] for trial in trials]

    def passes(weights: dict[str, float]) -> float:
        row, total = list(weights.values()), 0.0
        for trial, reference in zip(trials, references):
            level = lowest(lambda level: trial.run(row, acceptance_level=level)[0]
                           <= reference * DEAR_LOSS, 64)
            total += math.log(trial.run(row, acceptance_level=level)[1])
        return math.exp(total / len(trials))

    usual = passes(WEIGHTS)
    names = ("per_return", "per_pass_doubling", "own_share", "expected_share")
    ratios = in_parallel(passes, [{**WEIGHTS, name: WEIGHTS[name] * factor}
                                  for name in names for factor in (2 / 3, 4 / 3)])
    return "\n".join(f"{name} = {WEIGHTS[name]}: {lower / usual:.2f}, {higher / usual:.2f}"
                     for name, lower, higher in zip(names, ratios[::2], ratios[1::2]))
