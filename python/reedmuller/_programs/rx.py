# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-rx."""

import argparse
import math
import sys
import time
from collections import Counter
from contextlib import suppress
from typing import IO

from gnuradio import reedmuller

from . import radio, recording
from .link_flags import add_link_flags, between, refuse_overwriting, tuning_from
from .program import Failure, Parser, run
from .transfer import Assembler


class Reception:
    """Writes out what arrives, and tells the user how the link is doing."""

    def __init__(self, output: IO[bytes], symbol_rate: float | None) -> None:
        self.assembler = Assembler(output.write, self.say)
        self.last_heard = time.monotonic()
        self._output, self._symbol_rate = output, symbol_rate
        self._live = sys.stderr.isatty()
        self._errors: Counter[str] = Counter()
        self._signal = ""

    def add(self, bursts: list[reedmuller.burst]) -> None:
        """Takes what the demodulator found."""
        for burst in bursts:
            self.last_heard = time.monotonic()
            if len(burst.symbols):
                offset = (f"{burst.frequency_offset * self._symbol_rate:+.0f} Hz"
                          if self._symbol_rate
                          else f"{burst.frequency_offset:+.2%} of the symbol rate")
                self._signal = f", Es/N0 {burst.esn0_db:.1f} dB, offset {offset}"
            if burst.packet is not None:
                self.assembler.add(burst.packet)
                continue
            if not self._errors[burst.error]:
                self.say(f"no packet at sample {burst.offset}: {burst.error}")
            self._errors[burst.error] += 1
        self._output.flush()
        if bursts and self._live:
            print(f"{self.status()}\033[K", end="\r", file=sys.stderr)

    def status(self) -> str:
        """The counts so far, and the signal of the latest burst."""
        received, missing = self.assembler.received, self.assembler.missing
        loss = missing / max(received + missing, 1)
        return f"{received} received, {missing} missing ({loss:.1%}){self._signal}"

    def say(self, message: str) -> None:
        """A line that stays."""
        print(f"reedmuller-rx: {message}" + "\033[K" * self._live, file=sys.stderr)

    def finish(self) -> int:
        """Sums up, and returns the exit status."""
        self.assembler.close()
        if not self.assembler.received:
            self.say("no packets found: check --code, --sps and --format")
            return 1
        self.say(self.status())
        return 1 if self.assembler.damaged or self._errors else 0


def receive(arguments: argparse.Namespace) -> int:
    """Demodulates a whole recording, or a radio up to the end of one transfer."""
    tuning = tuning_from(arguments)
    if (tuning is None) == (arguments.input is None):
        raise Failure("give either --input, or --device and --frequency")
    if not tuning:
        refuse_overwriting(recording.files_of(arguments.input, arguments.format),
                           [arguments.output])
    demodulator = reedmuller.burst_demodulator(reedmuller.parse_code(arguments.code),
                                               arguments.sps)

    opened = radio.receive(tuning) if tuning else recording.read(arguments.input, arguments.format)
    with opened as source, recording.open_bytes(arguments.output, "wb") as output:
        rate = arguments.rate or source.sample_rate
        reception = Reception(output, rate and rate / arguments.sps)
        with suppress(KeyboardInterrupt):
            for chunk in source.chunks:
                reception.add(demodulator.process(chunk))
                quiet = time.monotonic() - reception.last_heard
                if tuning and (reception.assembler.finished or quiet > arguments.timeout):
                    break
        reception.add(demodulator.flush())
    return reception.finish()


def main() -> int:
    """The program."""
    parser = Parser("reedmuller-rx", "Receive what reedmuller-tx sent, from a recording or a "
                    "radio. The exit status is 0 only if every packet arrived.")
    parser.add_argument("--input", metavar="FILE",
                        help="the recording to read; - is standard input")
    parser.add_argument("--output", default="-", metavar="FILE",
                        help="where the data goes (default: standard output)")
    parser.add_argument("--timeout", type=between(float, 0, math.inf), default=math.inf,
                        metavar="SECONDS", help="give a radio up after so long without a burst")
    add_link_flags(parser)
    return run(parser, receive)
