# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of a SigMF recording, and the samples that it describes."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from .byte_stream import ByteStream
from .samples import SampleType
from .source import Facts, Source, facts_in_description

MAX_BYTES = 64 << 20
MAX_CHANNELS = 256
DATATYPE = re.compile(r"([cr])(?:(f)(32|64)|([iu])(8|16|32))(_le|_be)?")


@dataclass(frozen=True)
class Capture:
    """A run of samples."""

    start: int  # Counted in samples from the first of the dataset.
    header_bytes: int
    sample_rate: float | None


@dataclass(frozen=True)
class Metadata:
    """What is needed to read the samples."""

    sample_type: SampleType
    channels: int
    captures: list[Capture]  # In order, and the first starts at 0.
    trailing_bytes: int
    dataset: str | None  # The data file's name, if it is not the usual one.
    facts: Facts

    def sources(self, stream: ByteStream, size: float, channel: int) -> Iterator[Source]:
        """One channel of a dataset of `size` bytes, in runs of one sample rate."""
        ends = [capture.start for capture in self.captures[1:]] + [math.inf]

        def pieces(run: Iterator[tuple[Capture, float]]) -> Iterator[bytes]:
            for capture, end in run:
                stream.skip(capture.header_bytes)
                length = (end - capture.start) * self.sample_type.size * self.channels
                yield from stream.pieces(min(length, size - self.trailing_bytes - stream.position))

        for rate, run in groupby(zip(self.captures, ends), lambda pair: pair[0].sample_rate):
            yield Source(self.sample_type.read(pieces(run), channel, self.channels),
                         replace(self.facts, sample_rate=rate), channel=channel,
                         real=self.sample_type.real)


def load(data: bytes, part: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A JSON document, and its top-level object named `part`, which must be present."""
    if len(data) > MAX_BYTES:
        raise ValueError(f"SigMF metadata may have {MAX_BYTES >> 20} MiB at most")
    try:
        try:
            document = json.loads(data)
        except UnicodeDecodeError:  # The choice of encoding can affect only the descriptions.
            document = json.loads(data.decode("latin-1"))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the SigMF metadata is not JSON: {error}") from None
    if not isinstance(document, dict) or not isinstance(document.get(part), dict):
        raise ValueError(f'the SigMF metadata has no "{part}" object')
    return document, document[part]


def count(fields: dict[str, Any], key: str, default: int = 0) -> int:
    """A field that is a whole number."""
    value = fields.get(key, default)
    if not (isinstance(value, (int, float)) and default <= value < 1 << 63 and value % 1 == 0):
        raise ValueError(f"{key} is {value!r}, not a whole number from {default} up")
    return int(value)


def rate(fields: dict[str, Any], key: str) -> float | None:
    """A field that is a positive number, if it is there."""
    value = fields.get(key)
    if value is not None and not (isinstance(value, (int, float)) and 0 < value < 1e15):
        raise ValueError(f"{key} is {value!r}, not a positive number")
    return value


def layout(fields: dict[str, Any]) -> tuple[SampleType, int]:
    """The type of the samples, and how many I/Q channels they interleave."""
    datatype = fields.get("core:datatype")
    match = DATATYPE.fullmatch(datatype.lower()) if isinstance(datatype, str) else None
    if not match:
        raise ValueError(f"core:datatype is {datatype!r}, not a type such as "
                         "cf32_le, ci16_le, ci8 or cu8")
    channels = count(fields, "core:num_channels", 1)
    if channels > MAX_CHANNELS:
        raise ValueError(f"core:num_channels is {channels}, but may be {MAX_CHANNELS} at most")
    if match[1] == "r" and channels > 2:
        raise ValueError(f"core:datatype is {datatype}: real samples are sound in 1 channel or "
                         f"I/Q in 2, not {channels}")
    order, bits = ">" if match[6] == "_be" else "<", int(match[3] or match[5])
    used = 24 if bits == 32 and fields.get("sdrangel:rx_bits") == 24 else None
    real = match[1] == "r" and channels == 1
    return (SampleType(f"{order}{match[2] or match[4]}{bits // 8}", used, real=real),
            1 if match[1] == "r" else channels)


class MetadataOnly(ValueError):
    """The recording was never meant to have samples."""


def parse(data: bytes) -> Metadata:
    """Parses a .sigmf-meta file. Raises ValueError if the metadata cannot be used."""
    document, fields = load(data, "global")
    dataset = fields.get("core:dataset")
    if dataset is not None and not (isinstance(dataset, str) and re.fullmatch("[^/\0]+", dataset)):
        raise ValueError(f"core:dataset is {dataset!r}, not the name of a file beside it")
    if fields.get("core:metadata_only") is True and not dataset:
        raise MetadataOnly("core:metadata_only says that it comes without samples")

    listed = document.get("captures")
    entries = sorted((entry for entry in listed if isinstance(entry, dict)),
                     key=lambda entry: count(entry, "core:sample_start")
                     ) if isinstance(listed, list) else []
    # Writers differ on whether a capture's start includes core:offset.
    offset, first = count(fields, "core:offset"), entries[0] if entries else {}
    offset = offset if count(first, "core:sample_start") >= offset else 0
    sample_rate = rate(fields, "core:sample_rate")
    captures = [Capture(count(entry, "core:sample_start") - offset,
                        count(entry, "core:header_bytes"),
                        rate(entry, "sdrangel:sample_rate") or sample_rate) for entry in entries]
    if not captures or captures[0].start:
        captures.insert(0, Capture(0, 0, sample_rate))

    centre = first.get("core:frequency")
    facts = Facts(centre=centre if isinstance(centre, (int, float)) and 0 < centre < 1e15 else None)
    return Metadata(*layout(fields), captures, count(fields, "core:trailing_bytes"), dataset,
                    facts | facts_in_description(fields.get("core:description")))


def collection_members(data: bytes) -> list[str]:
    """The names of the recordings in a .sigmf-collection file."""
    streams = load(data, "collection")[1].get("core:streams")
    # SigMF 1.0 lists pairs of name and hash. Later versions list objects.
    names = [entry.get("name") if isinstance(entry, dict) else entry[0]
             for entry in (streams if isinstance(streams, list) else [])
             if entry and isinstance(entry, (dict, list))]
    if not names or not all(isinstance(name, str) and "\0" not in name for name in names):
        raise ValueError("core:streams does not name the collection's recordings")
    return [str(name) for name in names]


def describe(sample_rate: float, description: str) -> bytes:
    """The metadata of a cf32 recording."""
    return json.dumps({
        "global": {"core:version": "1.0.0", "core:datatype": "cf32_le",
                   "core:sample_rate": sample_rate, "core:description": description},
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }, indent=2).encode() + b"\n"
