# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-plot."""

import argparse
import os

from .files import replacing
from .plots.curves import AXES, QUANTITIES, curves_in, draw_curves, draw_references, new_axes
from .program import Console, Failure, Parser, run


def plot(arguments: argparse.Namespace, _: Console) -> int:
    """Draws the files."""
    curves = curves_in(arguments.files)
    if os.path.exists(arguments.output) and any(
            os.path.samefile(path, arguments.output) for path in arguments.files):
        raise Failure(f"{arguments.output} is one of the result files")
    axes = new_axes(arguments.axis, arguments.quantity, arguments.title)
    draw_curves(axes, curves, arguments.axis, arguments.quantity)
    if arguments.quantity in ("fer", "ber"):
        draw_references(axes, list(curves.values()), arguments.axis, arguments.quantity)
    axes.legend(fontsize="small")
    kind = os.path.splitext(arguments.output)[1][1:]
    with replacing(arguments.output if kind else f"{arguments.output}.png") as file:
        axes.figure.savefig(file, format=kind or "png")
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
    return run(parser, plot)
