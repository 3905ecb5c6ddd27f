#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays an FSK chip and the air: turns the bytes on standard input into a noisy recording."""

import argparse
import math
import sys

from gnuradio import blocks, channels, digital, gr

SAMPLES_PER_BIT = 10
PREAMBLE_AND_SYNC = bytes.fromhex("5555 12ad")  # What RadioLib's chips send first.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="the recording to write, as complex floats")
    parser.add_argument("--bit-rate", type=float, default=9521.5, help="default: 9521.5")
    parser.add_argument("--offset", type=float, default=3000, help="in Hz (default: 3000)")
    parser.add_argument("--esn0", type=float, default=-3, help="in dB (default: -3)")
    flags = parser.parse_args()
    rate = SAMPLES_PER_BIT * flags.bit_rate

    # The last bytes push the end of the signal through the filters.
    data = PREAMBLE_AND_SYNC + sys.stdin.buffer.read() + bytes(4)
    top = gr.top_block()
    top.connect(
        blocks.vector_source_b(list(data)),
        digital.gfsk_mod(SAMPLES_PER_BIT, math.pi / 2 / SAMPLES_PER_BIT, bt=0.5),
        channels.channel_model(noise_voltage=(SAMPLES_PER_BIT / 10**(flags.esn0 / 10))**0.5,
                               frequency_offset=flags.offset / rate),
        blocks.file_sink(gr.sizeof_gr_complex, flags.output))
    top.run()
    print(f"wrote {flags.output}, with {rate:g} samples a second", file=sys.stderr)


if __name__ == "__main__":
    main()
