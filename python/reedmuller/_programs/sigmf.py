# SPDX-License-Identifier: GPL-3.0-or-later
"""The metadata of a SigMF recording."""

import json
import re
from dataclasses import dataclass

import numpy as np

from .samples import SampleType

MAX_BYTES = 64 << 20
DATATYPE = re.compile(r"c(?:(f)(32|64)|([iu])(8|16|32))(_le|_be)?")


@dataclass(frozen=True)
class Metadata:
    """What is needed to read the samples."""

    sample_type: SampleType
    sample_rate: float | None
    dataset: str | None  # The data file's name, if it is not the usual one.
    header_bytes: int


def sample_type(datatype: object) -> SampleType:
    """The type that a core:datatype names."""
    match = DATATYPE.fullmatch(datatype) if isinstance(datatype, str) else None
    if not match:
        raise ValueError(f"core:datatype is {datatype!r}, not a complex type such as "
                         "cf32_le, ci16_le, ci8 or cu8")
    order = ">" if match[5] == "_be" else "<"
    return SampleType(np.dtype(f"{order}{match[1] or match[3]}{int(match[2] or match[4]) // 8}"))


def parse(data: bytes) -> Metadata:
    """Raises ValueError if the metadata will not do."""
    if len(data) > MAX_BYTES:
        raise ValueError(f"SigMF metadata may have {MAX_BYTES >> 20} MiB at most")
    try:
        try:
            document = json.loads(data)
        except UnicodeDecodeError:  # Only descriptions could read differently.
            document = json.loads(data.decode("latin-1"))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the SigMF metadata is not JSON: {error}") from None
    fields = document.get("global") if isinstance(document, dict) else None
    if not isinstance(fields, dict):
        raise ValueError('the SigMF metadata has no "global" object')
    if fields.get("core:num_channels", 1) != 1:
        raise ValueError(f"core:num_channels is {fields['core:num_channels']!r}, not 1")

    rate = fields.get("core:sample_rate")
    if rate is not None and not (isinstance(rate, (int, float)) and 0 < rate < 1e15):
        raise ValueError(f"core:sample_rate is {rate!r}, not a positive number")
    dataset = fields.get("core:dataset")
    if dataset is not None and not (isinstance(dataset, str) and re.fullmatch("[^/\0]+", dataset)):
        raise ValueError(f"core:dataset is {dataset!r}, not the name of a file beside it")
    captures = document.get("captures")
    first = captures[0] if isinstance(captures, list) and captures else None
    skip = first.get("core:header_bytes", 0) if isinstance(first, dict) else 0
    if not (isinstance(skip, int) and 0 <= skip < 1 << 40):
        raise ValueError(f"core:header_bytes is {skip!r}, not a count of bytes")
    return Metadata(sample_type(fields.get("core:datatype")), rate, dataset, skip)


def describe(sample_rate: float, description: str) -> str:
    """The metadata of a cf32 recording."""
    return json.dumps({
        "global": {"core:version": "1.0.0", "core:datatype": "cf32_le",
                   "core:sample_rate": sample_rate, "core:description": description},
        "captures": [{"core:sample_start": 0}],
        "annotations": [],
    }, indent=2) + "\n"
