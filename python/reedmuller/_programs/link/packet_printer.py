# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands each packet to another program as it arrives, for reedmuller-rx --packets."""

import json
import time
from collections.abc import Callable
from typing import IO

from gnuradio import reedmuller

from ..program import Console, counted
from .channel import Channel
from .listener import Listener

# The special bytes of KISS (Chepponis and Karn, 1987), and its command for data on port 0.
FEND, FESC, TFEND, TFESC, DATA = b"\xc0", b"\xdb", b"\xdc", b"\xdd", b"\x00"


def as_json(packet: bytes, burst: reedmuller.burst, channel: Channel) -> bytes:
    """One line."""
    return json.dumps({
        "hex": packet.hex(), "time": round(channel.seconds(burst), 6),
        "frequency_offset_hz": round(channel.origin(burst).frequency * channel.symbol_rate, 1),
        "esn0_db": round(burst.esn0_db, 1), "code": burst.code}).encode() + b"\n"


def as_kiss(packet: bytes, *_: object) -> bytes:
    """One frame, which has no room for metadata."""
    return FEND + DATA + packet.replace(FESC, FESC + TFESC).replace(FEND, FESC + TFEND) + FEND


PACKET_FORMATS: dict[str, Callable[[bytes, reedmuller.burst, Channel], bytes]] = {
    "json": as_json, "kiss": as_kiss}


class PacketPrinter(Listener):
    """Writes every packet that passes its CRC, whoever has sent it."""

    def __init__(self, file: IO[bytes], form: str, console: Console) -> None:
        super().__init__(console)
        self._file, self._format = file, PACKET_FORMATS[form]

    def status(self) -> str:
        return counted(self.packets, "packet") + self._signal

    def sum_up(self) -> None:
        """Prints the summary."""
        self._say_summary("", succeeded=self.packets > self._errors.total())

    def _take(self, channel: Channel, burst: reedmuller.burst) -> None:
        self._count(burst)
        self.last_heard = time.monotonic()
        if burst.code:
            self._signal = channel.signal(burst)
        if burst.packet is not None:
            self._console.erase_progress()
            self._file.write(self._format(burst.packet, burst, channel))
            self._file.flush()
