# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-tx."""

import argparse
from contextlib import ExitStack

from gnuradio import reedmuller

from . import radio, recording, transfer
from .link_flags import DEFAULT_RATE, add_link_flags, between, refuse_overwriting, tuning_from
from .program import Failure, Parser, run

DEFAULT_PACKET_BYTES = 256


def send(arguments: argparse.Namespace) -> int:
    """Modulates the input, for a recording or a radio."""
    tuning = tuning_from(arguments)
    if (tuning is None) == (arguments.output is None):
        raise Failure("give either --output, or --device and --frequency")
    if not tuning and not arguments.test:
        refuse_overwriting([arguments.input],
                           recording.files_of(arguments.output, arguments.format))

    code = reedmuller.parse_code(arguments.code)
    modulator = reedmuller.burst_modulator(code, arguments.sps, arguments.modulation)
    most = modulator.max_packet_bytes - transfer.HEADER.size
    if most < 1:
        raise Failure(f"a burst of {code.name} has no room for data: choose a higher rate")
    size = arguments.packet_size
    size = min(DEFAULT_PACKET_BYTES, most) if size is None else size
    if not 1 <= size <= most:
        raise Failure(f"--packet-size must be between 1 and {most} for {code.name}, not {size}")

    with ExitStack() as stack:
        if arguments.test:
            packets = transfer.test_packets(arguments.test, size)
        else:
            file = stack.enter_context(recording.open_bytes(arguments.input, "rb"))
            packets = transfer.file_packets(file, size)
        bursts = map(modulator.modulate, packets)
        if tuning:
            radio.transmit(tuning, bursts)
        else:
            recording.write(arguments.output, arguments.format, bursts,
                            arguments.rate or DEFAULT_RATE,
                            f"reedmuller-tx --code {arguments.code} --sps {arguments.sps}")
    return 0


def main() -> int:
    """The program."""
    parser = Parser("reedmuller-tx", "Send a file as Reed-Muller bursts, to a recording or a "
                    "radio. Nothing is transmitted without --device and --frequency.")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--input", default="-", metavar="FILE",
                      help="what to send (default: standard input)")
    what.add_argument("--test", type=between(int, 1, transfer.MAX_PACKETS), metavar="N",
                      help="send N numbered test packets")
    parser.add_argument("--output", metavar="FILE",
                        help="the recording to write; - is standard output")
    parser.add_argument("--modulation", choices=("bpsk", "qpsk"), default="bpsk",
                        help="of the payload (default: bpsk)")
    parser.add_argument("--packet-size", type=int, metavar="BYTES",
                        help=f"data in each packet (default: {DEFAULT_PACKET_BYTES})")
    add_link_flags(parser)
    return run(parser, send)
