# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands each packet to another program as it arrives, for reedmuller-rx --packets."""

import json
import time
from collections.abc import Callable
from typing import NamedTuple

from gnuradio import reedmuller

from ..program import Console, counted
from . import kiss
from .channel import Channel
from .listener import Listener
from .packet_log import PacketLog


def as_json(packet: bytes, burst: reedmuller.burst, channel: Channel) -> bytes:
    """One line."""
    return json.dumps({
        "hex": packet.hex(), "time": round(channel.seconds(burst), 6),
        "frequency_offset_hz": round(channel.origin(burst).frequency * burst.symbol_rate, 1),
        "esn0_db": round(burst.esn0_db, 1), "code": burst.code,
        "symbol_rate": burst.symbol_rate}).encode() + b"\n"


def as_kiss(packet: bytes, *_: object) -> bytes:
    """One frame, which has no room for metadata."""
    return kiss.frame(kiss.DATA, packet)


def as_timed_kiss(packet: bytes, burst: reedmuller.burst, channel: Channel) -> bytes:
    """Two frames. Samples without a clock get the time of decoding, as in gr-satellites."""
    unix_time = channel.seconds(burst) if channel.has_unix_time else time.time()
    return kiss.time_frame(unix_time) + as_kiss(packet)


def end_of_torn_line(last_byte: bytes) -> bytes:
    """What closes a line that was cut short."""
    return b"" if last_byte == b"\n" else b"\n"


class PacketFormat(NamedTuple):
    """How a packet is written, and what must come first after a log's last byte."""

    record: Callable[[bytes, reedmuller.burst, Channel], bytes]
    end_of_torn: Callable[[bytes], bytes]


PACKET_FORMATS = {"json": PacketFormat(as_json, end_of_torn_line),
                  "kiss": PacketFormat(as_kiss, kiss.end_of_torn),
                  "kiss-time": PacketFormat(as_timed_kiss, kiss.end_of_torn)}


class PacketPrinter(Listener):
    """Writes every packet that passes its CRC, whoever has sent it."""

    def __init__(self, log: PacketLog, form: PacketFormat, console: Console) -> None:
        super().__init__(console)
        self._log, self._format = log, form

    def should_stop(self, timeout: float) -> bool:
        self._log.raise_error()
        return super().should_stop(timeout)

    def status(self) -> str:
        return (counted(self.packets, "packet")
                + f" ({self._log.dropped} dropped)" * bool(self._log.dropped) + self._signal)

    def sum_up(self) -> None:
        """Prints the summary."""
        self._say_summary("", succeeded=self.packets > self._errors.total())

    def _take(self, channel: Channel, burst: reedmuller.burst) -> None:
        self._count(burst)
        self.last_heard = time.monotonic()
        if burst.code:
            self._signal = channel.signal(burst)
        if burst.packet is not None:
            self._log.add(self._format.record(burst.packet, burst, channel))
