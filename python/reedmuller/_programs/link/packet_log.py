# SPDX-License-Identifier: GPL-3.0-or-later
"""The output of reedmuller-rx --packets: a queue, and a thread that writes it to a file or pipe."""

import math
import os
import queue
import signal
import stat
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from ..ending import WAIT_SECONDS, watchdog
from ..files import STANDARD_OUTPUT, is_stream, naming_errors
from ..program import Console, counted

QUEUED_PACKETS = 1000  # At most 9 MB, and more than an hour of a beacon that sends every 5 seconds.
POLL_SECONDS = 0.1


class LogFile:
    """A file that is only added to, or a stream. It has no buffer that an exit could lose."""

    def __init__(self, path: str, end_of_torn: Callable[[bytes], bytes]) -> None:
        standard = path in STANDARD_OUTPUT
        self._name = "<stdout>" if standard else path
        self._descriptor = (os.dup(sys.stdout.fileno()) if standard else
                            os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666))
        self._lead = b""
        # A power cut or a full disk may have left half a record, or zeros. The shell's >> makes
        # standard output such a log too.
        if stat.S_ISREG(os.fstat(self._descriptor).st_mode):
            with suppress(OSError), open(f"/dev/fd/{self._descriptor}" if standard else path,
                                         "rb") as old:
                old.seek(-1, os.SEEK_END)
                self._lead = end_of_torn(old.read(1))

    def write(self, record: bytes) -> None:
        """Writes all of the record. The first one also closes a torn end of the file."""
        data, self._lead = self._lead + record, b""
        with naming_errors(self._name):
            while data:
                data = data[os.write(self._descriptor, data):]

    def close(self) -> None:
        """Closes the file. A network file system may report a full disk only now."""
        with naming_errors(self._name):
            os.close(self._descriptor)


class PacketLog:
    """Keeps a reader that stalls from holding up the receiver. SIGHUP opens a file again."""

    def __init__(self, path: str, end_of_torn: Callable[[bytes], bytes], live: bool,
                 console: Console) -> None:
        """A full queue drops packets if the input is `live`, and else makes the input wait."""
        self.dropped = 0
        self._path, self._end_of_torn, self._live, self._console = path, end_of_torn, live, console
        self._records: queue.Queue[bytes] = queue.Queue(QUEUED_PACKETS)
        self._error: OSError | None = None
        self._behind = self._rotated = self._closing = False
        if not is_stream(path):
            signal.signal(signal.SIGHUP, self._note_rotation)
        self._file = LogFile(path, end_of_torn)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def __enter__(self) -> "PacketLog":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        """Writes what is queued. After a failure, a stalled reader must not delay the restart."""
        self._closing = True
        seconds = WAIT_SECONDS if failure and self._live else math.inf
        if not watchdog.wait_for(self._thread, seconds):
            self.dropped += self._records.unfinished_tasks
        if self.dropped:
            self._console.say(f"dropped {counted(self.dropped, 'packet')} in all, because the "
                              "output was not read")
        if not failure:
            self.raise_error()

    def add(self, record: bytes) -> None:
        """Queues the record of one packet."""
        self.raise_error()
        if self._behind and self._live and self._records.empty():
            self._behind = False
            self._console.say("the output is read again, after "
                              f"{counted(self.dropped, 'dropped packet')} so far")
        if self._records.full() and not self._behind:
            self._behind = True
            self._console.say(f"{QUEUED_PACKETS} packets wait for the reader of the output, so "
                              + ("new ones are dropped" if self._live else "the input waits too"))
        while True:
            with suppress(queue.Full):
                return self._records.put(record, not self._live, POLL_SECONDS)
            self.raise_error()
            if self._live or watchdog.out_of_time:
                self.dropped += 1
                return

    def raise_error(self) -> None:
        """Fails if a write has failed."""
        if self._error:
            raise self._error

    def _note_rotation(self, *_: object) -> None:
        self._rotated = True

    def _run(self) -> None:
        try:
            while not (self._closing and self._records.empty()):
                record = None
                with suppress(queue.Empty):
                    record = self._records.get(timeout=POLL_SECONDS)
                if self._rotated:
                    self._rotated = False
                    self._open_again()
                if record:
                    self._console.erase_progress()
                    self._file.write(record)
                    self._records.task_done()
            self._file.close()
        except OSError as error:
            self._error = error

    def _open_again(self) -> None:
        try:
            old, self._file = self._file, LogFile(self._path, self._end_of_torn)
        except OSError as error:
            self._console.say(f"cannot open {self._path} again, so the packets still go to the "
                              f"old file: {error.strerror}")
        else:
            old.close()
