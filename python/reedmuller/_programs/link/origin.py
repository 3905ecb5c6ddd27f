# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells transmitters apart. A packet names no sender, so its burst's signal has to."""

import math
from dataclasses import dataclass

# Both are in symbol rates. The first is far above the error with which a burst that decodes
# gives its frequency. Past the second, the centre of one signal lies outside the other.
SAME_TRANSMITTER = 0.02
SAME_CHANNEL = 0.5


@dataclass(frozen=True)
class Origin:
    """How, where and when a burst was sent. The units are the symbol and the symbol rate."""

    code: str
    modulation: str
    frequency: float
    drift: float  # Of the frequency, in each symbol.
    start: float
    length: int
    stream: int = 0  # Frequencies and times compare only within one run of samples.

    def distance(self, later: "Origin") -> float:
        """The part of the step in frequency that the drift of the bursts does not explain."""
        if (self.code, self.modulation) != (later.code, later.modulation):
            return math.inf
        if self.stream != later.stream:
            return 0
        # In between, the drift may have been anything from zero to twice the mean of the two.
        low, high = sorted((0, (self.drift + later.drift) * (later.start - self.start)))
        step = later.frequency - self.frequency
        return max(low - step, step - high, 0)

    def same_transmitter(self, later: "Origin") -> bool:
        """Whether nothing tells the two apart."""
        return self.distance(later) <= SAME_TRANSMITTER

    def same_channel(self, later: "Origin") -> bool:
        """Whether one transmitter could have sent both, if its frequency jumped a little."""
        return self.distance(later) <= SAME_CHANNEL

    def is_nearer_than(self, other: "Origin") -> bool:
        """Whether it is clearly nearer to the frequency that the receiver was given."""
        return (self.stream == other.stream and not other.same_transmitter(self)
                and abs(self.frequency) < abs(other.frequency) - SAME_TRANSMITTER)

    def leaves_time_for(self, bursts: int, later: "Origin") -> bool:
        """Whether so many further bursts fit between the two."""
        return (not bursts or self.stream != later.stream
                or later.start - self.start >= (bursts + 0.5) * min(self.length, later.length))
