#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the two promises of the error probability at every signal level, for docs/error-rates.md.

For each code and each kind of noise level, it prints the worst ratio of wrong frames that state
under p to what the promise is measured by, which must stay under 3. The ratio is the low end of
its 99% interval. It also draws docs/results/confidence.png, for the true level.
"""

import argparse
from collections.abc import Iterator

import numpy as np
from gnuradio import reedmuller
from matplotlib.figure import Figure
from scipy import stats

from simulator import ROOT

# Each with the Eb/N0 at which it loses about 1 frame in 1000.
CODES = {"1,5": 4.4, "2,5": 4.2, "3,7": 2.9, "2,8": 2.1, "3,8": 1.9, "5,8": 4.5, "6,8": 6.5,
         "3,9": 1.5, "4,9": 2.1, "3,10": 1.8, "nr,11": 4, "sized,70,200": 2.3,
         "sized,128,256": 2.8, "sized,200,240": 4.6, "sized,305,1024": 1.15, "checked,48,200": 2.2,
         "checked,64,128": 2.9, "checked,96,224": 2.3, "checked,128,256": 2.35,
         "checked,168,240": 3.3, "checked,256,320": 3.7, "checked,256,1024": 1.05,
         "checked,512,2048": 0.8}
BELOW_DB = (-1.2, 0, 0.8, 1.6, 2.4, 3.2, 4.2, 6, 10, 24)
LEVELS = ("true", "none", "3 dB too good", "3 dB too bad", "estimated", "estimated, fading")
LIMITS = (0.1, 0.01, 0.001)
BATCH, EDGES = 256, 10.0**np.arange(-5, 0.1)
PANELS = {"Working point, and 1.2 dB above": (-2, 0), "0.8 to 1.6 dB too weak": (0.1, 2),
          "2.4 to 24 dB too weak": (2, 30)}

Trial = tuple[np.ndarray, np.ndarray]  # Whether each frame was wrong, and what it stated.


def batches(code: reedmuller.code, ebn0_db: float, level: str, work: float) -> Iterator[Trial]:
    """Goes on until the passes, each times the length of the code, add up to `work`."""
    random, decoder = np.random.default_rng(9), reedmuller.decoder(code)
    variance = code.n / code.k / 2 / 10**(ebn0_db / 10)
    estimate = reedmuller.estimate_noise
    while work > 0:
        bits = random.integers(0, 2, (BATCH, code.k), np.uint8)
        soft = random.standard_normal((BATCH, code.n), np.float32) * np.float32(variance**0.5)
        gain = np.sqrt(random.standard_exponential(soft.shape, np.float32)
                       ) if "fading" in level else np.float32(1)
        soft = gain * (soft + gain * (code.encode(bits) * np.float32(2) - 1))
        if "estimated" in level:
            found = estimate(soft.ravel())
            result = decoder.decode(soft, found.noise_variance, found.amplitude,
                                    found.uncertainty_db)
        else:
            factor = {"true": 1, "3 dB too good": 0.5, "3 dB too bad": 2}.get(level)
            result = decoder.decode(soft, factor and factor * variance)
        work -= code.n * (int(result.permutations.sum()) + 200 * BATCH)  # A frame's own cost.
        yield (result.bits != bits).any(axis=1), result.error_probability


def trial(name: str, below_db: float, level: str, work: float) -> Trial:
    """Fading needs more signal, and most of all for a high rate."""
    code = reedmuller.parse_code(name)
    ebn0_db = CODES[name] - below_db + ("fading" in level) * (2 + 6 * code.rate)
    wrong, stated = zip(*batches(code, ebn0_db, level, work))
    return np.concatenate(wrong), np.concatenate(stated)


def worst_ratio(trials: list[Trial], of_all: bool) -> float:
    """Over the signal levels and the limits."""
    return max(stats.gamma.ppf(0.005, count) / (limit * (len(wrong) if of_all else sure.sum()))
               if (count := (wrong & (sure := stated < limit)).sum()) else 0
               for wrong, stated in trials for limit in LIMITS)


def plot(true_level: dict[str, list[Trial]]) -> None:
    """A point needs 4 wrong frames."""
    figure = Figure(figsize=(11, 4.6), dpi=100, layout="constrained")
    for axes, (title, (low, high)) in zip(figure.subplots(1, 3, sharey=True), PANELS.items()):
        for index, (name, trials) in enumerate(true_level.items()):
            wrong, stated = map(np.concatenate, zip(*(
                one for one, below_db in zip(trials, BELOW_DB) if low <= below_db <= high)))
            frames, said, made = (np.histogram(stated, EDGES, weights=weights)[0]
                                  for weights in (None, stated.astype(float), wrong.astype(float)))
            enough = made >= 4
            axes.plot(said[enough] / frames[enough], made[enough] / frames[enough],
                      "os^"[index // 10] + "-", markersize=3, linewidth=1,
                      label=reedmuller.parse_code(name).name)
        axes.plot(EDGES, EDGES, "k", linewidth=1, label="exact")
        axes.fill_between(EDGES, EDGES / 3, EDGES * 3, color="0.92", label="a factor of 3")
        axes.set(xscale="log", yscale="log", xlim=(1e-4, 1), ylim=(3e-5, 1), title=title,
                 xlabel="Stated error probability, by decade")
    figure.axes[0].set_ylabel("Share of those frames wrong")
    axes.legend(fontsize="x-small", loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(ROOT / "docs" / "results" / "confidence.png")


def main() -> None:
    """Prints a row for each code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=float, default=1e9, help="for a point at the true level")
    work = parser.parse_args().work
    print("| Code |", " | ".join(LEVELS), "|")
    true_level = {}
    for name in CODES:
        true_level[name] = [trial(name, below_db, "true", work) for below_db in BELOW_DB]
        ratios = [worst_ratio(true_level[name], False)] + [
            worst_ratio([trial(name, below_db, level, work / 10) for below_db in BELOW_DB], True)
            for level in LEVELS[1:]]
        print(f"| {name} |", " | ".join(f"{ratio:.1f}" for ratio in ratios), "|", flush=True)
    plot(true_level)


if __name__ == "__main__":
    main()
