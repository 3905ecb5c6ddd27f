# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands the packets of files on, and tells the user how the transfer is doing."""

import math
import os
import stat
import time
from typing import IO

import numpy as np
from gnuradio import reedmuller

from ..program import Console, counted
from . import repair
from .channel import Channel
from .delivery import Delivery
from .error_counts import ErrorCounts
from .file_receiver import FOREIGN, FileReceiver, State
from .listener import Listener
from .output import Output
from .packets import Repair, parse
from .transfer import HEADER

# How long a radio waits for repairs or for the next round, if there is no --timeout. Between
# two rounds, reedmuller-tx sends 5 Mi samples of silence and starts again: about 12 seconds
# at 500,000 samples a second.
PAUSE_SECONDS = 15


class Reception(Listener):
    """Receives the transfers of reedmuller-tx."""

    def __init__(self, file: IO[bytes], is_file: bool, live: bool, console: Console,
                 counts: ErrorCounts | None) -> None:
        """`is_file` means that the output can be rewritten, and `live` that a radio is read."""
        super().__init__(console)
        self._file, self._live, self._counts = file, live, counts
        self._output = Output(file, is_file, console.say, self._make_room_for)
        self._delivery = Delivery(self._output, console.say, only_one=live)
        self._receiver = FileReceiver(self._delivery, console.say)
        self._burst_seconds = 0.0
        self._lacked_zfec = False

    @property
    def has_file(self) -> bool:
        """Whether a whole file has come, and not only test packets."""
        return bool(self._output.totals.verified or self._output.totals.unverified)

    def end_recording(self) -> None:
        """Says that what follows is another recording of an archive."""
        self._delivery.end_recording()

    def should_stop(self, timeout: float) -> bool:
        """Whether there is nothing more to wait for."""
        if self._live and timeout == math.inf and self._receiver.may_be_over:
            timeout = PAUSE_SECONDS + 2 * self._burst_seconds
        return self._receiver.state == State.DONE or super().should_stop(timeout)

    def status(self) -> str:
        """The counts so far, and the signal of the latest burst."""
        receiver, totals = self._receiver, self._output.totals
        loss = totals.missing / max(totals.packets + totals.missing, 1)
        others = {"repaired": receiver.repaired, "waiting": receiver.unwritten}
        return (f"{receiver.received} received, "
                + "".join(f"{count} {name}, " for name, count in others.items() if count)
                + f"{totals.missing} missing ({loss:.1%}){self._signal}")

    def close(self) -> None:
        """Writes out all that still waits."""
        self._receiver.close()

    def sum_up(self) -> bool:
        """Prints the summary, and returns whether everything arrived."""
        totals, succeeded = self._output.totals, self._delivery.succeeded
        if skipped := self._receiver.skipped:
            reasons = ", ".join(f"{count} {reason}" for reason, count in skipped.items())
            self._console.say(f"skipped {counted(skipped.total(), 'packet')}: {reasons}")
        if skipped[FOREIGN] and not self._receiver.received:
            self._console.say("to see packets that are not part of a file, give --packets json")
        if self._lacked_zfec and not succeeded:
            self._console.say(f"repair packets came, but they need zfec: {repair.HOW_TO_GET}")
        verdict = (", not verified (sent without a checksum)" if totals.unverified else
                   ", checksum right" if totals.verified else "")
        self._say_summary(f", {counted(totals.size, 'byte')} of data" + verdict * succeeded,
                          succeeded)
        return succeeded

    def _make_room_for(self, data: bytes) -> None:
        """Clears the progress line if the data may reach the terminal, either directly or through a
        pipe such as `| tee`."""
        if not self._console.shows_progress and not self._file.isatty():
            return
        piped = stat.S_ISFIFO(os.fstat(self._file.fileno()).st_mode)
        # Each end of a packet may cut a UTF-8 character, which leaves up to 3 stray bytes there.
        is_text = b"\0" not in data and data.decode(errors="replace").count("\ufffd") <= 6
        if self._file.isatty() or (piped and is_text):
            self._console.make_room_for(data)

    def _take(self, channel: Channel, burst: reedmuller.burst) -> None:
        if self._receiver.state == State.DONE:
            return
        self._count(burst)
        origin = channel.origin(burst)
        stranger = self._receiver.is_stranger(origin)
        if self._counts and not stranger:
            self._counts.add(burst, origin.start)
        ours = not (stranger or self._receiver.is_elsewhere(origin))
        if burst.packet is not None:
            self._lacked_zfec |= not repair.AVAILABLE and isinstance(parse(burst.packet), Repair)
            ours &= self._receiver.add(burst.packet, origin)
        else:
            self._receiver.add_damaged(np.packbits(burst.bits[:8 * HEADER.size]).tobytes(), origin)
        # Other traffic must not keep the receiver waiting for a transmitter that is gone.
        if ours or not self._receiver.received:
            self.last_heard = time.monotonic()
            if origin.length:
                self._signal = channel.signal(burst)
                self._burst_seconds = origin.length / channel.symbol_rate
