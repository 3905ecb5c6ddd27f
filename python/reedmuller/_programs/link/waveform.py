# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets as samples at any rate and offset."""

import math
import re
from collections.abc import Iterator
from typing import Union

import numpy as np
from gnuradio import reedmuller
from gnuradio.reedmuller.reedmuller_python import _max_resampled_sps, _max_sps, _resampler

from ..program import Failure, hertz

DEFAULT_RATE = 1e6
HALF_WIDTH = (1 + reedmuller.burst_modulator.roll_off) / 2  # Half the bandwidth, in symbol rates.
PIECE_SAMPLES = 1 << 16

Coding = Union[reedmuller.code, reedmuller.packet_code]


def parse_code(text: str) -> Coding:
    """The value of --code."""
    if re.fullmatch(r"\s*(\d+/\d+|[01]?\.\d+)\s*", text):
        raise Failure(f"--code {text} is only a rate: write --code checked,{text.strip()}")
    code: Coding = reedmuller.parse_code(text)
    return code


def occupied_band(symbol_rate: float, offset: float) -> float:
    """The width in Hz of the narrowest band around the centre that holds the signal."""
    return 2 * (abs(offset) + HALF_WIDTH * symbol_rate)


def require_room(sample_rate: float, symbol_rate: float, offset: float) -> None:
    """Refuses a signal that the samples cannot hold."""
    least = max(2 * symbol_rate, occupied_band(symbol_rate, offset))
    most = _max_resampled_sps * symbol_rate
    if not least <= sample_rate * (1 + 1e-9) or sample_rate > most:
        raise Failure(f"{hertz(symbol_rate)} symbols a second at --offset {hertz(offset)} need "
                      f"a --rate from {hertz(least)} to {hertz(most)}, not {hertz(sample_rate)}")


class Waveform:
    """Modulates at a whole number of samples a symbol, and resamples if it must."""

    def __init__(self, code: Coding, modulation: str, sample_rate: float,
                 symbol_rate: float, offset: float) -> None:
        require_room(sample_rate, symbol_rate, offset)
        ratio = sample_rate / symbol_rate
        whole = math.isclose(ratio, round(ratio)) and round(ratio) <= _max_sps
        sps = round(ratio) if whole else 4
        self.samples = 0  # How many samples have been made so far.
        self._modulator = reedmuller.burst_modulator(code, sps, modulation)
        self._resampler = None if whole else _resampler(sps, ratio, HALF_WIDTH)
        self._piece = max(int(PIECE_SAMPLES * sps / ratio), 1)
        self._cycles = offset / sample_rate
        self._turns = np.exp(2j * np.pi * self._cycles * np.arange(2 * PIECE_SAMPLES)
                             ).astype(np.complex64)

    def burst(self, packet: bytes) -> Iterator[np.ndarray]:
        """The samples of one burst, in pieces because a slow burst has many samples. The silence at
        the end of the burst flushes the resampler."""
        samples = self._modulator.modulate(packet)
        for first in range(0, len(samples), self._piece):
            piece = samples[first:first + self._piece]
            if self._resampler:
                piece = self._resampler.process(piece)
            if self._cycles:
                phase = np.exp(2j * np.pi * (self._cycles * self.samples % 1))
                piece = piece * self._turns[:len(piece)] * np.complex64(phase)
            self.samples += len(piece)
            yield piece
