# SPDX-License-Identifier: GPL-3.0-or-later
"""Shows that the receiver is alive, for reedmuller-rx --stats."""

import json
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

FRAME_SAMPLES = 1024  # One such frame of each chunk gives the noise to 0.3 dB.
SILENCE_DBFS = -200  # Stands for samples that are all zero, since JSON has no infinity.


def noise_dbfs(chunk: np.ndarray) -> float:
    """The power of the noise in the whole band, from the median of a spectrum. So a signal or a
    false carrier counts little, unless it fills half of the band."""
    frame = np.nan_to_num(chunk[:FRAME_SAMPLES]).astype(complex)
    window = np.hanning(len(frame) + 2)[1:-1]
    # The power in a bin of noise is exponential, whose median is ln 2 times its mean.
    power = np.median(np.abs(np.fft.fft(frame * window))**2) / np.log(2) / np.sum(window**2)
    return float(10 * np.log10(max(power, 10**(SILENCE_DBFS / 10))))


@dataclass
class Interval:
    """The counts since the last line."""

    samples: int = 0
    seconds: float = 0  # Of those samples.
    packets: int = 0
    failed: int = 0
    overflows: int = 0
    levels: Counter[float] = field(default_factory=Counter)  # Samples by their noise_dbfs.
    cpu_start: float = field(default_factory=time.process_time)

    def line(self) -> str:
        """The counts as JSON."""
        noise = load = None
        if self.samples:
            levels = sorted(self.levels)
            below = np.cumsum([self.levels[level] for level in levels])
            noise = levels[np.searchsorted(below, self.samples / 2)]
            load = float(f"{(time.process_time() - self.cpu_start) / self.seconds:.3g}")
        return json.dumps({
            "time": round(time.time(), 3), "samples": self.samples, "packets": self.packets,
            "failed": self.failed, "overflows": self.overflows, "noise_dbfs": noise, "load": load})


class Stats:
    """Counts what the receiver does. A thread of its own reports, so that a line comes on time even
    while the input or the decoder keeps the receiver waiting."""

    def __init__(self) -> None:
        self._interval = Interval()
        self._lock = threading.Lock()
        self._wanted = False

    def add_samples(self, chunk: np.ndarray, sample_rate: float) -> None:
        """Takes the next samples."""
        if self._wanted and len(chunk):
            level = round(noise_dbfs(chunk), 1)
            with self._lock:
                self._interval.samples += len(chunk)
                self._interval.seconds += len(chunk) / sample_rate
                self._interval.levels[level] += len(chunk)

    def add(self, packets: int = 0, failed: int = 0, overflows: int = 0) -> None:
        """Counts events."""
        with self._lock:
            self._interval.packets += packets
            self._interval.failed += failed
            self._interval.overflows += overflows

    @contextmanager
    def reported(self, seconds: float | None, write: Callable[[str], None]) -> Iterator[None]:
        """Writes a line at this interval, and a last one for the rest."""
        if seconds is None:
            yield
            return
        ended, start = threading.Event(), time.monotonic()

        def report(period: float) -> None:
            last = False
            while not last:
                last = ended.wait(period - (time.monotonic() - start) % period)
                with self._lock:
                    interval, self._interval = self._interval, Interval()
                write(interval.line())

        self._interval, self._wanted = Interval(), True
        thread = threading.Thread(target=report, args=(seconds,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            ended.set()
            thread.join()
