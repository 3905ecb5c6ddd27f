# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags that reedmuller-tx and reedmuller-rx share."""

import argparse
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from .program import Failure, Parser
from .radio import Tuning
from .recording import FORMATS

Number = TypeVar("Number", int, float)
DEFAULT_RATE = 1e6


def between(kind: Callable[[str], Number], low: float, high: float) -> Callable[[str], Number]:
    """A type for argparse."""
    def number(text: str) -> Number:
        value = kind(text)
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"must be between {low:g} and {high:g}, not {text}")
        return value
    return number


def add_link_flags(parser: Parser) -> None:
    """Adds those that must agree at both ends, and those of the radio."""
    parser.add_argument("--code", default="3,8", help="r,m or a standard code (default: 3,8)")
    parser.add_argument("--sps", type=between(int, 2, 64), default=4, metavar="N",
                        help="samples per symbol (default: 4)")
    parser.add_argument("--format", choices=FORMATS,
                        help="of the recording (default: by its extension; cf32 for -)")
    parser.add_argument("--device", metavar="ARGS",
                        help="a SoapySDR radio in place of a recording, such as driver=hackrf")
    parser.add_argument("--frequency", type=between(float, 1, 1e12), metavar="HZ",
                        help="of the carrier; --device needs it")
    parser.add_argument("--rate", type=between(float, 1, 1e9), metavar="HZ",
                        help="samples per second (default: 1e6)")
    parser.add_argument("--gain", type=between(float, -200, 200), metavar="DB",
                        help="of the radio (default: its own, or automatic)")


def tuning_from(arguments: argparse.Namespace) -> Tuning | None:
    """The radio that the flags name, if any."""
    if arguments.device is None:
        if arguments.frequency is not None or arguments.gain is not None:
            raise Failure("--frequency and --gain need --device")
        return None
    if not arguments.device.strip():
        raise Failure("--device must name a radio, such as driver=hackrf")
    if arguments.frequency is None:
        raise Failure("--device needs --frequency")
    return Tuning(arguments.device, arguments.frequency, arguments.rate or DEFAULT_RATE,
                  arguments.gain)


def refuse_overwriting(sources: list[str], targets: list[str]) -> None:
    """Writing must not destroy what is yet to be read."""
    def identity(path: str, stream: int) -> tuple[int, int] | None:
        with suppress(OSError):
            status = os.stat(stream if path == "-" else path)
            if stat.S_ISREG(status.st_mode):
                return status.st_dev, status.st_ino
        return None

    read = {identity(path, 0) for path in sources} - {None}
    for target in targets:
        if identity(target, 1) in read:
            raise Failure(f"{target} is both the input and the output")
