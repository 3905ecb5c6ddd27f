# SPDX-License-Identifier: GPL-3.0-or-later
"""Gets bursts on the air whole, through a driver's queue."""

import math
import time
from collections.abc import Iterable

import numpy as np

from .device import WAIT_MICROSECONDS, Radio
from .soapy import CORRUPTION, STREAM_ERROR, TIME_ERROR, TIMEOUT, UNDERFLOW

STALL_SECONDS = 5  # A radio that takes no samples for this long has failed.

# Drivers drop their queue when they close, and do not say when it is empty, so this much silence
# follows the last burst. The longest queue that we know is a LimeSDR's 4 Mi samples. The rest
# allows for samples that are still on their way to the radio.
DRAIN_SAMPLES = 5 << 20

# While there is nothing to send, silence is queued this far ahead. Less would underflow
# on a busy machine, and more would delay the next burst.
LEAD_SECONDS = 0.4
LEAD_BUFFERS = 3
# The radio is assumed to run faster than its nominal rate by this fraction, so that the error of
# its crystal cannot use up the queued silence.
CLOCK_MARGIN = 2e-4
# The statuses for samples lost on the way to the radio: UHD's, LimeSDR's, and the general one.
LOSSES = (CORRUPTION, TIME_ERROR, STREAM_ERROR)


class Transmitter:
    """Keeps the stream of a radio supplied with samples, and counts its underflows."""

    def __init__(self, radio: Radio) -> None:
        self.underflows = 0
        self.split_bursts = 0  # Underflows that may have put a gap into a burst.
        self.lost_buffers = 0  # Losses that may have taken a part of a burst.
        self._radio = radio
        self._written = 0
        self._exposed_until = -math.inf  # A loss reported after this time cannot be in a burst.
        self._buffer = max(radio.device.getStreamMTU(radio.stream), 1)
        self._silence = np.zeros(max(self._buffer, 1 << 14), np.complex64)
        self._lead = max(LEAD_SECONDS, LEAD_BUFFERS * self._buffer / radio.sample_rate)
        self._runs_dry_at = time.monotonic()
        self._unsafe = 0  # Samples still to write until the last burst is in full buffers.
        for _ in range(0, int(self._lead * radio.sample_rate), len(self._silence)):
            self._write(self._silence)
        self.underflows = 0  # A stream starts empty, so underflows up to here do not count.

    def send(self, pieces: Iterable[np.ndarray]) -> None:
        """Queues one burst."""
        for piece in pieces:
            if not self._radio.reports_losses and self._unsafe <= 0:
                # A stall between two bursts must not count as a gap in the second burst.
                self._runs_dry_at = max(self._runs_dry_at, time.monotonic())
            self._unsafe = len(piece) + self._buffer
            self._exposed_until = math.inf
            self._write(piece)
        self._exposed_until = self._runs_dry_at + self._lead
        if not self._radio.reports_losses:
            # The driver sends only full buffers, so fill the buffer that holds the burst's end. An
            # underflow while the next packet is being made then does no harm.
            self._write(self._silence[:-self._written % self._buffer])
            self._unsafe = 0

    def idle(self) -> None:
        """Queues silence or waits a moment. The silence also pushes the last burst out."""
        if self._runs_dry_at < time.monotonic() + self._lead:
            self._write(self._silence)
        else:
            time.sleep(self._lead / 20)

    def drain(self) -> None:
        """Returns when all that was queued is on the air."""
        for _ in range(0, DRAIN_SAMPLES, len(self._silence)):
            self._write(self._silence)

    def _write(self, samples: np.ndarray) -> None:
        device, stream = self._radio.device, self._radio.stream
        moved = time.monotonic()
        while len(samples):
            # If the driver reports no underflows, the clock still reveals a long stall.
            stalled = (not self._radio.reports_losses
                       and time.monotonic() > self._runs_dry_at + self._lead)
            status = device.writeStream(stream, [samples], len(samples),
                                        timeoutUs=WAIT_MICROSECONDS).ret
            now = time.monotonic()
            event = device.readStreamStatus(stream, timeoutUs=0).ret
            self.lost_buffers += event in LOSSES and now < self._exposed_until
            if stalled or UNDERFLOW in (status, event):
                self.underflows += 1
                self.split_bursts += self._unsafe > 0
                self._runs_dry_at = now
            if status > 0:
                seconds = status / self._radio.sample_rate / (1 + CLOCK_MARGIN)
                self._runs_dry_at = max(self._runs_dry_at, now) + seconds
                samples, moved = samples[status:], now
                self._unsafe -= status
                self._written += status
            elif status not in (0, TIMEOUT, UNDERFLOW):
                raise RuntimeError(f"it refuses samples, with SoapySDR's error {status}")
            elif now - moved > STALL_SECONDS:
                raise RuntimeError(f"it has taken no samples for {STALL_SECONDS} seconds")
