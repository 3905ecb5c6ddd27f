#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that each coder needs, by message size. It draws docs/results/sizes.png.

Points that docs/results/sizes.csv holds are kept, and so are those of 5G, which are quoted.
"""

import csv
import math
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from gnuradio import blocks, fec, gr, reedmuller
from gnuradio.fec.polar import channel_construction
from matplotlib.figure import Figure

from simulator import ROOT, read
from tuning.mothers import best_possible_db

PATH = ROOT / "docs" / "results" / "sizes.csv"
FER, ERRORS, RATE = 1e-3, 40, 13 / 27  # The rate is that of 5G's published points.
MATRICES = f"{gr.prefix()}/share/gnuradio/fec/ldpc"

Count = Callable[[float, int], int]  # The wrong frames, from the noise's deviation and a count.
random = np.random.default_rng(1)


def through(items: np.ndarray, block: gr.basic_block) -> np.ndarray:
    """The bytes that a block makes of them."""
    with tempfile.NamedTemporaryFile() as before, tempfile.NamedTemporaryFile() as after:
        items.tofile(before.name)
        top, sink = gr.top_block(), blocks.file_sink(1, after.name)
        sink.set_unbuffered(True)
        top.connect(blocks.file_source(items.itemsize, before.name), block, sink)
        top.run()
        return np.fromfile(after.name, np.uint8)


def noisy(coded: np.ndarray, deviation: float) -> np.ndarray:
    """BPSK after AWGN."""
    return (coded * np.float32(2) - 1
            + np.float32(deviation) * random.standard_normal(coded.shape, np.float32))


def ours(k: int, n: int) -> Count:
    """A sized code with the default decoder."""
    code = reedmuller.sized_code(k, n)
    decoder = reedmuller.decoder(code)

    def count(deviation: float, frames: int) -> int:
        bits = random.integers(0, 2, (frames, k), np.uint8)
        found = decoder.decode(noisy(code.encode(bits), deviation), deviation**2)
        return int((found.bits != bits).any(axis=1).sum())
    return count


def theirs(k: int, encoder: Callable[[], Any], decoder: Callable[[float], Any]) -> Count:
    """A coder of gr-fec. It is given spare frames, since it may hold back the last."""
    def count(deviation: float, frames: int) -> int:
        bits = random.integers(0, 2, (frames + 4) * k, np.uint8)
        coded = through(bits, fec.extended_encoder(encoder(), None, "11"))
        found = through(noisy(coded, deviation),
                        fec.extended_decoder(decoder(deviation), None, puncpat="11"))
        return int((found[:frames * k] != bits[:frames * k]).reshape(-1, k).any(axis=1).sum())
    return count


def convolutional(k: int) -> Count:
    """K = 7, terminated."""
    return theirs(k, lambda: fec.cc_encoder_make(k, 7, 2, [109, 79], 0, fec.CC_TERMINATED),
                  lambda _: fec.cc_decoder.make(k, 7, 2, [109, 79], 0, 0, fec.CC_TERMINATED))


def list_polar(k: int, n: int) -> Count:
    """A list of 8, and no CRC, which gr-fec's does not have."""
    frozen = channel_construction.frozen_bit_positions(n, k, 0).tolist()
    return theirs(k, lambda: fec.polar_encoder.make(n, k, frozen, [0] * (n - k), False),
                  lambda _: fec.polar_decoder_sc_list.make(8, n, k, frozen, [0] * (n - k)))


def ldpc(name: str, k: int) -> Count:
    """50 iterations. Its sigma must be half the true one."""
    return theirs(k, lambda: fec.ldpc_encoder_make(f"{MATRICES}/{name}"),
                  lambda deviation: fec.ldpc_decoder.make(f"{MATRICES}/{name}", deviation / 2, 50))


def coders() -> Iterator[tuple[str, int, int, float, Callable[[], Count]]]:
    """A name, k, n, a guess of the Eb/N0, and what makes its counter."""
    for k in (16, 20, 26, 32, 40, 52, 64, 80, 104, 128, 160, 208, 256, 320, 416, 492):
        n = round(k / RATE)
        yield "sized_code", k, n, best_possible_db(k, n, FER) + 0.5, lambda: ours(k, n)
    for k in (32, 64, 128, 256, 512):
        yield "gr-fec convolutional, K = 7", k, 2 * k + 12, 4, lambda: convolutional(k)
    for n in (64, 128, 256):
        k = round(n * RATE)
        yield "gr-fec polar, list of 8", k, n, 4, lambda: list_polar(k, n)
    for name, k, n in (("n_0100_k_0042_gap_02.alist", 42, 100), ("271.127.3.112", 144, 271)):
        yield "gr-fec LDPC", k, n, 4.5, lambda: ldpc(name, k)


def needed_db(count: Count, rate: float, ebn0_db: float) -> float:
    """Ends at a point within a factor of 1.6 of the error rate, and goes on by the usual slope."""
    while True:
        wrong = frames = 0
        while wrong < ERRORS and frames < ERRORS / FER:
            wrong += count((2 * rate * 10**(ebn0_db / 10))**-0.5, 4000)
            frames += 4000
        decades = math.log10((wrong + 0.5) / frames / FER)
        ebn0_db += decades / 1.6
        if abs(decades) < 0.2:
            return ebn0_db


def draw() -> None:
    """The picture."""
    rows = read(PATH)
    axes = Figure(figsize=(7.5, 4.6), dpi=110, layout="constrained").subplots()
    for name in sorted({row["coder"] for row in rows}, reverse=True):
        points = [(int(row["k"]), float(row["ebn0_db"])) for row in rows if row["coder"] == name]
        axes.plot(*zip(*points), "o-", label=name, markersize=4,
                  linewidth=2.5 if name == "sized_code" else 1.2)
    sizes = np.geomspace(26, 512, 20)
    axes.plot(sizes, [best_possible_db(k, k / RATE, FER) for k in sizes], "k--", linewidth=1,
              label="normal approximation")
    axes.set(xscale="log", xlabel="Message bits, at a rate near 1/2",
             ylabel="Eb/N0 for 1 frame in 1000 wrong (dB)")
    axes.set_xticks(2**np.arange(4, 10), 2**np.arange(4, 10))
    axes.grid(alpha=0.25)
    axes.legend(fontsize="small", loc="lower left")
    axes.figure.savefig(PATH.with_suffix(".png"))


def main() -> None:
    """Measures what is missing."""
    held = {(row["coder"], int(row["k"])) for row in read(PATH)}
    for name, k, n, guess_db, make in coders():
        if (name, k) not in held:
            ebn0_db = needed_db(make(), k / n, guess_db)
            with open(PATH, "a", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow([name, k, n, f"{ebn0_db:.2f}"])
    draw()


if __name__ == "__main__":
    main()
