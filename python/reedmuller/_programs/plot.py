# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-plot."""

import argparse
import os
import warnings

from .files import replacing
from .plots.curves import AXES, QUANTITIES, curves_in, draw_curves, draw_references, new_axes
from .program import Console, Failure, Parser, run


def encoding(name: str) -> str:
    """An argparse type for the name of a text encoding."""
    try:
        b"\0\0\0\0".decode(name)
    except LookupError:
        raise argparse.ArgumentTypeError(
            f"{name} is not an encoding, such as cp1251 or gbk") from None
    return name


def plot(arguments: argparse.Namespace, console: Console) -> int:
    """Draws the files."""
    curves = curves_in(arguments.files, arguments.encoding, console.say)
    if os.path.exists(arguments.output) and any(
            os.path.samefile(path, arguments.output) for path in arguments.files):
        raise Failure(f"{arguments.output} is one of the result files")
    axes = new_axes(arguments.axis, arguments.quantity, arguments.title)
    draw_curves(axes, curves, arguments.axis, arguments.quantity)
    if arguments.quantity in ("fer", "ber"):
        draw_references(axes, list(curves.values()), arguments.axis, arguments.quantity)
    axes.legend(fontsize="small")
    kind = os.path.splitext(arguments.output)[1][1:]
    with (replacing(arguments.output if kind else f"{arguments.output}.png") as file,
          warnings.catch_warnings(record=True) as caught):
        axes.figure.savefig(file, format=kind or "png")
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        console.say(message)
    if any(str(warning.message).startswith("Glyph") for warning in caught):
        console.say("set font.family in a matplotlibrc file to a font that has these letters")
    return 0


def main() -> int:
    """The program."""
    parser = Parser("reedmuller-plot", "Draw the results of reedmuller-sim and reedmuller-rx.",
                    "CSV... --output FILE [OPTION]...")
    parser.add_argument("files", nargs="+", metavar="CSV", help="result files")
    parser.add_argument("--output", required=True, metavar="FILE",
                        help="the picture: .png, .svg or .pdf")
    parser.add_argument("--axis", choices=AXES, default="ebn0", help="(default: ebn0)")
    parser.add_argument("--quantity", choices=QUANTITIES, default="fer",
                        help="(default: fer, with the packet error rate of a measured link)")
    parser.add_argument("--title", help="a line above the plot")
    parser.add_argument("--encoding", type=encoding, metavar="NAME",
                        help="of files that are not Unicode, such as cp1251 or gbk (default: "
                        "cp1252, with a warning)")
    return run(parser, plot)
