# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-tx."""

import argparse
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain

import numpy as np
from gnuradio import reedmuller

from .files import open_bytes, read_from, refuse_overwriting
from .link import reading, repair, transfer
from .link.packet_input import PacketInput
from .link.packet_printer import PACKET_FORMATS
from .link.waveform import DEFAULT_RATE, Coding, Waveform, parse_code
from .link_flags import (DEFAULT_CODE, DEFAULT_SPS, RECOMMENDED_CODE, add_link_flags,
                         symbol_rate_from, tuning_from)
from .program import Console, Failure, Parser, between, counted, run
from .radio.device import Radio, open_radio, start_stream, stop_stream
from .radio.soapy import TRANSMIT
from .radio.transmitter import Transmitter
from .recordings import formats
from .recordings.source import Facts

DEFAULT_PACKET_BYTES = 256


class Sending:
    """Turns packets into bursts, and keeps count."""

    def __init__(self, arguments: argparse.Namespace, code: Coding, sample_rate: float,
                 console: Console) -> None:
        self._waveform = Waveform(code, arguments.modulation or "bpsk", sample_rate,
                                  symbol_rate_from(arguments), arguments.offset or 0)
        self._sample_rate, self._console = sample_rate, console
        self._data_size: Callable[[bytes], int] = len if arguments.packets else transfer.data_size
        self._packets = self._bytes = 0

    def burst(self, packet: bytes) -> Iterator[np.ndarray]:
        """The samples, in pieces."""
        yield from self._waveform.burst(packet)
        self._packets += 1
        self._bytes += self._data_size(packet)
        self._console.progress(self.status)

    def status(self) -> str:
        """The counts so far."""
        return (f"{counted(self._packets, 'packet')}, {counted(self._bytes, 'byte')} of data, "
                f"{self._waveform.samples / self._sample_rate:.2f} s of signal")


def sends_checksum(arguments: argparse.Namespace, code: Coding) -> bool:
    """Whether the transfer uses version 2. Without --repair or a checked code, it is version 1."""
    return not arguments.test and (arguments.repair is not None or code.name.startswith("checked"))


def packet_size(arguments: argparse.Namespace, code: Coding) -> int:
    """The bytes of data in each packet."""
    room: int = reedmuller.burst_modulator(code).max_packet_bytes
    most = room - (transfer.HEADER.size if arguments.repair is None else repair.OVERHEAD)
    if most < (transfer.CHECKSUM_BYTES if sends_checksum(arguments, code) else 1):
        raise Failure(f"a burst of {code.name} has no room for data: choose a higher rate")
    size = arguments.packet_size
    size = min(DEFAULT_PACKET_BYTES, most) if size is None else size
    if not 1 <= size <= most:
        raise Failure(f"--packet-size must be between 1 and {most} for {code.name}, not {size}")
    return int(size)


def packets_from(arguments: argparse.Namespace, code: Coding,
                 stack: ExitStack) -> Iterator[bytes | None]:
    """The packets to send. For a radio, a None means that there is nothing to send yet."""
    if arguments.repair and not repair.AVAILABLE:
        raise Failure(f"--repair needs zfec: {repair.HOW_TO_GET}")
    size = packet_size(arguments, code)
    if arguments.test:
        return (transfer.test_packet(number, size, number == arguments.test - 1)
                for number in range(arguments.test))
    file = stack.enter_context(open_bytes(arguments.input, "rb"))
    pieces = (reading.prompt_pieces if arguments.device else reading.whole_pieces)(file, size)
    version = transfer.CHECKED if sends_checksum(arguments, code) else transfer.PLAIN
    packets = transfer.file_packets(read_from(arguments.input, pieces), version)
    return repair.with_repairs(packets, arguments.repair) if arguments.repair else packets


def bare_packets_from(arguments: argparse.Namespace, reader: PacketInput,
                      stack: ExitStack) -> Iterator[bytes | None]:
    """The packets of --packets. A None means that there is nothing to send yet."""
    for flag in ("test", "repair", "packet_size"):
        if getattr(arguments, flag) is not None:
            raise Failure("--packets sends each packet as it is, so it cannot go with "
                          f"--{flag.replace('_', '-')}")
    file = stack.enter_context(open_bytes(arguments.input, "rb"))
    return reader.packets(read_from(arguments.input,
                                    reading.as_they_come(file, wait=not arguments.device)))


def to_radio(radio: Radio, packets: Iterable[bytes | None], sending: Sending,
             console: Console) -> None:
    """Returns when the last burst has left the antenna."""
    start_stream(radio)
    try:
        transmitter = Transmitter(radio)
        for packet in packets:
            if packet is None:
                transmitter.idle()
                console.progress(sending.status)
            else:
                transmitter.send(sending.burst(packet))
        transmitter.drain()
    finally:
        stop_stream(radio)
    if transmitter.split_bursts:
        raise Failure(f"the radio ran dry {counted(transmitter.split_bursts, 'time')} inside a "
                      f"burst (underflow), out of {sending.status()}: lower --rate")
    if transmitter.lost_buffers:
        raise Failure(f"samples were lost {counted(transmitter.lost_buffers, 'time')} on their way "
                      f"to the radio, out of {sending.status()}: lower --rate, or check its cable")
    if not radio.reports_losses:
        console.say(f"gave the radio {sending.status()}; its driver does not report underflows, "
                    "so it cannot confirm that everything went out")
        return
    console.say(f"sent {sending.status()}" + (
        f"; underflows between bursts: {transmitter.underflows}" if transmitter.underflows else ""))


def send(arguments: argparse.Namespace, console: Console) -> int:
    """Modulates the input, for a recording or a radio."""
    tuning = tuning_from(arguments)
    if (tuning is None) == (arguments.output is None):
        raise Failure("give either --output, or --device and --frequency")
    if arguments.frequency and not tuning:
        raise Failure("--frequency needs --device")
    if arguments.more_symbol_rates:
        raise Failure("a transmitter sends at one --symbol-rate, not at a list")
    if arguments.test and arguments.repair is not None:
        raise Failure("--repair is for a file: --test counts the packets that are lost")
    if not tuning and not arguments.test:
        refuse_overwriting([arguments.input], formats.files_of(arguments.output, arguments.format))
    facts = Facts(sps=arguments.sps, symbol_rate=arguments.symbol_rate, offset=arguments.offset,
                  modulation=arguments.modulation)
    facts = replace(facts | Facts(sps=DEFAULT_SPS), code=arguments.code or DEFAULT_CODE)
    code = parse_code(arguments.code or DEFAULT_CODE)

    if not arguments.test and arguments.input == "-" and sys.stdin.isatty():
        console.shows_progress = False  # It would overwrite what the user types.

    reader = PacketInput(arguments.packets, reedmuller.burst_modulator(code).max_packet_bytes,
                         console.say)
    with ExitStack() as stack:
        packets = (bare_packets_from(arguments, reader, stack) if arguments.packets
                   else packets_from(arguments, code, stack))
        if tuning:
            radio = stack.enter_context(open_radio(tuning, TRANSMIT, console.say))
            to_radio(radio, packets, Sending(arguments, code, radio.sample_rate, console), console)
        else:
            rate = arguments.rate or DEFAULT_RATE
            sending = Sending(arguments, code, rate, console)
            bursts = chain.from_iterable(sending.burst(packet) for packet in packets
                                         if packet is not None)
            formats.write(arguments.output, arguments.format, bursts, rate, facts.description())
            console.say(f"wrote {sending.status()}")
    return 1 if reader.skipped else 0


def main() -> int:
    """The program."""
    parser = Parser("reedmuller-tx", "Send a file or packets as Reed-Muller bursts, to a "
                    "recording or a radio. Nothing is transmitted without --device and "
                    "--frequency. The exit status is 0 only if everything was sent, as far as the "
                    "radio can tell.")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--input", default="-", metavar="FILE",
                      help="what to send (default: standard input)")
    what.add_argument("--test", type=between(int, 1, transfer.MAX_PACKETS), metavar="N",
                      help="send N numbered test packets")
    parser.add_argument("--output", metavar="FILE",
                        help="the recording to write; - is standard output")
    parser.add_argument("--packets", choices=PACKET_FORMATS,
                        help="the input is not a file but packets, as reedmuller-rx --packets "
                        "writes them: send each at once as one burst; a line of JSON needs only "
                        "hex")
    parser.add_argument("--packet-size", type=int, metavar="BYTES",
                        help=f"data in each packet (default: {DEFAULT_PACKET_BYTES})")
    parser.add_argument("--repair", type=between(float, 0, repair.MOST_PERCENT), metavar="PERCENT",
                        help="add so many repair packets for each 100, and a checksum of the file")
    add_link_flags(parser, f"use {RECOMMENDED_CODE}, which reaches far and sends a checksum of the "
                   "file, or a higher rate such as checked,1/2 for more speed; also r,m or "
                   f"checked,k,n or a standard code (default: {DEFAULT_CODE}, which every release "
                   "reads)",
                   "qpsk sends twice as fast; gmsk has a constant envelope, and the receiver needs "
                   "it too (default: bpsk)")
    return run(parser, send)
