# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that reedmuller-tx and reedmuller-rx share."""

import argparse
import re
from typing import Any

from .link.waveform import DEFAULT_RATE, occupied_band
from .program import Failure, Parser, between
from .radio.tuning import Tuning
from .recordings.formats import FORMATS

DEFAULT_CODE = "3,8"
RECOMMENDED_CODE = "checked,1/4"
DEFAULT_SPS = 4
RADIO_FLAGS = ("gain", "antenna", "bandwidth", "ppm")


class SymbolRates(argparse.Action):
    """Puts the first rate of a list into symbol_rate, and the others into more_symbol_rates."""

    def __call__(self, parser: argparse.ArgumentParser, namespace: argparse.Namespace,
                 values: Any, option_string: str | None = None) -> None:
        namespace.symbol_rate, *namespace.more_symbol_rates = dict.fromkeys(values)


def numbers(text: str) -> list[float]:
    """The value of --symbol-rate."""
    if re.fullmatch(r"\d{1,2},\d{3}|\d+,\d", text):  # Such as 9,600 or 9521,5.
        raise argparse.ArgumentTypeError(f"a comma separates two rates, but {text} looks like one "
                                         "number: write it like 9521.5")
    return [between(float, 1e-3, 1e9)(part) for part in text.split(",")]


def add_link_flags(parser: Parser, code_help: str, modulation_help: str,
                   symbol_rate_help: str = "") -> None:
    """Adds the flags that describe the signal and the radio."""
    parser.add_argument("--code", help=code_help)
    parser.add_argument("--modulation", choices=("bpsk", "qpsk", "gmsk"), help=modulation_help)
    pace = parser.add_mutually_exclusive_group()
    pace.add_argument("--sps", type=between(int, 2, 64), metavar="N",
                      help=f"samples per symbol (default: {DEFAULT_SPS})")
    pace.add_argument("--symbol-rate", type=numbers, action=SymbolRates, metavar="HZ",
                      help="in place of --sps; --rate need not be a multiple of it"
                      + symbol_rate_help)
    parser.set_defaults(more_symbol_rates=[])
    parser.add_argument("--rate", type=between(float, 1, 1e9), metavar="HZ",
                        help="samples per second (default: a recording's own, or else 1e6)")
    parser.add_argument("--offset", type=between(float, -1e9, 1e9), metavar="HZ",
                        help="how far the signal lies above the centre of the samples; a "
                        "radio is tuned that far below --frequency")
    parser.add_argument("--format", choices=FORMATS,
                        help="of the recording (default: by its extension; cf32 for -)")
    parser.add_argument("--device", metavar="ARGS",
                        help="a SoapySDR radio in place of a recording, such as driver=hackrf")
    parser.add_argument("--frequency", type=between(float, 1, 1e12), metavar="HZ",
                        help="of the carrier; --device needs it, and it sets a receiver's "
                        "default --search")
    parser.add_argument("--gain", type=between(float, -200, 200), metavar="DB",
                        help="of the radio (default: its own, or automatic)")
    parser.add_argument("--antenna", metavar="NAME", help="of the radio (default: its own)")
    parser.add_argument("--bandwidth", type=between(float, 1, 1e9), metavar="HZ",
                        help="of the radio's analogue filter (default: its own)")
    parser.add_argument("--ppm", type=between(float, -1000, 1000),
                        help="how fast the radio's crystal runs, in parts per million")


def symbol_rate_from(arguments: argparse.Namespace) -> float:
    """The symbol rate from the flags alone, for use when no recording states the rates."""
    rate: float = arguments.rate or DEFAULT_RATE
    return arguments.symbol_rate or rate / (arguments.sps or DEFAULT_SPS)


def tuning_from(arguments: argparse.Namespace) -> Tuning | None:
    """The radio that the flags name, if any."""
    if arguments.device is None:
        for flag in RADIO_FLAGS:
            if getattr(arguments, flag) is not None:
                raise Failure(f"--{flag} needs --device")
        return None
    if not arguments.device.strip():
        raise Failure("--device must name a radio, such as driver=hackrf")
    if arguments.frequency is None:
        raise Failure("--device needs --frequency")
    offset = arguments.offset or 0
    return Tuning(arguments.device, arguments.frequency - offset, arguments.rate or DEFAULT_RATE,
                  arguments.gain, arguments.antenna, arguments.bandwidth, arguments.ppm or 0,
                  occupied_band(max([symbol_rate_from(arguments), *arguments.more_symbol_rates]),
                                offset))
