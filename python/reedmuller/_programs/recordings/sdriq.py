# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq files."""

import struct
import zlib

from .byte_stream import ByteStream
from .samples import SampleType
from .source import Facts, Source

# Rate, centre, time, bits of a sample and a filler. Their CRC-32 follows.
FIELDS = struct.Struct("<IQQII")
HEADER_BYTES = FIELDS.size + 4
TYPES = {16: SampleType("<i2"), 24: SampleType("<i4", 24)}


def with_crc(fields: bytes) -> bytes:
    """A whole header."""
    return fields + zlib.crc32(fields).to_bytes(4, "little")


def is_sdriq(start: bytes) -> bool:
    """Whether these bytes are the start of an .sdriq file."""
    return (start[:HEADER_BYTES] == with_crc(start[:FIELDS.size])
            and len(start) >= HEADER_BYTES and FIELDS.unpack_from(start)[3] in TYPES)


def read(stream: ByteStream) -> Source:
    """The samples after the header."""
    start = stream.read(HEADER_BYTES)
    if not is_sdriq(start):
        raise ValueError("its header is damaged, or of an old SDRangel: try --format cs16")
    rate, centre, _, bits, _ = FIELDS.unpack_from(start)
    return Source(TYPES[bits].read(stream.pieces()), Facts(rate or None, centre or None))


def header(sample_rate: float) -> bytes:
    """The header of a file with samples of 16 bits."""
    return with_crc(FIELDS.pack(round(sample_rate), 0, 0, 16, 0))
