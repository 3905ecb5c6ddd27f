# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up the demodulator for one run of samples."""

from functools import partial
from itertools import count

import numpy as np
from gnuradio import reedmuller

from ..program import Failure
from ..recordings.source import Facts
from .excerpts import Excerpts
from .origin import Origin
from .survey import Survey
from .waveform import parse_code, require_room

# A cheap dongle's crystal is up to 100 ppm off, and a transmitter's up to 20 ppm. Such dongles tune
# only up to 1.7 GHz, and a wider search than they need would only cost time.
CRYSTAL_ERROR = 120e-6
WIDEST_DEFAULT_SEARCH = 200e3


class Channel:
    """The demodulator for one run of samples. If the sample rate is unknown, frequencies are
    fractions of the sample rate."""

    _serials = count()

    def __init__(self, facts: Facts, search: float | None, real: bool = False,
                 gain_is_reduction: bool = False) -> None:
        if not facts.sample_rate and (facts.symbol_rate or facts.offset or search):
            raise Failure("--symbol-rate, --offset and --search need --rate, "
                          "since the recording does not state it")
        self.sample_rate = facts.sample_rate
        rate, offset = facts.sample_rate or 1, facts.offset or 0
        self.symbol_rate = facts.symbol_rate or rate / (facts.sps or 1)
        self.sps = rate / self.symbol_rate
        require_room(rate, self.symbol_rate, offset)
        if search is None:
            carrier = facts.centre + offset if facts.centre and facts.sample_rate else 0
            search = min(CRYSTAL_ERROR * abs(carrier), WIDEST_DEFAULT_SEARCH,
                         reedmuller.burst_demodulator.max_search * self.symbol_rate)
        if real and offset:  # A real signal has a mirror image, which must not be found too.
            search = min(search, abs(offset), rate / 2 - abs(offset))
        self._hears_mirror = real and not offset
        self._serial = next(self._serials)
        self._make = partial(
            reedmuller.burst_demodulator, parse_code(facts.code) if facts.code else None,
            sample_rate=rate, symbol_rate=self.symbol_rate, offset=offset, search=search,
            modulation=facts.modulation or "bpsk")
        self._other_modulation = "bpsk" if facts.modulation == "gmsk" else "gmsk"
        self.demodulator = self._make()
        self._excerpts = Excerpts(self.sps)
        self._samples = 0
        self.start_seconds = 0.0  # The time of the first sample.
        self.survey = Survey(real, gain_is_reduction, facts.modulation == "gmsk")
        self._looked_for = (abs(offset) if real else offset) / rate, search / rate

    def process(self, chunk: np.ndarray) -> list[reedmuller.burst]:
        """The bursts that end in the next samples."""
        bursts = self.demodulator.process(chunk)
        self._excerpts.add(chunk, bool(bursts))
        self._samples += len(chunk)
        return bursts

    @property
    def duration(self) -> float:
        """The seconds that the samples so far have taken."""
        return self._samples / (self.sample_rate or 1)

    def seconds(self, burst: reedmuller.burst) -> float:
        """The time at which a burst started."""
        return self.start_seconds + burst.offset / (self.sample_rate or 1)

    def wrong_modulation(self) -> str | None:
        """Advice, if the bursts have another modulation than the receiver was given."""
        found = self._excerpts.reads_better(
            partial(self._make, modulation=self._other_modulation), self._make)
        return found and f"there are bursts in {found.upper()}: give --modulation {found}"

    def findings(self) -> str:
        """What the samples held."""
        return self.survey.findings(self.sample_rate, self.sps, *self._looked_for)

    def signal(self, burst: reedmuller.burst) -> str:
        """Text that gives the burst's strength, and its distance from the expected frequency."""
        cycles = self.origin(burst).frequency
        offset = (f"{cycles * self.symbol_rate:+.0f} Hz" if self.sample_rate
                  else f"{cycles:+.2%} of the symbol rate")
        return f", Es/N0 {burst.esn0_db:.1f} dB, offset {offset}"

    def origin(self, burst: reedmuller.burst) -> Origin:
        """The properties of a burst that tell its transmitter from others."""
        side = -1 if self._hears_mirror and burst.frequency_offset < 0 else 1
        return Origin(burst.code, burst.modulation, side * burst.frequency_offset,
                      side * burst.frequency_drift, burst.offset / self.sps,
                      len(burst.symbols), self._serial)
