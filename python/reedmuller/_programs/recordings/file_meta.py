# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of GNU Radio's File Meta Sink: segments of samples, each after a header.

A header is a serialised PMT dictionary. Its fields are picked out by name, because the
PMT library allocates whatever length a damaged file claims.
"""

import math
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .byte_stream import ByteStream
from .samples import SampleType
from .source import Facts, Source

HEADER_BYTES = 149  # Without the extra dictionary that follows.
LAYOUTS = {3: ">i", 4: ">d", 11: ">Q"}  # By PMT's tag.
TRUE = 0
TYPES = ("i1", "<i2", "<i4", "<i4", "<i8", "<f4", "<f8")  # By gr_file_types.


def symbol(name: str) -> bytes:
    """A name, serialised as a PMT symbol."""
    return b"\2" + struct.pack(">H", len(name)) + name.encode()


def is_header(start: bytes) -> bool:
    """Whether these bytes are the start of a File Meta Sink header."""
    return start[1:3] == b"\7\2" and all(symbol(name) in start[:HEADER_BYTES]
                                         for name in ("rx_rate", "strt", "bytes", "cplx"))


def field(header: bytes, name: str) -> Any:
    """A number or a truth value; None if it is not there."""
    value = header.partition(symbol(name))[2]
    if len(value) > 1 and value[0] in LAYOUTS:
        return struct.unpack_from(LAYOUTS[value[0]], value.ljust(9), 1)[0]
    return value[0] == TRUE if value else None


def describe(header: bytes) -> tuple[SampleType, Facts]:
    """What the first header says, with its extra dictionary."""
    kind, size = field(header, "type"), field(header, "size")
    if kind not in range(len(TYPES)) or not size:
        raise ValueError("its File Meta Sink header is damaged")
    sample_type = SampleType(TYPES[int(kind)])
    if not field(header, "cplx") and size != sample_type.size:
        if size != sample_type.width:
            raise ValueError("its File Meta Sink header says that each item is a vector of "
                             "real numbers, not I/Q")
        # GNU Radio has no complex integers, so a stream of integers holds I and Q in turn.
        sample_type = SampleType(sample_type.code, real="f" in sample_type.code)
    rate, centre = (value if value and 0 < value < 1e15 else None
                    for value in (field(header, "rx_rate"), field(header, "rx_freq")))
    return sample_type, Facts(rate, centre)


def count(header: bytes, name: str) -> int:
    """A field that counts bytes, or 0 if it is missing or not an integer."""
    value = field(header, name)
    return value if isinstance(value, int) else 0


def segments(stream: ByteStream) -> Iterator[bytes]:
    """The samples without the headers."""
    while is_header(header := stream.peek(HEADER_BYTES)):
        stream.skip(max(count(header, "strt"), HEADER_BYTES))
        # The last segment of a file that was never closed has no length yet.
        length = count(header, "bytes")
        yield from stream.pieces(length if length or is_header(stream.peek(HEADER_BYTES))
                                 else math.inf)
    yield from stream.pieces()


def first_header(stream: ByteStream) -> bytes:
    """The first header with its extra dictionary, cut off at a reasonable length."""
    length = count(stream.peek(HEADER_BYTES), "strt")
    return stream.peek(min(max(length, HEADER_BYTES), 1 << 16))


def read_inline(stream: ByteStream) -> Source:
    """A file that holds its headers."""
    sample_type, facts = describe(first_header(stream))
    return Source(sample_type.read(segments(stream)), facts, real=sample_type.real)


def detached_header(path: str) -> bytes | None:
    """The first header of a recording that keeps its headers in NAME.hdr."""
    if not Path(f"{path}.hdr").is_file():
        return None
    with open(f"{path}.hdr", "rb") as file:
        header = first_header(ByteStream(file))
    return header if is_header(header) else None
