#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Times the estimator and the decoder on an empty channel, for docs/performance.md.

For each code, it prints how many times as long noise takes as a signal with 1 frame in 1000 wrong.
"""

import argparse
import tempfile
import time

import numpy as np
import simulator
from gnuradio import blocks, gr, reedmuller

VALUES, REPEATS = 4 * 10**6, 3
CODES = ("2,5", "2,7", "3,7", "2,8", "3,8", "4,8", "5,8", "2,9", "sized,160,432", "checked,64,128",
         "checked,64,256", "checked,128,256", "checked,160,480", "checked,256,320",
         "checked,512,1024", "checked,512,2048")


def cpu_seconds(code: reedmuller.code, soft: np.ndarray) -> float:
    """The time that a flowgraph takes for the values, in all its threads together."""
    times = []
    with tempfile.NamedTemporaryFile() as file:
        soft.astype(np.float32).tofile(file.name)
        for _ in range(REPEATS):
            top = gr.top_block()
            top.connect(blocks.file_source(gr.sizeof_float, file.name),
                        reedmuller.noise_estimator_ff(code.n), reedmuller.decoder_fb(code),
                        blocks.null_sink(gr.sizeof_char))
            start = time.process_time()
            top.run()
            times.append(time.process_time() - start)
    return min(times)


def row(name: str) -> str:
    """Compares the signal with noise alone, and with noise after a signal that soon ends."""
    code, random = reedmuller.parse_code(name), np.random.default_rng(1)
    ebn0_db, frames = simulator.ebn0_for(1e-3, code=name), VALUES // code.n
    signal = 2.0 * code.encode(random.integers(0, 2, (frames, code.k))) - 1
    noise = random.normal(0, (2 * code.rate * 10**(ebn0_db / 10))**-0.5, signal.shape)
    busy = cpu_seconds(code, signal + noise)
    signal[frames // 20:] = 0
    return (f"| {code.name} | {ebn0_db} | {1e6 * busy / frames:.2f} | "
            f"{cpu_seconds(code, noise) / busy:.2f} | "
            f"{cpu_seconds(code, signal + noise) / busy:.2f} |")


def main() -> None:
    """Prints a row for each code."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("codes", nargs="*", default=CODES, metavar="CODE", help="such as 3,8")
    codes = parser.parse_args().codes
    print("| Code | Eb/N0, dB | µs a frame | Noise alone | Noise after a signal |")
    for name in codes:
        print(row(name), flush=True)


if __name__ == "__main__":
    main()
