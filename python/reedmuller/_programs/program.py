# SPDX-License-Identifier: GPL-3.0-or-later
"""What the programs share: flags, messages, and how they fail."""

import argparse
import os
import re
import sys
import time
from collections.abc import Callable
from typing import NoReturn, TypeVar

from gnuradio import reedmuller

from .ending import INTERRUPTED, watchdog

Number = TypeVar("Number", int, float)
PROGRESS_SECONDS = 0.1


class Failure(Exception):
    """A fault that the user can correct. Its message is one line."""


class Parser(argparse.ArgumentParser):
    """Has --version, takes no abbreviations, and complains in one line."""

    def __init__(self, name: str, description: str, usage: str = "[OPTION]...") -> None:
        super().__init__(name, f"{name} {usage}", description, allow_abbrev=False)
        # argparse would take a value such as -300e3 for a flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")
        self.add_argument("--version", action="version",
                          version=f"{name} {reedmuller.__version__}")

    def format_help(self) -> str:
        """In the form that help2man reads."""
        return super().format_help().replace("usage:", "Usage:", 1).replace(
            "\noptions:", "\nOptions:", 1)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def between(kind: Callable[[str], Number], low: float, high: float) -> Callable[[str], Number]:
    """An argparse type for a number from `low` to `high`."""
    def number(text: str) -> Number:
        value = kind(text)
        if not low <= value <= high:
            raise argparse.ArgumentTypeError(f"must be between {low:g} and {high:g}, not {text}")
        return value
    return number


def hertz(value: float, digits: int = 6) -> str:
    """A frequency as a flag would take it, such as 2.4e6."""
    value = float(f"{value:.{digits}g}")
    power = next((power for power in (9, 6, 3) if abs(value) >= 10**power), 0)
    return f"{value / 10**power:.{max(digits, 3)}g}" + (f"e{power}" if power else "")


def ignore(_: object) -> None:
    """A callback that does nothing, for a caller that wants no reports."""


def counted(count: int, noun: str) -> str:
    """Such as "1 packet" or "2 packets"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


class Console:
    """Writes to standard error: permanent lines, and on a terminal a progress line below them."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._terminal = sys.stderr.isatty()
        self.shows_progress = self._terminal
        self._shown = 0.0
        self._inside_line = False  # Whether the cursor is within a line of the user's text.

    def say(self, message: str) -> None:
        """Prints a permanent line, after the program's name."""
        self.write_line(f"{self._name}: {message}")

    def write_line(self, line: str) -> None:
        """Prints a permanent line in one piece, so that any thread may call it."""
        start = "\n" if self._inside_line else "\033[K" * self._terminal
        self._inside_line = False
        sys.stderr.write(f"{start}{line}\n")

    def progress(self, text: Callable[[], str]) -> None:
        """Replaces the line of progress, a few times a second at most."""
        if (self.shows_progress and not self._inside_line
                and time.monotonic() - self._shown > PROGRESS_SECONDS):
            self._shown = time.monotonic()
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"{text()[:width - 1]}\033[K", end="\r", file=sys.stderr)

    def erase_progress(self) -> None:
        """Erases the progress line, before other text reaches the terminal."""
        if self._terminal:
            print("\033[K", end="", file=sys.stderr, flush=True)

    def make_room_for(self, text: bytes) -> None:
        """Erases the progress line, and hides it until the user's text has ended its line."""
        if self._terminal and text:
            self.erase_progress()
            self._inside_line, self._shown = not text.endswith(b"\n"), time.monotonic()


def keep_logs_off_standard_output() -> None:
    """Moves sys.stdout to a descriptor of its own, since GNU Radio logs to descriptor 1."""
    sys.stdout.flush()
    sys.stdout = open(os.dup(1), "w")
    os.dup2(2, 1)


def run(parser: Parser, body: Callable[[argparse.Namespace, Console], int]) -> int:
    """The exit status of a program. It ends within 3 seconds of Ctrl-C or SIGTERM."""
    watchdog.start(parser.prog)
    return watchdog.leave(status_of(parser, body))


def status_of(parser: Parser, body: Callable[[argparse.Namespace, Console], int]) -> int:
    """Runs the program. Its failures become one line on standard error."""
    console = Console(parser.prog)
    try:
        arguments = parser.parse_args()
        keep_logs_off_standard_output()
        return body(arguments, console)
    except KeyboardInterrupt:
        return INTERRUPTED
    except (Failure, ValueError, RuntimeError, ImportError) as error:
        console.say(str(error))
    except MemoryError:
        console.say("there is not enough memory")
    except OSError as error:
        console.say(": ".join(str(part) for part in (error.filename, error.strerror or error)
                              if part))
    return 1
