# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples, and what their metadata or their file's name says about them."""

import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace

import numpy as np
from gnuradio.reedmuller.reedmuller_python import _max_sps

from ..program import hertz

NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d{1,2})?"
# A number in a file's name may be the rest of another number, as in 2_4Msps, 1,200baud or 1e+6sps.
# This matches what then comes before it, but not the end of a word, a date or a counter.
FIRST_PART = re.compile(r"(?:(?<![a-z\d])(?<!\d[-:])(?!0\d)\d{1,5}[-_ ']|\d,|\de[-+])$")
PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}


@dataclass(frozen=True)
class Facts:
    """What is known of a recording. Rates and frequencies are in Hz."""

    sample_rate: float | None = None
    centre: float | None = None
    code: str | None = None
    sps: int | None = None
    symbol_rate: float | None = None
    offset: float | None = None
    modulation: str | None = None

    def __or__(self, other: "Facts") -> "Facts":
        """These facts, with the unknown ones taken from `other`."""
        if self.sps or self.symbol_rate:  # Both give the symbol rate, so take neither from `other`.
            other = replace(other, sps=None, symbol_rate=None)
        return Facts(*(theirs if ours is None else ours
                       for ours, theirs in zip(astuple(self), astuple(other))))

    def description(self) -> str:
        """The command that makes such a signal, for a recording to keep."""
        pace = f"--symbol-rate {hertz(self.symbol_rate, 15)}" if self.symbol_rate else (
            f"--sps {self.sps}")
        offset = f" --offset {hertz(self.offset, 15)}" if self.offset else ""
        gmsk = " --modulation gmsk" if self.modulation == "gmsk" else ""  # Headers name the others.
        return f"reedmuller-tx --code {self.code} {pace}{offset}{gmsk}"


@dataclass(frozen=True)
class Source:
    """A run of samples in chunks of complex64, and what is known about them."""

    chunks: Iterable[np.ndarray]
    facts: Facts = Facts()
    recording: int = 0  # The index of the recording in an archive or a collection.
    channel: int = 0  # All channels of a recording cover the same span of time.
    real: bool = False  # Whether the spectrum mirrors itself, as that of sound does.


def facts_in_description(text: object) -> Facts:
    """Reads back Facts.description()."""
    match = isinstance(text, str) and re.search(
        rf"reedmuller-tx --code (.{{1,100}}?) (?:--sps (\d\d?)|--symbol-rate ({NUMBER}))"
        rf"(?: --offset ({NUMBER}))?(?: --modulation (gmsk))?", text)
    if not match:
        return Facts()
    code, sps, symbol_rate, offset, modulation = match.groups()
    return Facts(code=code, sps=int(sps) if sps else None,
                 symbol_rate=float(symbol_rate) if symbol_rate else None,
                 offset=float(offset) if offset else None, modulation=modulation)


def facts_in_name(name: str) -> Facts:
    """Reads the names that Gqrx, SDR#, SDR++ and rtl_433 give, and words such as 2.4Msps."""
    def find(pattern: str) -> re.Match[str] | None:
        for match in re.finditer(rf"(?<![a-z\d.]){pattern}(?![a-z\d]|(?<=\d)[.,]\d)", name):
            before = name[:match.start()]
            has_own_point = re.match(r"\d+\.", match[0]) and not before.endswith(",")
            if not match[0][0].isdigit() or has_own_point or not FIRST_PART.search(before):
                return match
        return None

    def quantity(match: re.Match[str] | None, group: int = 1) -> float | None:
        return float(match[group]) * PREFIXES[match[group + 1]] or None if match else None

    # Each number that is understood is taken out, so that it cannot be part of the next one.
    name = re.sub(r"(?<!\d)20\d\d_[01]\d_[0-3]\d(?=_)", "date", name.lower())
    if named_sps := find(r"sps[-=_]?(\d\d?)"):
        name = name.replace(named_sps[0], "set")
    if code := find(r"rm[-_(]?(\d\d?)[-_,](\d\d?)"):
        name = name.replace(code[0], "rm")
    amount = r"(\d{1,12}(?:\.\d+)?)([kmg]?)"
    if pair := (find(rf"gqrx_\d+_\d+_{amount}_{amount}_fc")
                or find(r"(\d+(?:\.\d+)?)(m)_(\d+)(k)")):
        rate, centre = quantity(pair, 3), quantity(pair)
    else:
        rate, centre = quantity(find(f"{amount}sps")), quantity(find(f"{amount}hz"))
    sps = int(named_sps[1]) if named_sps else None
    if rate and rate <= _max_sps:
        sps, rate = sps or (int(rate) if rate.is_integer() else None), None
    return Facts(rate, centre, f"{code[1]},{code[2]}" if code else None,
                 sps if sps and 2 <= sps <= _max_sps else None,
                 quantity(find(f"{amount}(?:baud|bd)")))
