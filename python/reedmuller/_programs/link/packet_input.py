# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads what reedmuller-rx --packets writes, for reedmuller-tx --packets."""

import codecs
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator

from ..program import Failure, counted
from . import kiss

# The longest packet has 4095 bytes, which take twice that as hex or as escapes. The rest is room
# for other fields.
LONGEST_RECORD = 1 << 16


def as_utf8_lines(pieces: Iterable[bytes | None]) -> Iterator[bytes | None]:
    """Text with any line ends, as UTF-8 that ends each line with LF, and the last line too.
    A byte order mark may announce UTF-16, which Windows PowerShell writes."""
    start, decoder = b"", None
    for piece in pieces:
        if piece and not decoder:
            piece = start = start + piece
            if len(start) < len(codecs.BOM_UTF16):
                continue
            wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            decoder = io.IncrementalNewlineDecoder(
                codecs.getincrementaldecoder("utf-16" if wide else "utf-8")("replace"), True)
        yield decoder.decode(piece).encode() if piece and decoder else None
    yield (decoder.decode(b"", True).encode() if decoder else start) + b"\n"


def packet_in_line(line: bytes) -> bytes | None:
    """The packet in a line of JSON, or None if the line is blank."""
    text = line.decode(errors="replace").lstrip("\ufeff").strip()
    if not text:
        return None
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise ValueError('it is not one object of JSON, such as {"hex": "48690a"}')
    if not isinstance(digits := fields.get("hex"), str):
        raise ValueError('it has no "hex" with a string, such as {"hex": "48690a"}')
    if stray := re.search(r"[^0-9a-fA-F ]", digits):
        raise ValueError(f'its "hex" has {stray[0]!a}, which is no hexadecimal digit')
    try:
        return bytes.fromhex(digits)
    except ValueError:
        raise ValueError('its "hex" must have two digits for each byte') from None


class PacketInput:
    """Cuts the input into lines or frames, and names and skips each that holds no packet."""

    def __init__(self, form: str, most_bytes: int, say: Callable[[str], None]) -> None:
        self.skipped = 0
        self._is_text = form == "json"
        self._unit = "line" if self._is_text else "frame"
        self._most_bytes, self._say = most_bytes, say
        self._number = 0

    def packets(self, pieces: Iterable[bytes | None]) -> Iterator[bytes | None]:
        """Each packet as soon as it is whole. A None, for a pause, is passed on."""
        separator = b"\n" if self._is_text else kiss.FEND
        rest, any_good = b"", False
        for piece in as_utf8_lines(pieces) if self._is_text else pieces:
            *records, rest = (rest + (piece or b"")).split(separator)
            rest = rest[:LONGEST_RECORD + 1]
            if not records:
                yield None
            for record in records:
                packet = self._packet_in(record)
                any_good |= packet is not None
                yield packet
        if rest:
            self._number += 1
            self._skip("the input ends inside it")
        if self.skipped and not any_good:
            raise Failure(f"the input has no good packet in {counted(self._number, self._unit)}")

    def _packet_in(self, record: bytes) -> bytes | None:
        if not (record or self._is_text):  # Two FENDs in a row are no frame.
            return None
        self._number += 1
        try:
            if len(record) > LONGEST_RECORD:
                raise ValueError(f"it is too long for any packet, with over {LONGEST_RECORD} bytes")
            packet = packet_in_line(record) if self._is_text else kiss.packet_in(record)
            if packet and len(packet) > self._most_bytes:
                raise ValueError(f"its packet has {len(packet)} bytes, but a burst of this code "
                                 f"holds {self._most_bytes} at most")
            return packet
        except ValueError as error:
            self._skip(str(error))
            return None

    def _skip(self, reason: str) -> None:
        self.skipped += 1
        self._say(f"{self._unit} {self._number} is skipped: {reason}")
