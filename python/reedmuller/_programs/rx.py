# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-rx."""

import argparse
import math
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import groupby
from typing import IO

import numpy as np
from gnuradio import gr

from .ending import watchdog
from .files import is_stream, open_bytes, refuse_overwriting, replacing, unused_name
from .link import link_file
from .link.channel import Channel
from .link.error_counts import ErrorCounts
from .link.listener import Listener
from .link.packet_log import PacketLog
from .link.packet_printer import PACKET_FORMATS, PacketPrinter
from .link.reception import Reception
from .link.waveform import DEFAULT_RATE
from .link_flags import DEFAULT_SPS, add_link_flags, symbol_rate_from, tuning_from
from .program import Console, Failure, Parser, between, counted, hertz, run
from .radio.device import open_radio
from .radio.receiver import Receiver
from .radio.soapy import RECEIVE
from .radio.tuning import Tuning
from .recordings import formats
from .recordings.source import Facts

DEFAULTS = Facts(sps=DEFAULT_SPS)


class NoWholeFile(Exception):
    """What arrived must not replace an existing output file. The user has been told why."""


def facts_from(arguments: argparse.Namespace) -> Facts:
    """The flags, which overrule what a recording says."""
    return Facts(arguments.rate, None, arguments.code, arguments.sps, arguments.symbol_rate,
                 arguments.offset, arguments.modulation)


def is_pipe(path: str) -> bool:
    """Whether the input is no file, also behind a - that the shell has redirected."""
    return is_stream("/dev/stdin" if path == "-" else path)


def search_text(arguments: argparse.Namespace, facts: Facts, channel: Channel) -> str:
    """Says where the receiver looks, which the user may not have chosen."""
    offset = facts.offset or 0
    place = (f"{hertz(facts.centre + offset, 9)} Hz" if facts.centre else
             f"--offset {hertz(offset)}" if offset else "the centre")
    narrow = not facts.centre and arguments.search is None
    return (f"searching {channel.search:.0f} Hz to each side of {place}"
            + "; to allow for the error of a crystal, give --frequency or --search" * narrow)


def from_recording(arguments: argparse.Namespace, reception: Listener, console: Console) -> None:
    """Demodulates every recording of a file, each in the first channel that has packets."""
    parts = formats.read(arguments.input, arguments.format,
                         lambda: reception.should_stop(arguments.timeout))
    may_be_radio = arguments.rate and is_pipe(arguments.input)
    in_hertz, said = arguments.packets or arguments.frequency or may_be_radio, ""
    for index, (_, sources) in enumerate(groupby(parts, lambda source: source.recording)):
        if index:
            reception.end_recording()
        before = reception.packets
        for _, runs in groupby(sources, lambda source: source.channel):
            seconds = 0.0
            for source in runs:
                facts = facts_from(arguments) | source.facts | DEFAULTS
                if arguments.frequency:
                    facts = replace(facts, centre=arguments.frequency - (facts.offset or 0))
                if assumes_rate := in_hertz and not (facts.sample_rate or facts.symbol_rate
                                                     or facts.offset or arguments.search):
                    facts = replace(facts, sample_rate=DEFAULT_RATE)
                channel = Channel(facts, arguments.search, source.real,
                                  more_symbol_rates=arguments.more_symbol_rates)
                if in_hertz and said != (said := search_text(arguments, facts, channel)):
                    console.say(said)
                    if assumes_rate:
                        console.say(f"times and frequencies assume --rate {hertz(DEFAULT_RATE)}")
                channel.start_seconds = seconds
                if not reception.add_all(channel, source.chunks):
                    return
                seconds += channel.duration
            if reception.packets > before:  # The other channels are not needed.
                break


def from_radio(arguments: argparse.Namespace, tuning: Tuning, reception: Listener,
               console: Console) -> None:
    """Demodulates until there is nothing more to wait for."""
    with open_radio(tuning, RECEIVE, console.say) as radio:
        facts = replace(facts_from(arguments), sample_rate=radio.sample_rate, sps=None,
                        centre=tuning.centre, symbol_rate=symbol_rate_from(arguments))
        channel = Channel(facts | DEFAULTS, arguments.search,
                          gain_is_reduction=radio.gain_is_reduction,
                          more_symbol_rates=arguments.more_symbol_rates)
        channel.has_unix_time = True
        console.say(search_text(arguments, facts, channel))
        with Receiver(radio) as receiver:
            def chunks() -> Iterator[np.ndarray]:
                overflows = 0
                for chunk in receiver:
                    # Each chunk sets the clock anew, so lost samples and a slow crystal add
                    # up to no error.
                    channel.start_seconds = (receiver.unix_time - channel.duration
                                             - len(chunk) / radio.sample_rate)
                    yield chunk
                    if new := receiver.overflows - overflows:
                        if not overflows:
                            console.say("overflow: samples were lost. Lower --rate or --search")
                        reception.stats.add(overflows=new)
                        overflows += new
                    if reception.should_stop(arguments.timeout):
                        return

            reception.last_heard = time.monotonic()
            reception.add_all(channel, chunks())
        if receiver.overflows:
            console.say(f"overflows: {receiver.overflows}")
        elif not radio.reports_losses:
            console.say("this radio's driver does not report lost samples (overflows)")


@contextmanager
def open_output(path: str, console: Console) -> Iterator[IO[bytes]]:
    """Opens the output. A new file grows as packets come. An existing file is replaced only if
    everything arrives."""
    if is_stream(path) or not os.path.exists(path):
        try:
            with open_bytes(path, "wb") as file:
                yield file
        except BaseException:
            if not is_stream(path) and os.path.exists(path) and not os.path.getsize(path):
                os.remove(path)
            raise
        return
    salvage = unused_name(f"{path}.partial")
    try:
        with replacing(path, salvage) as file:
            yield file
    finally:
        if os.path.exists(salvage):
            console.say(f"{path} is left as it was; what arrived is in {salvage}")


def save_counts(arguments: argparse.Namespace, counts: ErrorCounts, console: Console) -> bool:
    """Adds the counts to the result file. Returns whether there were any counts."""
    path = arguments.csv
    counts.close()
    if not (total := counts.total()):
        console.say(f"nothing for {path}: --csv counts the packets of reedmuller-tx --test")
        return False
    link_file.add(path, counts.bins, arguments.label)
    console.say(f"{total['packet_errors']} of {counted(total['packets'], 'test packet')} lost "
                f"({total['undetected']} never detected), {total['frame_errors']} of "
                f"{counted(total['frames'], 'codeword')} wrong, "
                f"{counted(total['bit_errors'], 'bit error')}")
    return True


def listen(arguments: argparse.Namespace, tuning: Tuning | None, listener: Listener,
           console: Console) -> None:
    """Feeds the listener from the radio, or else from the recording."""
    with listener.stats.reported(arguments.stats, console.write_line):
        if tuning:
            from_radio(arguments, tuning, listener, console)
        else:
            from_recording(arguments, listener, console)


def is_live(arguments: argparse.Namespace) -> bool:
    """Whether the samples cannot wait: they come from a radio, or from a pipe with --frequency."""
    return arguments.input is None or (bool(arguments.frequency) and is_pipe(arguments.input))


def print_packets(arguments: argparse.Namespace, tuning: Tuning | None, console: Console) -> int:
    """Writes each packet as it arrives. An existing file is a log, and is added to."""
    if arguments.csv:
        raise Failure("--csv counts test packets, so it cannot go with --packets")
    form = PACKET_FORMATS[arguments.packets]
    watchdog.status = 0  # Being stopped is the usual end.
    with suppress(KeyboardInterrupt):
        with PacketLog(arguments.output, form.end_of_torn, is_live(arguments), console) as log:
            printer = PacketPrinter(log, form, console)
            listen(arguments, tuning, printer, console)
        printer.sum_up()
    return 0


def close(reception: Reception, path: str) -> None:
    """Writes out all that still waits. A file gets the time that it needs, even after a signal."""
    if is_stream(path):
        reception.close()
    else:
        with watchdog.saving:
            reception.close()


def receive(arguments: argparse.Namespace, console: Console) -> int:
    """Checks the flags, receives, and sums up."""
    tuning = tuning_from(arguments)
    if (tuning is None) == (arguments.input is None):
        raise Failure("give either --input, or --device and --frequency")
    if arguments.label and not arguments.csv:
        raise Failure("--label names the rows of --csv, so it needs that flag")
    if arguments.more_symbol_rates and not arguments.packets:
        raise Failure("a file is sent at one --symbol-rate: a list needs --packets")
    if not tuning:
        refuse_overwriting(formats.files_of(arguments.input, arguments.format),
                           [arguments.output, arguments.csv or arguments.output])
    if arguments.verbose:  # A logger takes its level when it is made, so this comes first.
        gr.logging().set_debug_level(gr.log_levels.debug)
        gr.logging().set_default_level(gr.log_levels.debug)
        console.shows_progress = False
    if arguments.packets:
        return print_packets(arguments, tuning, console)
    counts = ErrorCounts() if arguments.csv else None
    if counts:
        link_file.check(arguments.csv, arguments.output)

    status = 1
    with suppress(NoWholeFile), open_output(arguments.output, console) as output:
        reception = Reception(output, not is_stream(arguments.output), bool(tuning), console,
                              counts)
        try:
            try:
                listen(arguments, tuning, reception, console)
            except (Failure, ValueError):  # The input failed, but what it gave is kept.
                close(reception, arguments.output)
                raise
            close(reception, arguments.output)
        except BaseException:
            if counts and reception.packets:
                save_counts(arguments, counts, console)
            raise
        whole = reception.sum_up()
        saved = not counts or save_counts(arguments, counts, console)
        status = 0 if whole and saved else 1
        if not (whole and reception.has_file):
            raise NoWholeFile
    return status


def main() -> int:
    """The program."""
    parser = Parser("reedmuller-rx", "Receive what reedmuller-tx sent, from a recording or a "
                    "radio. Without --packets, the exit status is 0 only if everything arrived, "
                    "or was repaired.")
    parser.add_argument("--input", metavar="FILE",
                        help="the recording to read; - is standard input")
    parser.add_argument("--output", default="-", metavar="FILE",
                        help="where the data goes (default: standard output)")
    parser.add_argument("--packets", choices=PACKET_FORMATS,
                        help="in place of a file, write every packet of every station at once: as "
                        "a line with hex, time, frequency_offset_hz, esn0_db, code and "
                        "symbol_rate, as a KISS frame, or as one after gr-satellites' time frame; "
                        "SIGHUP opens --output again")
    parser.add_argument("--stats", type=between(float, 0.01, 1e6), metavar="SECONDS",
                        help="at this interval, write a line of JSON to standard error with time, "
                        "samples, packets, failed, overflows, noise_dbfs and load")
    parser.add_argument("--csv", metavar="FILE",
                        help="add the error rates of test packets to this result file")
    parser.add_argument("--label", type=link_file.parse_label, default="", metavar="TEXT",
                        help="the name of those rates in plots; runs with other labels are kept "
                        "apart (default: the modulation and the size of the packets)")
    parser.add_argument("--search", type=between(float, 0, 1e9), metavar="HZ",
                        help="look this far to each side of the signal's place (default: 120 "
                        "ppm of the frequency, if it is known; at least 5%% of the symbol rate)")
    parser.add_argument("--timeout", type=between(float, 0, math.inf), default=math.inf,
                        metavar="SECONDS",
                        help="give up a radio or a pipe after so long without a burst")
    parser.add_argument("--verbose", action="store_true",
                        help="log each step of the receiver, to see why a burst was missed")
    add_link_flags(parser, "only for a code that a burst's header cannot name: checked,k,n or "
                   "a standard code (default: what each header names)",
                   "gmsk if the transmitter uses that; bpsk and qpsk both read either of the two "
                   "(default: what a recording states, or else bpsk)",
                   "; with --packets, a list such as 1220.7,9521.5 listens at each rate")
    return run(parser, receive)
