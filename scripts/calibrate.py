#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates the library's tuned numbers again, and prints them.

probability  the weights of the unseen words in lib/decoder/confidence.h
presets      the table of Reed-Muller codes in lib/decoder/presets.cc, which rests on those
levels       the acceptance level there of all other codes
dither       what other dither than that of presets.cc would give
late         the same for the guide and for the ensembles inside the tree
checked      lib/codes/checked_table.inc. That table is a stored format, and must not be replaced.

It needs a build with the tests, and /usr/bin/python3. The last part takes about an hour of
processor time, and the others a few minutes each.
"""

import argparse
from collections.abc import Callable

from tuning import checked, effort, probability

PARTS: dict[str, Callable[[], str]] = {
    "probability": probability.weights, "presets": effort.presets, "levels": effort.levels,
    "dither": effort.dither, "late": effort.late, "checked": checked.table}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=PARTS, help="default: all of them")
    chosen = parser.parse_args().part
    for name in [chosen] if chosen else PARTS:
        print(PARTS[name]().rstrip(), flush=True)
