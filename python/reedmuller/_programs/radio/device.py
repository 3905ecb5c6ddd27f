# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and sets up a radio, and refuses what it cannot do.

This uses SoapySDR itself, since gr-soapy hides overflows, underflows and refusals.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from ..program import Failure, hertz

# SoapySDR's constants, spelt out so that recordings need no SoapySDR.
TRANSMIT, RECEIVE = 0, 1
TIMEOUT, OVERFLOW, UNDERFLOW = -1, -4, -7
LOG_ERROR, LOG_WARNING = 3, 4

WAIT_MICROSECONDS = 100_000
STALL_SECONDS = 5  # A radio that moves no sample for so long is gone.


@dataclass(frozen=True)
class Tuning:
    """Which radio, and how it is set. None leaves a setting as the radio has it."""

    device: str
    centre: float
    sample_rate: float
    gain_db: float | None
    antenna: str | None
    bandwidth: float | None
    ppm: float


@dataclass(frozen=True)
class Radio:
    """A SoapySDR device, its stream of complex64, and their true rate."""

    device: Any
    stream: Any
    sample_rate: float


def require_within(flag: str, value: float, ranges: Sequence[Any]) -> None:
    """Drivers only log a value out of range, and go on with the one that they had."""
    spans = [(span.minimum(), span.maximum()) for span in ranges]
    if spans and not any(low <= value <= high for low, high in spans):
        choices = (hertz(low) if low == high else f"{hertz(low)} to {hertz(high)}"
                   for low, high in spans)
        raise Failure(f"{flag} is {hertz(value)}, but this radio has {', '.join(choices)}")


def nearest_rate(wanted: float, ranges: Sequence[Any]) -> float:
    """The lowest rate that the radio has from `wanted` up, or else its highest."""
    higher = [max(wanted, span.minimum()) for span in ranges if span.maximum() >= wanted]
    highest: float = max((span.maximum() for span in ranges), default=wanted)
    return min(higher, default=highest)


def set_up(device: Any, direction: int, tuning: Tuning, say: Callable[[str], None]) -> float:
    """Applies the tuning, and returns the true sample rate."""
    if not device.getNumChannels(direction):
        raise Failure(f"this radio cannot {'transmit' if direction == TRANSMIT else 'receive'}")
    channel = direction, 0
    # Few drivers can correct their crystal, so its error is allowed for here.
    crystal = 1 + tuning.ppm * 1e-6
    require_within("--frequency", tuning.centre, device.getFrequencyRange(*channel))
    if tuning.antenna is not None:
        antennas = device.listAntennas(*channel)
        if tuning.antenna not in antennas:
            raise Failure(f"--antenna is {tuning.antenna}, but this radio has "
                          f"{', '.join(antennas) or 'no choice'}")
        device.setAntenna(*channel, tuning.antenna)
    device.setSampleRate(*channel,
                         nearest_rate(tuning.sample_rate, device.getSampleRateRange(*channel)))
    if tuning.bandwidth is not None:
        require_within("--bandwidth", tuning.bandwidth, device.getBandwidthRange(*channel))
        device.setBandwidth(*channel, tuning.bandwidth)
    device.setFrequency(*channel, tuning.centre / crystal)

    if tuning.gain_db is not None:
        require_within("--gain", tuning.gain_db, [device.getGainRange(*channel)])
    if direction == RECEIVE and device.hasGainMode(*channel):
        device.setGainMode(*channel, tuning.gain_db is None)
    if tuning.gain_db is not None:
        device.setGain(*channel, tuning.gain_db)

    rate: float = device.getSampleRate(*channel) or tuning.sample_rate
    if abs(rate / tuning.sample_rate - 1) > 1e-4:
        say(f"this radio has no --rate {hertz(tuning.sample_rate)}, so it runs at "
            f"{hertz(rate)}, with the same symbol rate")
    return rate * crystal


@contextmanager
def open_radio(tuning: Tuning, direction: int, say: Callable[[str], None]) -> Iterator[Radio]:
    """A radio whose stream is ready to start."""
    try:
        import SoapySDR
    except ImportError:
        raise Failure("--device needs SoapySDR for Python: install python3-soapysdr") from None
    name = tuning.device if "=" in tuning.device else f"driver={tuning.device}"
    errors: list[str] = []

    def log(level: int, text: str) -> None:
        if level <= LOG_ERROR:
            errors.append(text)
        elif level == LOG_WARNING:
            say(f"the radio's driver warns: {text}")

    with ExitStack() as stack:
        SoapySDR.registerLogHandler(log)
        stack.callback(SoapySDR.registerLogHandler, None)
        hint = ". `SoapySDRUtil --find` lists the radios that are there"
        try:
            device = SoapySDR.Device(name)
            stack.callback(device.close)
            hint, errors[:] = "", []
            rate = set_up(device, direction, tuning, say)
            if errors:
                raise RuntimeError(errors[0])
            stream = device.setupStream(direction, SoapySDR.SOAPY_SDR_CF32)
            stack.callback(device.closeStream, stream)
        except RuntimeError as error:
            cause = re.sub(r"\s+", " ", str(error))
            raise Failure(f"cannot use the radio {name}: {cause}{hint}") from None
        try:
            yield Radio(device, stream, rate)
        except RuntimeError as error:
            raise Failure(f"the radio failed: {'; '.join([str(error), *errors[:1]])}") from None


@contextmanager
def streaming(radio: Radio) -> Iterator[None]:
    """Runs the stream for as long as the context lasts."""
    if status := radio.device.activateStream(radio.stream):
        raise RuntimeError(f"it does not start, with SoapySDR's error {status}")
    try:
        yield
    finally:
        radio.device.deactivateStream(radio.stream)
