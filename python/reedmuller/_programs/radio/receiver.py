# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a radio on its own thread, so that no samples are lost while a burst is slow to decode."""

import queue
import threading
import time
from collections.abc import Iterator

import numpy as np

from ..ending import watchdog
from .device import CLOSE_SECONDS, WAIT_MICROSECONDS, Radio, start_stream, stop_stream
from .soapy import CORRUPTION, OVERFLOW, TIME_ERROR, TIMEOUT

CHUNK_SAMPLES = 1 << 17
CHUNK_SECONDS = 0.05  # Drivers may hand over a few hundred samples at a time.
QUEUED_CHUNKS = 64
STALL_SECONDS = 10  # A radio that gives no samples for this long has failed.
LOSSES = (OVERFLOW, CORRUPTION, TIME_ERROR)  # The statuses with which drivers report lost samples.


class Receiver:
    """An endless series of complex64 chunks. The chunks are empty while the radio gives nothing."""

    def __init__(self, radio: Radio) -> None:
        self.overflows = 0  # How often samples were lost, in the driver or here.
        self.unix_time = time.time()  # When the radio gave the end of the latest chunk.
        self._radio = radio
        self._chunks: queue.Queue[tuple[np.ndarray, float]] = queue.Queue(QUEUED_CHUNKS)
        self._fault: RuntimeError | None = None
        self._stop = threading.Event()
        self._started = False
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> "Receiver":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        if watchdog.wait_for(self._thread, CLOSE_SECONDS) and self._started:
            stop_stream(self._radio)

    def __iter__(self) -> Iterator[np.ndarray]:
        # The silence is timed here, since the thread may hang in the driver. It is counted in
        # waits, so that a pause of the whole computer is not taken for a dead radio.
        waits = 0
        while waits * WAIT_MICROSECONDS < STALL_SECONDS * 1e6:
            try:
                chunk, self.unix_time = self._chunks.get(timeout=WAIT_MICROSECONDS / 1e6)
                waits = 0
            except queue.Empty:
                if self._fault:
                    raise self._fault from None
                chunk, waits = np.zeros(0, np.complex64), waits + 1
            yield chunk
        raise RuntimeError(f"it has given no samples for {STALL_SECONDS} seconds")

    def _run(self) -> None:
        dropping = False
        try:
            start_stream(self._radio)
            self._started = True
            while not self._stop.is_set():
                if len(chunk := self._read()):
                    self.overflows += self._chunks.full() and not dropping
                    if not (dropping := self._chunks.full()):
                        self._chunks.put((chunk, time.time()))
        except RuntimeError as error:
            self._fault = error

    def _read(self) -> np.ndarray:
        chunk, count = np.empty(CHUNK_SAMPLES, np.complex64), 0
        deadline = time.monotonic() + CHUNK_SECONDS
        while count < len(chunk) and time.monotonic() < deadline:
            status = self._radio.device.readStream(
                self._radio.stream, [chunk[count:]], len(chunk) - count,
                timeoutUs=WAIT_MICROSECONDS).ret
            if status < 0 and status not in (TIMEOUT, *LOSSES):
                raise RuntimeError(f"it gives no samples, with SoapySDR's error {status}")
            self.overflows += status in LOSSES
            count += max(status, 0)
        # A LimeSDR reports its losses only in the stream's status.
        self.overflows += self._radio.device.readStreamStatus(
            self._radio.stream, timeoutUs=0).ret in LOSSES
        return chunk[:count]
