# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells transmitters apart by the signal of their bursts, because a packet names no sender."""

import math
from dataclasses import dataclass

# Differences in frequency, as fractions of the symbol rate. SAME_TRANSMITTER is far above the error
# in the measured frequency of a burst that decodes. Beyond SAME_CHANNEL, the centre of one signal
# lies outside the other signal.
SAME_TRANSMITTER = 0.02
SAME_CHANNEL = 0.5


@dataclass(frozen=True)
class Origin:
    """How, where and when a burst was sent. Times are in symbols, frequencies in symbol rates."""

    code: str
    modulation: str
    frequency: float
    drift: float  # The change of the frequency in each symbol.
    start: float
    length: int
    stream: int = 0  # Frequencies and times can be compared only within one run of samples.

    def distance(self, later: "Origin") -> float:
        """The part of the step in frequency that the drift of the bursts does not explain."""
        if (self.code, self.modulation) != (later.code, later.modulation):
            return math.inf
        if self.stream != later.stream:
            return 0
        # Between the bursts, the drift may have been anything from zero to twice their mean drift.
        low, high = sorted((0, (self.drift + later.drift) * (later.start - self.start)))
        step = later.frequency - self.frequency
        return max(low - step, step - high, 0)

    def same_transmitter(self, later: "Origin") -> bool:
        """Whether the two bursts are too alike to tell their transmitters apart."""
        return self.distance(later) <= SAME_TRANSMITTER

    def same_channel(self, later: "Origin") -> bool:
        """Whether one transmitter could have sent both, if its frequency jumped a little."""
        return self.distance(later) <= SAME_CHANNEL

    def is_nearer_than(self, other: "Origin") -> bool:
        """Whether this burst is clearly nearer than the other to the expected frequency."""
        return (self.stream == other.stream and not other.same_transmitter(self)
                and abs(self.frequency) < abs(other.frequency) - SAME_TRANSMITTER)

    def leaves_time_for(self, bursts: int, later: "Origin") -> bool:
        """Whether this many other bursts fit between this burst and the later one."""
        return (not bursts or self.stream != later.stream
                or later.start - self.start >= (bursts + 0.5) * min(self.length, later.length))
