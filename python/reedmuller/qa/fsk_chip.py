# SPDX-License-Identifier: GPL-3.0-or-later
"""Senders of chip_bytes() that share no code with the module's modulator."""

from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, digital, gr
from scipy import ndimage

AMPLITUDE = 0.5
FINE = 32  # The model's own samples for each bit.
PREAMBLE_AND_SYNC = bytes.fromhex("55555555 12ad")


@dataclass(frozen=True)
class Chip:
    """A model of an FSK chip. Times are in bits, and frequencies in cycles per bit."""

    bt: float = 0.5  # 0 is no filter.
    index: float = 0.5  # Negative if a 1 is the lower frequency.
    ppm: float = 0  # How much too fast its bits are.
    offset: float = 0
    lead: bytes = b""  # What the chip sends of its own, before the user's bytes.
    carrier_bits: int = 0  # A bare carrier, before and after.
    settling: float = 0  # The error of the frequency at the start, which dies away.
    settling_bits: float = 100

    def send(self, data: bytes, sps: float) -> np.ndarray:
        """The samples of one packet."""
        bits = np.unpackbits(np.frombuffer(self.lead + data, np.uint8))
        levels = np.repeat(np.pad(2.0 * bits - 1, self.carrier_bits), FINE)
        if self.bt:
            levels = ndimage.gaussian_filter1d(
                levels, FINE * np.log(2)**0.5 / (2 * np.pi * self.bt), mode="constant")
        cycles = np.r_[0, np.cumsum(levels)] * self.index / 2 / FINE
        times = np.arange(0, len(levels) / FINE, (1 + self.ppm * 1e-6) / sps)
        cycles = (np.interp(times * FINE, np.arange(len(cycles)), cycles) + self.offset * times
                  - self.settling * self.settling_bits * np.exp(-times / self.settling_bits))
        return AMPLITUDE * np.exp(2j * np.pi * cycles)


def gfsk_mod(data: bytes, sps: int) -> np.ndarray:
    """The same from GNU Radio's GFSK Mod. One more byte pushes the end through its filter."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_b([*data, 0]),
                digital.gfsk_mod(sps, np.pi / 2 / sps, 0.5), sink)
    top.run()
    return AMPLITUDE * np.array(sink.data())
