# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a radio, and shows what its driver has to say.

This uses SoapySDR itself, since gr-soapy hides overflows, underflows and refusals.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from ..ending import watchdog
from ..program import Failure
from .soapy import LOG_ERROR, LOG_WARNING, NOT_SUPPORTED, RECEIVE, TRANSMIT
from .tuning import Tuning, apply, read_back, try_high_rate

WAIT_MICROSECONDS = 100_000
CLOSE_SECONDS = 3  # A driver that needs longer to stop or to close is taken to hang.
# The drivers that never report lost samples, by direction, as their source shows.
SILENT_DRIVERS = {TRANSMIT: ("plutosdr", "bladerf"), RECEIVE: ("plutosdr",)}


@dataclass(frozen=True)
class Radio:
    """A SoapySDR device, its stream of complex64 samples, and the true sample rate."""

    device: Any
    stream: Any
    sample_rate: float
    reports_losses: bool  # Underflows if it transmits, and overflows if it receives.
    gain_is_reduction: bool  # Whether a higher gain value gives a weaker signal.


class DriverLog:
    """Collects the driver's errors while the radio is set up, and later shows each one once."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self.errors: list[str] = []
        self.running = False
        self._say = say
        self._shown: set[str] = set()

    def __call__(self, level: int, text: str) -> None:
        text = " ".join(text.split())
        if level <= LOG_ERROR and not self.running:
            self.errors.append(text)
        elif level <= LOG_WARNING and text not in self._shown:
            self._shown.add(text)
            verb = "warns" if level == LOG_WARNING else "reports an error"
            self._say(f"the radio's driver {verb}: {text}")


def reports_losses(device: Any, direction: int, stream: Any) -> bool:
    """Whether the driver reports lost samples. An underflow shows only in the stream's status."""
    return device.getDriverKey().lower() not in SILENT_DRIVERS[direction] and (
        direction == RECEIVE or device.readStreamStatus(stream, timeoutUs=0).ret != NOT_SUPPORTED)


def shut_down(step: Callable[[], object]) -> bool:
    """Runs one step of closing a radio, unless the driver hangs in it or in an earlier call."""
    if watchdog.abandoned:  # To close a radio under a call that still runs would crash.
        watchdog.abandoned.append(step)
        return False
    return watchdog.finishes(step, CLOSE_SECONDS)


@contextmanager
def closing_in_time(say: Callable[[str], None]) -> Iterator[ExitStack]:
    """An ExitStack that does not wait for ever."""
    stack = ExitStack()
    try:
        yield stack
    finally:
        if not shut_down(stack.close):
            say("the radio's driver does not answer, so the radio was not closed")


@contextmanager
def open_radio(tuning: Tuning, direction: int, say: Callable[[str], None]) -> Iterator[Radio]:
    """A radio whose stream is ready to start."""
    try:
        import SoapySDR
    except ImportError:
        raise Failure("--device needs SoapySDR for Python: install python3-soapysdr") from None
    name = tuning.device if "=" in tuning.device else f"driver={tuning.device}"
    log = DriverLog(say)
    with closing_in_time(say) as stack:
        SoapySDR.registerLogHandler(log)
        stack.callback(SoapySDR.registerLogHandler, None)
        hint = ". `SoapySDRUtil --find` lists the radios that are there"
        try:
            device = SoapySDR.Device(name)
            stack.callback(device.close)
            hint = ""
            if not device.getNumChannels(direction):
                raise Failure("this radio cannot "
                              + ("transmit" if direction == TRANSMIT else "receive"))
            try_high_rate(device, direction, tuning.sample_rate)
            log.errors.clear()  # These came from that trial, or from other drivers being probed.
            apply(device, direction, tuning)
            if log.errors:
                raise RuntimeError(log.errors.pop(0))
            log.running = True
            rate = read_back(device, direction, tuning, say)
            stream = device.setupStream(direction, SoapySDR.SOAPY_SDR_CF32)
            stack.callback(device.closeStream, stream)
            # SDRplay's two gains are IFGR and RFGR, for "gain reduction".
            radio = Radio(device, stream, rate, reports_losses(device, direction, stream),
                          "IFGR" in device.listGains(direction, 0))
        except RuntimeError as error:
            cause = "; ".join([re.sub(r"\s+", " ", str(error)), *log.errors[-1:]])
            raise Failure(f"cannot use the radio {name}: {cause}{hint}") from None
        try:
            yield radio
        except RuntimeError as error:
            raise Failure(f"the radio failed: {error}") from None


def start_stream(radio: Radio) -> None:
    """Starts the stream."""
    if status := radio.device.activateStream(radio.stream):
        raise RuntimeError(f"it does not start, with SoapySDR's error {status}")


def stop_stream(radio: Radio) -> None:
    """Stops the stream."""
    shut_down(lambda: radio.device.deactivateStream(radio.stream))
