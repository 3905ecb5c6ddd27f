#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Stated against actual errors, for docs/error-rates.md.

The frames are not those that scripts/calibrate.py fits to. With --clicks, it instead counts the
wrong frames that look sure behind a model of an FSK receiver.
"""

import argparse
from functools import cache

import numpy as np
from gnuradio import reedmuller

from simulator import ebn0_for

CODES = ("1,5", "2,5", "2,6", "3,7", "4,7", "3,8", "4,8", "6,8", "4,9", "nr,11",
         "sized,32,108", "sized,128,256", "sized,160,432", "checked,64,128", "checked,128,256")
RATES = (1e-1, 1e-2, 1e-3, 1e-4)
ERRORS, BATCH, WINDOW = 50, 4096, 65536
KNOWLEDGE = ("given", "estimated", "withheld", "fading")
CLICK_CODES = ("3,8", "4,8", "sized,128,256", "checked,64,128", "checked,100,300",
               "checked,128,160", "checked,160,320", "checked,240,400", "checked,400,640")
SURE = 1e-3


@cache
def known_ebn0(name: str, fer: float, channel: str) -> float:
    """Each is asked for three times."""
    return ebn0_for(fer, code=name, channel=channel)


def trial(name: str, fer: float, knowledge: str) -> tuple[np.ndarray, np.ndarray]:
    """Whether each frame was wrong, and its stated probability. Fading comes without σ²."""
    code, random = reedmuller.parse_code(name), np.random.default_rng(9)
    channel = "rayleigh" if knowledge == "fading" else "awgn"
    variance = code.n / code.k / 2 / 10**(known_ebn0(name, fer, channel) / 10)
    decoder, wrong, stated = reedmuller.decoder(code), [], []
    for _ in range(round(ERRORS / fer / BATCH) + 1):
        bits = random.integers(0, 2, (BATCH, code.k), np.uint8)
        soft = random.standard_normal((BATCH, code.n), np.float32) * np.float32(variance**0.5)
        gain = np.sqrt(random.standard_exponential(soft.shape, np.float32)
                       ) if knowledge == "fading" else np.float32(1)
        soft = gain * (soft + gain * (code.encode(bits) * np.float32(2) - 1))
        if knowledge == "estimated":
            level = reedmuller.estimate_noise(soft.ravel()[:WINDOW])
            result = decoder.decode(soft, level.noise_variance, level.amplitude,
                                    level.uncertainty_db)
        else:
            result = decoder.decode(soft, variance if knowledge == "given" else None)
        wrong.append((result.bits != bits).any(axis=1))
        stated.append(result.error_probability)
    return np.concatenate(wrong), np.concatenate(stated)


def clicks() -> None:
    """The values are clipped, as in gmsk_modem.grc, and a share of them has the wrong sign."""
    random, total = np.random.default_rng(9), np.zeros(4)
    for name in CLICK_CODES:
        code = reedmuller.parse_code(name)
        decoder = reedmuller.decoder(code)
        for share in (0.002, 0.008, 0.02):
            sums = np.zeros(4)
            for _ in range(25):
                bits = random.integers(0, 2, (BATCH, code.k), np.uint8)
                sent = code.encode(bits) ^ (random.random((BATCH, code.n), np.float32) < share)
                soft = (sent - np.float32(0.5)) * 1.7 + 0.35 * random.standard_normal(
                    sent.shape, np.float32)
                result = decoder.decode(soft.clip(-0.7, 0.7))
                wrong, stated = (result.bits != bits).any(axis=1), result.error_probability
                sure = stated < SURE
                sums += wrong.sum(), stated.sum(), wrong[sure].sum(), stated[sure].sum()
            total += sums
            print(f"{name:16}{share:6}:", "{:6.0f} wrong, {:8.1f} stated; of the sure ones "
                  "{:3.0f} wrong, {:5.2f} stated".format(*sums), flush=True)
    print("In all, {2:.0f} sure frames were wrong, and {3:.1f} were stated".format(*total))


def main() -> None:
    """Prints stated over actual errors at each rate, and what a limit of 0.1 does."""
    for name in CODES:
        for knowledge in KNOWLEDGE:
            rates = RATES if knowledge == "given" else RATES[:3]
            trials = [trial(name, fer, knowledge) for fer in rates]
            wrong, stated = trials[1]
            print(f"{name:16}{knowledge:10}", *(f"{p.sum() / w.sum():.2f}" for w, p in trials),
                  f"| caught {(stated[wrong] > 0.1).mean():.0%},",
                  f"rejected {(stated > 0.1).sum() / wrong.sum():.1f} times the wrong", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clicks", action="store_true")
    if parser.parse_args().clicks:
        clicks()
    else:
        main()
