# SPDX-License-Identifier: GPL-3.0-or-later
"""Tries the default decoder on many sizes, for docs/error-rates.md and docs/performance.md.

near-ml  the errors over the unavoidable ones, for 200 random sized codes of up to 256 bits,
         and for the Reed-Muller codes of those lengths that take more than one pass
checked  how much more Eb/N0 a checked code needs than a sized code, at 40 random sizes
contest  the frame error rates at the points of the ISTC 2025 contest, and the Eb/N0 for 1e-3

It needs a build with the tests.
"""

import argparse
import math
from collections.abc import Callable

import numpy as np

from tuning.bounds import best_possible_db
from tuning.workbench import Bench, in_parallel

# k, n, and the Eb/N0 in dB that aff3ct/istc25_contest (89b0e53) declares for 1e-3 and for 1e-5.
CONTEST = ((64, 256, 2.15, 3.35), (128, 512, 1.6, 2.6), (256, 1024, 1.25, 2.25),
           (512, 2048, 1.1, 1.85), (64, 128, 3.15, 4.6), (128, 256, 2.55, 3.45),
           (256, 512, 2.15, 3.1), (512, 1024, 1.9, 2.7), (64, 80, 5.05, 6.45),
           (128, 160, 4.4, 5.35), (256, 320, 4.1, 5.0), (512, 640, 3.75, 4.55))


def needed_db(bench: Bench, fer: float, errors: int, known: tuple[float, float] | None = None
              ) -> float:
    """The Eb/N0 at an error rate. `known` is another error rate, with its Eb/N0."""
    gap_db = known[1] - best_possible_db(bench.k, bench.n, known[0]) + 0.3 if known else 0.5
    return bench.ebn0_for(fer, errors, best_possible_db(bench.k, bench.n, fer) + gap_db,
                          settled=known is not None)


def near_ml() -> None:
    """Prints the sizes that come out worst."""
    def ratios(code: str) -> list[tuple[float, str]]:
        bench = Bench(code)
        high_db = needed_db(bench, 1e-2, 30)
        found = (bench.count(high_db, 300, 60000, 1),
                 bench.count(needed_db(bench, 5e-4, 8, (1e-2, high_db)) + 0.7 / bench.slope(1e-4),
                             50, 700000, 1))
        return [(point.errors / max(point.unavoidable, 1),
                 f"{code} at {point.errors / point.frames:.0e}: "
                 f"{point.errors} errors, {point.unavoidable} unavoidable") for point in found]

    random = np.random.default_rng(1)
    sized = [f"sized,{random.integers(1, n + 1)},{n}" for n in random.integers(8, 257, 200)]
    plain = [f"{r},{m}" for m in range(4, 9) for r in range(2, m - 1)]
    for points in (*zip(*in_parallel(ratios, sized)), *zip(*in_parallel(ratios, plain))):
        print(f"Median {np.median([ratio for ratio, _ in points]):.2f}, and the worst:")
        for ratio, text in sorted(points, reverse=True)[:10]:
            print(f"{ratio:6.2f} {text}")


def checked() -> None:
    """Prints a row for each size. A negative number means that the checked code is ahead."""
    def behind_db(size: tuple[int, int]) -> list[float]:
        needed = []
        for family in ("checked", "sized"):
            bench = Bench("{},{},{}".format(family, *size))
            high_db = needed_db(bench, 1e-3, 80)
            needed.append([high_db, needed_db(bench, 1e-5, 6, (1e-3, high_db))])
        high_db, low_db = np.subtract(needed[0], needed[1])
        print(f"k = {size[0]:4}, n = {size[1]:4}: {high_db:5.2f} {low_db:5.2f}", flush=True)
        return [high_db, low_db]

    random = np.random.default_rng(2)
    messages = np.exp(random.uniform(math.log(16), math.log(1024), 40)).round()
    found = in_parallel(behind_db, [(int(k), min(round(k / random.uniform(0.15, 0.95)), 4096))
                                    for k in messages])
    print("Mean", np.mean(found, axis=0).round(2), "and worst", np.max(found, axis=0).round(2))


def contest() -> None:
    """Prints a row for each size."""
    def gain_db(point: tuple[int, int, float, float]) -> float:
        k, n, high_db, low_db = point
        bench = Bench(f"checked,{k},{n}")
        high, low = bench.count(high_db, 100, 300000, 5), bench.count(low_db, 100, 2 * 10**6, 5)
        guess_db = high_db + math.log10((high.errors + 1) / high.frames / 1e-3) / bench.slope(1e-3)
        needed = bench.ebn0_for(1e-3, 150, guess_db, settled=True)
        print(f"({n}, {k}): {high.errors / high.frames:.1e} in {high.passes:.1f} passes, "
              f"{low.errors} of {low.frames} in {low.passes:.2f}, 1e-3 at {needed:.2f} dB",
              flush=True)
        return high_db - needed

    print(f"On average {np.mean(in_parallel(gain_db, CONTEST)):.2f} dB less than the peer")


if __name__ == "__main__":
    sweeps: dict[str, Callable[[], None]] = {"near-ml": near_ml, "checked": checked,
                                             "contest": contest}
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sweep", choices=sweeps)
    sweeps[parser.parse_args().sweep]()
