# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets a radio up, and reads each setting back, since drivers often hide a refusal."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..program import Failure, hertz
from .soapy import RECEIVE, TRANSMIT

# A radio rounds each setting to its own steps, which are smaller than these tolerances.
FREQUENCY_STEP_HZ, FREQUENCY_STEP_SHARE = 100, 1e-6
GAIN_STEP_DB = 3
BANDWIDTH_STEP_SHARE = 0.2
# In direct sampling, the antenna feeds the RTL-SDR's ADC, which runs at this rate.
DIRECT_SAMPLING_HZ = 28.8e6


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
    band: float  # How wide the radio's filter must be for the signal, in Hz.

    @property
    def crystal(self) -> float:
        """The crystal's true rate divided by its nominal rate. Few drivers can correct for it."""
        return 1 + self.ppm * 1e-6


def spans_of(ranges: Sequence[Any]) -> list[tuple[float, float]]:
    """SoapySDR's ranges as pairs."""
    return [(span.minimum(), span.maximum()) for span in ranges]


def require_within(flag: str, value: float, spans: list[tuple[float, float]]) -> None:
    """Refuses a value that is out of range. A driver would only log it and keep its old value."""
    if spans and not any(low <= value <= high for low, high in spans):
        choices = (hertz(low) if low == high else f"{hertz(low)} to {hertz(high)}"
                   for low, high in spans)
        raise Failure(f"{flag} is {hertz(value)}, but this radio has {', '.join(choices)}")


def nearest_rate(wanted: float, spans: list[tuple[float, float]]) -> float:
    """The lowest rate that the radio has from `wanted` up, or else its highest."""
    higher = [max(wanted, low) for low, high in spans if high >= wanted]
    return min(higher, default=max((high for _, high in spans), default=wanted))


def try_high_rate(device: Any, direction: int, wanted: float) -> None:
    """Tries a rate above the listed ones. UHD lists only the rates of its present clock, but
    changes the clock when it is asked for a higher rate."""
    if all(high < wanted for _, high in spans_of(device.getSampleRateRange(direction, 0))):
        with suppress(RuntimeError):
            device.setSampleRate(direction, 0, wanted)


def frequency_spans(device: Any, direction: int, tuning: Tuning) -> list[tuple[float, float]]:
    """The radio's frequency ranges. Also turns on an RTL-SDR's direct sampling if --device asks.

    The driver takes that mode only through writeSetting(), and does not list its frequencies.
    """
    pairs = (pair.partition("=") for pair in tuning.device.split(","))
    mode = {key.strip(): value.strip() for key, _, value in pairs}.get("direct_samp", "0")
    if mode == "0":
        return spans_of(device.getFrequencyRange(direction, 0))
    if mode in ("1", "2"):
        device.writeSetting("direct_samp", mode)
    if device.readSetting("direct_samp") != mode:
        raise Failure(f"this radio has no direct_samp={mode}; an RTL-SDR has 1 and 2")
    return [(0, DIRECT_SAMPLING_HZ)]


def apply(device: Any, direction: int, tuning: Tuning) -> None:
    """Gives the radio each setting, and refuses those that it does not list."""
    channel = direction, 0
    require_within("--frequency", tuning.centre, frequency_spans(device, direction, tuning))
    if tuning.antenna is not None:
        antennas = device.listAntennas(*channel)
        if tuning.antenna not in antennas:
            raise Failure(f"--antenna is {tuning.antenna}, but this radio has "
                          f"{', '.join(antennas) or 'no choice'}")
        device.setAntenna(*channel, tuning.antenna)
    device.setSampleRate(*channel, nearest_rate(tuning.sample_rate,
                                                spans_of(device.getSampleRateRange(*channel))))
    if tuning.bandwidth is not None:
        require_within("--bandwidth", tuning.bandwidth,
                       spans_of(device.getBandwidthRange(*channel)))
        device.setBandwidth(*channel, tuning.bandwidth)
    device.setFrequency(*channel, tuning.centre / tuning.crystal)

    if tuning.gain_db is not None:
        require_within("--gain", tuning.gain_db, spans_of([device.getGainRange(*channel)]))
    if direction == RECEIVE and device.hasGainMode(*channel):
        device.setGainMode(*channel, tuning.gain_db is None)
    if tuning.gain_db is not None:
        device.setGain(*channel, tuning.gain_db)


def read_back(device: Any, direction: int, tuning: Tuning, say: Callable[[str], None]) -> float:
    """Fails unless the radio is as it was told to be. Returns its true sample rate."""
    channel = direction, 0
    wanted, centre = tuning.centre / tuning.crystal, device.getFrequency(*channel)
    if not centre:
        say("this radio does not say which frequency it is on")
    elif not math.isclose(centre, wanted, rel_tol=FREQUENCY_STEP_SHARE, abs_tol=FREQUENCY_STEP_HZ):
        raise Failure(f"this radio did not take --frequency: it is tuned to {hertz(centre, 9)}, "
                      f"not {hertz(wanted, 9)}")
    if tuning.antenna is not None and (antenna := device.getAntenna(*channel)) != tuning.antenna:
        raise Failure(f"this radio did not take --antenna {tuning.antenna}: it uses {antenna}")

    width = device.getBandwidth(*channel)
    if tuning.bandwidth and not math.isclose(width, tuning.bandwidth, rel_tol=BANDWIDTH_STEP_SHARE):
        raise Failure(f"this radio did not take --bandwidth {hertz(tuning.bandwidth)}: " + (
            f"its filter is {hertz(width)} wide" if width else "it has no filter to set"))
    if 0 < width < tuning.band:
        say(f"the radio's filter is {hertz(width)} wide, which cuts the signal: "
            f"give a --bandwidth of {hertz(tuning.band)} or more")

    if tuning.gain_db is not None and (
            abs((gain := device.getGain(*channel)) - tuning.gain_db) > GAIN_STEP_DB):
        message = f"this radio did not take --gain {tuning.gain_db:g}: its gain is {gain:g}"
        if direction == TRANSMIT:
            raise Failure(message)
        say(message)  # A receiver harms nobody, and may work all the same.

    rate: float = device.getSampleRate(*channel) or tuning.sample_rate
    if abs(rate / tuning.sample_rate - 1) > 1e-4:
        say(f"this radio has no --rate {hertz(tuning.sample_rate)}, so it runs at "
            f"{hertz(rate)}, with the same symbol rate")
    return rate * tuning.crystal
