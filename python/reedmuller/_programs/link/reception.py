# SPDX-License-Identifier: GPL-3.0-or-later
"""Demodulates samples, writes out what arrives, and tells the user how the link is doing."""

import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import IO

import numpy as np
from gnuradio import reedmuller

from ..program import Console, Failure
from ..recordings.source import Facts
from .error_counts import ErrorCounts
from .repair import Mender
from .repeats import RepeatFilter
from .survey import Survey
from .transfer import Assembler
from .waveform import require_room

# A cheap dongle is up to 100 ppm off, and a transmitter 20. Such dongles end at 1.7 GHz,
# and a wider search than they need would only cost time.
CRYSTAL_ERROR = 120e-6
WIDEST_DEFAULT_SEARCH = 200e3
MOST_SEARCH = 200  # The demodulator's limit, in symbol rates.


class Channel:
    """The demodulator for one run of samples. Without a rate, the unit is the sample rate."""

    def __init__(self, facts: Facts, search: float | None) -> None:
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
                         MOST_SEARCH * self.symbol_rate)
        self.demodulator = reedmuller.burst_demodulator(
            reedmuller.parse_code(facts.code) if facts.code else None, sample_rate=rate,
            symbol_rate=self.symbol_rate, offset=offset, search=search)
        self.survey = Survey()
        self._looked_for = offset / rate, search / rate

    def findings(self) -> str:
        """What the samples held."""
        return self.survey.findings(self.sample_rate, self.sps, *self._looked_for)

    def signal(self, burst: reedmuller.burst) -> str:
        """Its strength, and how far it is from where it was expected."""
        offset = (f"{burst.frequency_offset * self.symbol_rate:+.0f} Hz" if self.sample_rate
                  else f"{burst.frequency_offset:+.2%} of the symbol rate")
        return f", Es/N0 {burst.esn0_db:.1f} dB, offset {offset}"


class Reception:
    """All that one run of the receiver gets."""

    def __init__(self, output: IO[bytes], console: Console, counts: ErrorCounts | None) -> None:
        self.assembler = Assembler(output.write, console.say)
        self._mender = Mender(self.assembler)
        self.repeats = RepeatFilter(self._mender.add)
        self.last_heard = time.monotonic()
        self._output, self._console, self._counts = output, console, counts
        self._errors: Counter[str] = Counter()
        self._signal = ""
        self._findings: list[str] = []

    def add_all(self, channel: Channel, chunks: Iterable[np.ndarray]) -> bool:
        """Takes the samples of a channel. Returns False if Ctrl-C ended them."""
        whole = False
        with suppress(KeyboardInterrupt):
            for chunk in chunks:
                if not self.repeats.packets:
                    channel.survey.add(chunk)
                self._take(channel, channel.demodulator.process(chunk))
                self._console.progress(self.status)
            whole = True
        self._take(channel, channel.demodulator.flush())
        if not self.repeats.packets:
            self._findings.append(channel.findings())
        return whole

    def status(self) -> str:
        """The counts so far, and the signal of the latest burst."""
        received, missing = self.repeats.packets, self.assembler.missing
        loss = missing / max(self.assembler.received + missing, 1)
        repaired = f"{self._mender.repaired} repaired, " if self._mender.repaired else ""
        return f"{received} received, {repaired}{missing} missing ({loss:.1%}){self._signal}"

    def finish(self) -> bool:
        """Sums up, and returns whether everything arrived."""
        assembler = self.assembler
        self._mender.close()
        assembler.close()
        whole = bool(assembler.received) and not assembler.damaged
        checked = whole and assembler.verified == assembler.finished
        if self.repeats.packets:
            self._console.say(f"{self.status()}, {assembler.written} bytes of data"
                              + ", checksum right" * checked)
        elif self._errors:
            self._console.say(f"no packets found in {self._errors.total()} bursts{self._signal}")
        else:
            self._console.say(f"no packets found: {'; '.join(dict.fromkeys(self._findings))}")
        return checked or (whole and not self._errors)

    def _take(self, channel: Channel, bursts: list[reedmuller.burst]) -> None:
        for burst in bursts:
            self.last_heard = time.monotonic()
            if len(burst.symbols):
                self._signal = channel.signal(burst)
            if self._counts:
                self._counts.add(burst, burst.offset / channel.sps)
            if burst.packet is not None:
                self.repeats.add(burst.packet)
                continue
            if not self._errors[burst.error]:
                self._console.say(f"no packet at sample {burst.offset}: {burst.error}")
            self._errors[burst.error] += 1
        self._output.flush()
