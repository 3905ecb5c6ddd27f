#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the misses, the false frames and the speed of deframer_ff."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, reedmuller

CODE = reedmuller.code(3, 8)
FRAMES, NOISE_VALUES = 20_000, 40_000_000
CCSDS = f"{0x1ACFFC1D:032b}"
CASES = (("Default", "", "bpsk", -2.5), ("Default", "", "qpsk", 0.5), ("CCSDS", CCSDS, "bpsk", 1))


def cpu_seconds(path: Path, *chain: gr.basic_block) -> float:
    """Runs a file through the blocks. The time is that of the whole flowgraph."""
    top = gr.top_block()
    top.connect(blocks.file_source(gr.sizeof_float, str(path)), *chain)
    start = time.process_time()
    top.run()
    return time.process_time() - start


def frames_in(path: Path, deframer: gr.basic_block) -> np.ndarray:
    """A frame in each row."""
    sink = blocks.vector_sink_f()
    cpu_seconds(path, deframer, sink)
    return np.array(sink.data(), np.float32).reshape(-1, CODE.n)


def frame_bits(word: str, random: np.random.Generator) -> np.ndarray:
    """Random codewords after their sync words, a frame in each row."""
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(blocks.vector_source_b(random.integers(0, 2, FRAMES * CODE.n).tolist()),
                reedmuller.framer_bb(CODE, word), sink)
    top.run()
    return np.array(sink.data()).reshape(FRAMES, -1)


def main() -> None:
    random = np.random.default_rng(1)
    print("| Sync word | Modulation | Es/N0 | Frames missed | False frames in a million values of "
          "noise | Million values a second |\n|---|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        noise, signal = Path(folder, "noise"), Path(folder, "signal")
        random.standard_normal(NOISE_VALUES, np.float32).tofile(noise)
        for name, word, modulation, esn0_db in CASES:
            variance = (1 if modulation == "qpsk" else 0.5) / 10**(esn0_db / 10)
            sent = random.normal(2 * frame_bits(word, random) - 1, variance**0.5).astype(np.float32)
            sent.tofile(signal)
            deframer = partial(reedmuller.deframer_ff, CODE, word, modulation)
            found, false = frames_in(signal, deframer()), frames_in(noise, deframer())
            seconds = cpu_seconds(signal, deframer(), blocks.null_sink(gr.sizeof_float))
            missed = set(map(bytes, sent[:, -CODE.n:])) - set(map(bytes, found))
            print(f"| {name} | {modulation.upper()} | {esn0_db:.1f} dB | {len(missed) / FRAMES:.2%}"
                  f" | {len(false) / NOISE_VALUES * 1e6:.1f} | {sent.size / seconds / 1e6:.0f} |")


if __name__ == "__main__":
    main()
