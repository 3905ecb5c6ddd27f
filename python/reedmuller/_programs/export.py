# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-export."""

import argparse
import re
import shlex
import textwrap
from pathlib import Path
from string import Template

from gnuradio import reedmuller
from gnuradio.reedmuller.reedmuller_python import _burst_tables, _frame_tables

from .files import open_bytes
from .link.waveform import parse_code
from .link_flags import RECOMMENDED_CODE
from .program import Console, Failure, Parser, between, run

TEMPLATE = Path(__file__).with_name("encoder.h.in")
CHIP_BYTES = 255  # The longest packet of an SX126x, an SX127x or a CC1101.


def as_c(value: int | list[int]) -> str:
    """A number, or the lines of a table."""
    if isinstance(value, int):
        return str(value)
    return textwrap.indent(textwrap.fill(", ".join(map(str, value)), 92), "    ") + "\n"


def export(arguments: argparse.Namespace, console: Console) -> int:
    """Writes the header to standard output."""
    name, code, size = arguments.name, parse_code(arguments.code), arguments.bytes
    # C and C++ reserve names that start with an underscore, or that have two in a row.
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name):
        raise Failure(f"--name must be a name for C, such as beacon or beacon_2, not {name!r}")
    is_burst = isinstance(code, reedmuller.packet_code)
    if is_burst and size is None:
        raise Failure(f"{code.name} needs --bytes, the length of your packets")
    if not is_burst and size is not None:
        raise Failure(f"{code.name} has one size: leave out --bytes, or give a packet code "
                      f"such as {RECOMMENDED_CODE}")
    tables = _burst_tables(code, size) if is_burst else _frame_tables(code)
    output_bytes = len(tables["blank"])
    numbers = tables | {
        "is_burst": int(is_burst), "input_bytes": size or -(-tables["message_bits"] // 8),
        "output_bytes": output_bytes, "word_bytes": len(tables["kept_rows"]),
        "sent_bits": len(tables["sent_places"])}
    command = ["reedmuller-export", "--code", arguments.code.strip(),
               *["--bytes", str(size)] * is_burst, "--name", name]
    text = Template(TEMPLATE.read_text()).substitute(
        {key: as_c(value) for key, value in numbers.items()},
        name=name, NAME=name.upper(), command=shlex.join(command),
        what="one GMSK burst, for an FSK chip to send as they are" if is_burst else
        "one frame of the framer: the sync word, and then the scrambled codeword")
    with open_bytes("-", "wb") as output:
        output.write(text.encode())
    if output_bytes > CHIP_BYTES:
        console.say(f"warning: the output has {output_bytes} bytes, but most FSK chips send "
                    f"{CHIP_BYTES} at most: use fewer bytes or a higher rate")
    return 0


def main() -> int:
    """The program."""
    parser = Parser("reedmuller-export", "Write an encoder for a microcontroller to standard "
                    "output, as one C99 header for one code and one size. The header is under "
                    "the 0BSD licence, so any firmware may use it.")
    parser.add_argument("--code", default=RECOMMENDED_CODE,
                        help="a checked packet code gives whole GMSK bursts, and checked,k,n or "
                        f"r,m gives the framer's scrambled frames (default: {RECOMMENDED_CODE})")
    parser.add_argument("--bytes", type=between(int, 1, 65535), metavar="N",
                        help="the length of each packet, for a packet code")
    parser.add_argument("--name", default="reedmuller",
                        help="starts each name in the header (default: reedmuller)")
    return run(parser, export)
