# SPDX-License-Identifier: GPL-3.0-or-later
"""Demodulates samples, and tells the user why nothing arrives."""

import time
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable

import numpy as np
from gnuradio import reedmuller
from gnuradio.reedmuller.reedmuller_python import _moved_carrier_advice

from ..ending import uninterrupted
from ..program import Console, Failure, counted
from .channel import Channel
from .stats import Stats
from .waveform import DEFAULT_RATE


class Listener(ABC):
    """One run of the receiver. A subclass decides what becomes of each burst."""

    def __init__(self, console: Console) -> None:
        self.packets = 0  # From any transmitter or program.
        self.last_heard = time.monotonic()
        self.stats = Stats()
        self._console = console
        self._errors: Counter[str] = Counter()
        self._signal = ""
        self._findings: list[str] = []
        self._latest: Channel | None = None

    def add_all(self, channel: Channel, chunks: Iterable[np.ndarray]) -> bool:
        """Takes the samples of a channel. Returns False if Ctrl-C ended them."""
        ending: BaseException | None = None
        try:
            for chunk in chunks:
                self.stats.add_samples(chunk, channel.sample_rate or DEFAULT_RATE)
                if not self.packets:
                    channel.survey.add(chunk)
                # A packet that is half taken would be lost, or written twice.
                with uninterrupted():
                    for burst in channel.process(chunk):
                        self._take(channel, burst)
                self._console.progress(self.status)
        except (KeyboardInterrupt, Failure, RuntimeError) as error:
            ending = error  # The samples that came before may still hold a burst.
        for burst in channel.demodulator.flush():
            self._take(channel, burst)
        if isinstance(ending, Exception):
            raise ending
        if not self.packets:
            self._findings.append(channel.findings())
        self._latest = channel
        return not ending

    def end_recording(self) -> None:
        """Says that what follows is another recording of an archive."""

    def should_stop(self, timeout: float) -> bool:
        """Whether there is nothing more to wait for."""
        return time.monotonic() - self.last_heard > timeout

    @abstractmethod
    def status(self) -> str:
        """The counts so far, and the signal of the latest burst."""

    @abstractmethod
    def _take(self, channel: Channel, burst: reedmuller.burst) -> None:
        """Takes the next burst, which it should count first."""

    def _count(self, burst: reedmuller.burst) -> None:
        self.stats.add(packets=burst.packet is not None, failed=burst.packet is None)
        if burst.packet is not None:
            self.packets += 1
            return
        if not self._errors[burst.error]:
            self._console.say(f"no packet at sample {burst.offset}: {burst.error}")
        self._errors[burst.error] += 1

    def _say_summary(self, ending: str, succeeded: bool) -> None:
        """Prints the last line. It has the status and then the `ending`, if any packet came."""
        advice = None if succeeded or not self._latest else self._latest.wrong_setting()
        if advice and (self.packets or self._errors):
            self._console.say(advice)
        moved = sum(count for error, count in self._errors.items()
                    if _moved_carrier_advice in error)
        # Now and then a weak burst only seems to move.
        if not advice and 2 * moved > self._errors.total():
            self._console.say(f"{counted(moved, 'burst')} failed because the carrier moved: send "
                              "at a higher bit rate, or use a steadier oscillator")
        bursts = counted(self._errors.total(), "burst")
        if self.packets:
            self._console.say(self.status() + f", {bursts} not read" * bool(self._errors) + ending)
        elif self._errors:
            self._console.say(f"no packets found in {bursts}{self._signal}")
        else:
            self._console.say("no packets found: "
                              + (advice or "; ".join(dict.fromkeys(self._findings))))
