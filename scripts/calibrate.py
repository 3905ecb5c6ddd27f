#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulates the library's tuned numbers again, and prints them.

presets      the table in lib/decoder/presets.cc
sized        the levels there of the codes without a row
stops        what other weights than those of lib/decoder/stop_weights.h would cost
probability  lib/decoder/confidence_weights.inc, which rests on the three above
sizes        a table like lib/codes/sized_table.inc. That one is a stored format, and stays.

It needs a build with the tests, and /usr/bin/python3. All of it takes a few hours.
"""

import argparse
from collections.abc import Callable

from tuning import effort, probability, sizes

PARTS: dict[str, Callable[[], str]] = {
    "presets": effort.presets, "sized": effort.sized, "stops": effort.stops,
    "probability": probability.table, "sizes": sizes.table}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=PARTS, help="default: all of them")
    chosen = parser.parse_args().part
    for name in [chosen] if chosen else PARTS:
        print(PARTS[name]().rstrip(), flush=True)
