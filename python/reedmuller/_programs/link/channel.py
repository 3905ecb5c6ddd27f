# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets up the demodulator for one run of samples."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np
from gnuradio import reedmuller
from gnuradio.reedmuller.reedmuller_python import _min_search

from ..program import Failure, hertz
from ..recordings.source import Facts
from .excerpts import Excerpts, bursts_in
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
                 gain_is_reduction: bool = False, more_symbol_rates: Sequence[float] = ()) -> None:
        if not facts.sample_rate and (facts.symbol_rate or facts.offset or search):
            raise Failure("--symbol-rate, --offset and --search need --rate, "
                          "since the recording does not state it")
        self.sample_rate = facts.sample_rate
        rate, offset = facts.sample_rate or 1, facts.offset or 0
        self.symbol_rate = facts.symbol_rate or rate / (facts.sps or 1)
        self.sps = rate / self.symbol_rate
        symbol_rates = [self.symbol_rate, *more_symbol_rates]
        for symbol_rate in symbol_rates:
            require_room(rate, symbol_rate, offset)
        if search is None:
            carrier = facts.centre + offset if facts.centre and facts.sample_rate else 0
            search = min(CRYSTAL_ERROR * abs(carrier), WIDEST_DEFAULT_SEARCH,
                         reedmuller.burst_demodulator.max_search * max(symbol_rates))
        if real and offset:  # A real signal has a mirror image, which must not be found too.
            search = min(search, abs(offset), rate / 2 - abs(offset))
        self._hears_mirror = real and not offset
        self._serial = next(self._serials)
        self._make = partial(
            reedmuller.burst_demodulator, parse_code(facts.code) if facts.code else None,
            sample_rate=rate, symbol_rate=symbol_rates, offset=offset, search=search,
            modulation=facts.modulation or "bpsk")
        self._other_modulation = "bpsk" if facts.modulation == "gmsk" else "gmsk"
        self.demodulator = self._make()
        self._excerpts = Excerpts(rate / min(symbol_rates))
        self._samples = 0
        self.start_seconds = 0.0  # The time of the first sample.
        self.has_unix_time = False  # Whether that is a Unix time.
        self.search = max(search, _min_search * min(symbol_rates))  # In Hz, to each side.
        self._new_survey = partial(Survey, real, gain_is_reduction, facts.modulation == "gmsk")
        self.survey = self._new_survey()
        self._offset = offset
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

    def wrong_setting(self) -> str | None:
        """Advice, if the bursts have another modulation or symbol rate than the receiver has."""
        ours = bursts_in(self._excerpts.chunks(), self._make())
        if found := self._excerpts.reads_better(
                partial(self._make, modulation=self._other_modulation), ours):
            return f"there are bursts in {found.upper()}: give --modulation {found}"
        if not ours or any(burst.packet is not None for burst in ours):
            return None
        failed = max(ours, key=lambda burst: burst.esn0_db)
        offset = self._offset + failed.frequency_offset * failed.symbol_rate

        def make(factor: float) -> reedmuller.burst_demodulator:
            return self._make(symbol_rate=factor * failed.symbol_rate, offset=offset, search=0)

        factor = None
        with suppress(ValueError):  # The samples may have no room for a higher rate.
            factor = self._excerpts.rate_factor(failed, make)
        if not factor:
            return None
        return (f"the bursts are {abs(factor - 1):.2%} {'faster' if factor > 1 else 'slower'} "
                "than the symbol rate: give " + (
                    f"--symbol-rate {hertz(factor * failed.symbol_rate, 5)}"
                    if self.sample_rate else "--rate and the exact --symbol-rate"))

    def findings(self) -> str:
        """What the samples held."""
        # Rare bursts vanish in the average of a long run, but stand out in its loudest stretches.
        loudest = self._new_survey()
        for chunk in self._excerpts.chunks():
            loudest.add_all_of(chunk)
        return self.survey.findings(self.sample_rate, self.sps, *self._looked_for, loudest)

    def signal(self, burst: reedmuller.burst) -> str:
        """Text that gives the burst's strength, and its distance from the expected frequency."""
        cycles = self.origin(burst).frequency
        offset = (f"{cycles * burst.symbol_rate:+.0f} Hz" if self.sample_rate
                  else f"{cycles:+.2%} of the symbol rate")
        return f", Es/N0 {burst.esn0_db:.1f} dB, offset {offset}"

    def origin(self, burst: reedmuller.burst) -> Origin:
        """The properties of a burst that tell its transmitter from others."""
        side = -1 if self._hears_mirror and burst.frequency_offset < 0 else 1
        return Origin(burst.code, burst.modulation, side * burst.frequency_offset,
                      side * burst.frequency_drift,
                      burst.offset / (self.sample_rate or 1) * burst.symbol_rate,
                      len(burst.symbols), self._serial)
