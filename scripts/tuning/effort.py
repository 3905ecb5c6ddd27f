# SPDX-License-Identifier: GPL-3.0-or-later
"""How hard the default decoder tries: the numbers of lib/decoder/presets.cc.

All trials of a code decode the same frames. Each saving may cost only a few more errors than going
without it.
"""

import math
from collections.abc import Callable

import numpy as np

from .bounds import best_possible_db
from .workbench import TUNING, Bench, in_parallel

NEVER = 10000  # An acceptance level.
PERMUTATION_LOSS, ACCEPTANCE_LOSS = 1.04, 1.05
DEAR_LOSS = 1.15  # A saving may cost this where passes are dear, which is where there are many.
LEVEL_STEP = 0.5
# A short or cheap code gets at least this level. It takes few more passes, and then sees the
# ties that a run of erasures brings.
RESERVE_LEVEL = 7
# A short code whose passes are dear gets at least this level. With less, a noise level that is too
# high can add more than the 25% of errors that lib/qa/qa_levels.cc allows.
DEAR_RESERVE_LEVEL = 7.5


class Trial:
    """The frames of one code at one error rate."""

    def __init__(self, code: str, fer: float, errors: int, **options: object) -> None:
        bench = Bench(code, **options)
        self.code, self.frames = code, round(errors / fer)
        self.ebn0_db = bench.ebn0_for(fer, 40, best_possible_db(bench.k, bench.n, fer) + 0.4)

    def run(self, **settings: object) -> tuple[int, float]:
        """The errors and the mean passes."""
        found = Bench(self.code, **settings).count(self.ebn0_db, self.frames, self.frames, 77)
        return found.errors, found.passes

    def lowest_level(self, loss: float, **options: object) -> float:
        """The lowest acceptance level that makes few more errors than a level of 14."""
        def errors(steps: int) -> int:
            return self.run(acceptance_level=steps * LEVEL_STEP, **options)[0]

        most = round(14 / LEVEL_STEP)
        allowed = errors(most) * loss
        return lowest(lambda steps: errors(steps) <= allowed, most) * LEVEL_STEP


def lowest(good: Callable[[int], bool], high: int) -> int:
    """The lowest positive number that is good."""
    low = 0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if good(middle) else (middle, high)
    return high


def fewest_permutations(trial: Trial, most: int) -> int:
    """Halves them for as long as that costs little."""
    def errors(permutations: int) -> int:
        return trial.run(permutations=permutations, acceptance_level=NEVER)[0]

    permutations, reference = most, errors(most)
    while permutations > 4 and errors(permutations // 2) <= reference * (
            2 * PERMUTATION_LOSS - 1 if permutations > 1024 else PERMUTATION_LOSS):
        permutations //= 2
    return permutations


def preset(orders: tuple[int, int]) -> str:
    """One row of the table."""
    code, short = "{},{}".format(*orders), orders[1] <= 8
    most = 2048 if short else 1024
    slow: dict[str, object] = {"permutations": most, "acceptance_level": 10}
    permutations = fewest_permutations(Trial(code, 3e-2, 300 if short else 60, **slow), most)
    loss = ACCEPTANCE_LOSS if permutations < 512 else DEAR_LOSS
    # Only hard frames use the later passes, so they are a cheap reserve for other channels.
    permutations = max(permutations, min(4 * permutations, 1024))
    trial = Trial(code, 1e-3 if short else 3e-3, 300 if short else 100, **slow)
    reserve = RESERVE_LEVEL if loss == ACCEPTANCE_LOSS else DEAR_RESERVE_LEVEL if short else 0
    level = max(trial.lowest_level(loss, permutations=permutations), reserve)
    return f"{{ {orders[0]}, {orders[1]}, {permutations}, {level:g} }},"


def presets() -> str:
    """The table of Reed-Muller codes."""
    return "\n".join(in_parallel(preset, [(r, m) for m in range(4, 11) for r in range(2, m - 1)]))


def levels() -> str:
    """That of the codes without a row: enough for three quarters of some sized codes."""
    codes = [f"sized,{round(n * rate)},{n}" for n in (54, 108, 216) for rate in (0.35, 0.55, 0.75)]
    found = in_parallel(lambda code: Trial(code, 2e-3, 150).lowest_level(ACCEPTANCE_LOSS), codes)
    return f"common_level = {math.ceil(np.quantile(found, 0.75) / LEVEL_STEP) * LEVEL_STEP:g}"


def dither() -> str:
    """The errors and the passes with other dither than the presets', and with no correction."""
    def row(code: str) -> str:
        trial, usual = Trial(code, 5e-3, 150), Bench(code).tuning[1]
        changes: list[dict[str, object]] = [
            {}, *({"dither": usual * factor} for factor in (0, 0.7, 1.4)), {"correction_nats": 0}]
        return f"{code:17}" + "".join("{:6} {:6.1f}".format(*trial.run(**change))
                                      for change in changes)

    titles = ("as it is", "no dither", "0.7 times", "1.4 times", "uncorrected")
    return "\n".join([" " * 17 + "".join(f"{title:>13}" for title in titles), *in_parallel(
        row, [f"checked,{n // 2},{n}" for n in (128, 256, 512, 1024)] + ["sized,305,1024"])])


def late() -> str:
    """The errors and the passes with other aids for hard frames than the presets'.

    The last columns are for the searches that ended after pass 32 and state under 0.1. They give
    the wrong frames, and the sum of what was stated.
    """
    def row(code: str) -> str:
        trial, bench = Trial(code, 5e-3, 60), Bench(code)
        usual = dict(zip(TUNING, bench.tuning[:len(TUNING)]))
        changes: list[dict[str, object]] = [
            {}, {"pull_steps": 0}, {"pull_steps": usual["pull_steps"] - 1},
            {"pull_steps": usual["pull_steps"] + 1}, {"late_return": 1}, {"first_nested_pass": 0}]
        found = bench.run(trial.ebn0_db - 0.3, trial.frames)
        sure = found[(found["passes"] > 32) & (found["error_probability"] < 0.1)]
        cells = [trial.run(**change) for change in changes] + [
            (int(sure["wrong"].sum()), sure["error_probability"].sum())]
        return f"{code:17}" + "".join("{:6} {:6.1f}".format(*cell) for cell in cells)

    titles = ("as it is", "no guide", "a step less", "a step more", "full returns", "not nested",
              "wrong/stated")
    codes = ("3,9", "4,9", "5,10", "sized,160,432", "sized,305,1024", "checked,170,512",
             "checked,256,1024", "checked,512,2048")
    return "\n".join([" " * 17 + "".join(f"{title:>13}" for title in titles),
                      *in_parallel(row, codes)])
