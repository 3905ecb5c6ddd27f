# SPDX-License-Identifier: GPL-3.0-or-later
"""Ends a program soon after Ctrl-C or SIGTERM, even if a driver or a pipe never returns.

A signal first raises KeyboardInterrupt, so that the program can finish in order. Python raises that
only between two calls, so a second thread ends the process if the main thread stays inside one.
"""

import math
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

INTERRUPTED = 130  # The exit status that a shell gives for Ctrl-C.
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
# The manual promises an end within 3 seconds of the signal. The program waits for others during
# half of that, and keeps a second for its own summary.
WAIT_SECONDS, LAST_SECONDS = 1.5, 2.5
POLL_SECONDS = 0.01


class Watchdog:
    """Knows when the program was told to stop, and ends the process if it does not."""

    def __init__(self) -> None:
        self.status = INTERRUPTED  # The exit status of a forced end.
        self.saving = threading.Lock()  # While this is held, the end is not forced.
        self.abandoned: list[object] = []  # Kept alive, since their destructors may hang too.
        self._told_at = math.inf

    def start(self, program: str) -> None:
        """Starts to watch for the signals."""
        signals, wakeup = os.pipe()
        os.set_blocking(wakeup, False)
        signal.set_wakeup_fd(wakeup)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        threading.Thread(target=self._watch, args=(signals, program), daemon=True).start()

    @property
    def out_of_time(self) -> bool:
        """Whether a signal came so long ago that nothing more may be waited for."""
        return time.monotonic() > self._told_at + WAIT_SECONDS

    def wait_for(self, thread: threading.Thread, seconds: float = math.inf) -> bool:
        """Returns whether the thread ended in time. If not, it is abandoned."""
        deadline = time.monotonic() + seconds
        while thread.is_alive() and time.monotonic() < deadline and not self.out_of_time:
            with suppress(KeyboardInterrupt):  # The program is already on its way out.
                time.sleep(POLL_SECONDS)
        if hangs := thread.is_alive():
            self.abandoned.append(thread)
        return not hangs

    def finishes(self, action: Callable[[], object], seconds: float) -> bool:
        """Runs an action that may hang. Returns whether it ended in time."""
        errors: list[Exception] = []

        def attempt() -> None:
            try:
                action()
            except Exception as error:
                errors.append(error)

        thread = threading.Thread(target=attempt, daemon=True)
        thread.start()
        ended = self.wait_for(thread, seconds)
        if errors:
            raise errors[0]
        return ended

    def leave(self, status: int) -> int:
        """Returns the status, or exits at once if the interpreter's own clean-up might hang."""
        if self.abandoned or self._told_at < math.inf:
            with suppress(OSError):
                sys.stderr.flush()
            os._exit(status)
        return status

    def _watch(self, signals: int, program: str) -> None:
        while os.read(signals, 1)[0] not in STOP_SIGNALS:
            pass
        self._told_at = time.monotonic()
        time.sleep(LAST_SECONDS)
        if not self.saving.acquire(blocking=False):
            self.saving.acquire()
            time.sleep(LAST_SECONDS)
        with suppress(OSError):  # Standard error may be the very pipe that nobody reads.
            if select.select([], [2], [], 0)[1]:
                os.write(2, f"{program}: ended by force, because the radio's driver or the "
                         "reader of the output does not answer\n".encode())
        os._exit(self.status)


watchdog = Watchdog()


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Delays the KeyboardInterrupt of a signal until the `with` block has ended."""
    waiting = False

    def delay(*_: object) -> None:
        nonlocal waiting
        waiting = True

    handlers = {number: signal.signal(number, delay) for number in STOP_SIGNALS
                if signal.getsignal(number) is signal.default_int_handler}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if waiting:
        raise KeyboardInterrupt
