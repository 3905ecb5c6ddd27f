#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""The Eb/N0 that each coder needs, by message size. It draws docs/results/sizes.png.

Points that docs/results/sizes.csv holds are kept. Those of 5G and of the contest's winner are
not made here: docs/error-rates.md says where they come from.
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
from tuning import search
from tuning.bounds import best_possible_db

PATH = ROOT / "docs" / "results" / "sizes.csv"
ERRORS = {1e-3: 60, 1e-5: 10}  # How many to count, by frame error rate.
OURS = "checked_code"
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
    """A checked code with the default decoder."""
    code = reedmuller.checked_code(k, n)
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


def coders(fer: float) -> Iterator[tuple[str, int, int, float, Callable[[], Count]]]:
    """A name, k, n, a guess of the Eb/N0, and what makes its counter."""
    for k in (32, 48, 64, 96, 128, 192, 256, 384, 512)[::1 if fer == 1e-3 else 2]:
        guess_db = best_possible_db(k, 2 * k, fer) + math.log2(k) / 20 + 0.35 * (fer < 1e-3)
        yield OURS, k, 2 * k, guess_db, lambda: ours(k, 2 * k)
    for k in (32, 64, 128, 256, 512)[::1 if fer == 1e-3 else 2]:
        yield ("gr-fec convolutional, K = 7", k, 2 * k + 12, 4 if fer == 1e-3 else 5.4,
               lambda: convolutional(k))
    if fer == 1e-3:  # These two decoders are too slow for a million frames.
        for k, n in ((31, 64), (62, 128), (123, 256)):
            yield "gr-fec polar, list of 8", k, n, 4, lambda: list_polar(k, n)
        for name, k, n in (("n_0100_k_0042_gap_02.alist", 42, 100), ("271.127.3.112", 144, 271)):
            yield "gr-fec LDPC", k, n, 4.5, lambda: ldpc(name, k)


def needed_db(count: Count, k: int, n: int, fer: float, guess_db: float) -> float:
    """The Eb/N0 at an error rate."""
    def point(ebn0_db: float, errors: int, most_frames: int, _: int) -> tuple[int, int]:
        wrong = frames = 0
        while wrong < errors and frames < most_frames:
            wrong += count((2 * k / n * 10**(ebn0_db / 10))**-0.5, 10000)
            frames += 10000
        return wrong, frames

    return search.ebn0_for(point, k, fer, ERRORS[fer], guess_db)


def draw() -> None:
    """The picture, with a panel for each error rate."""
    rows = read(PATH)
    names = list(dict.fromkeys([OURS, *(row["coder"] for row in rows)]))
    figure = Figure(figsize=(9, 4.8), dpi=100, layout="constrained")
    panels = [figure.add_subplot(1, len(ERRORS), place + 1) for place in range(len(ERRORS))]
    for axes, fer in zip(panels, ERRORS):
        for index, name in enumerate(names):
            points = sorted((int(row["k"]), float(row["ebn0_db"])) for row in rows
                            if (row["coder"], float(row["fer"])) == (name, fer))
            axes.plot(*np.reshape(points, (-1, 2)).T, "os^vD<"[index] + "-", label=name,
                      color=f"C{index}", markersize=4, linewidth=2.5 if name == OURS else 1.2)
        sizes = np.geomspace(26, 512, 20)
        axes.plot(sizes, [best_possible_db(k, 2 * k, fer) for k in sizes], "k--", linewidth=1,
                  label="the bound (normal approximation)")
        axes.set(xscale="log", xlabel="Message bits, at a rate near 1/2", ylim=(1, 6.3),
                 ylabel="Eb/N0 needed (dB)", title=f"1 frame in {1 / fer:,.0f} wrong")
        axes.set_xticks(2**np.arange(5, 10), 2**np.arange(5, 10))
        axes.grid(alpha=0.25)
    figure.legend(*panels[0].get_legend_handles_labels(), fontsize=7.5, ncols=4,
                  loc="lower center")
    figure.set_layout_engine("constrained", rect=(0, 0.1, 1, 0.9))
    figure.savefig(PATH.with_suffix(".png"))


def main() -> None:
    """Measures what is missing."""
    held = {(row["coder"], int(row["k"]), float(row["fer"])) for row in read(PATH)}
    for fer in ERRORS:
        for name, k, n, guess_db, make in coders(fer):
            if (name, k, fer) not in held:
                ebn0_db = needed_db(make(), k, n, fer, guess_db)
                row = [name, k, n, f"{fer:.0e}", f"{ebn0_db:.2f}"]
                with open(PATH, "a", newline="") as file:
                    csv.writer(file, lineterminator="\n").writerow(row)
    draw()


if __name__ == "__main__":
    main()
