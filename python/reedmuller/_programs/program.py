# SPDX-License-Identifier: GPL-3.0-or-later
"""What the programs share: flags, and how they fail."""

import argparse
import os
import sys
from collections.abc import Callable
from typing import NoReturn

from gnuradio import reedmuller


class Failure(Exception):
    """A fault that the user can mend, in one line."""


class Parser(argparse.ArgumentParser):
    """Has --version, takes no abbreviations, and complains in one line."""

    def __init__(self, name: str, description: str, usage: str = "[OPTION]...") -> None:
        super().__init__(name, f"{name} {usage}", description, allow_abbrev=False)
        self.add_argument("--version", action="version",
                          version=f"{name} {reedmuller.__version__}")

    def format_help(self) -> str:
        """In the form that help2man reads."""
        return super().format_help().replace("usage:", "Usage:", 1).replace(
            "\noptions:", "\nOptions:", 1)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def run(parser: Parser, body: Callable[[argparse.Namespace], int]) -> int:
    """The exit status of a program. Its failures become one line on standard error."""
    try:
        status = body(parser.parse_args())
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return 130
    except (Failure, ValueError) as error:
        message = str(error)
    except OSError as error:
        message = ": ".join(str(part) for part in (error.filename, error.strerror or error)
                            if part)
    print(f"{parser.prog}: {message}", file=sys.stderr)
    # Python would try the broken output again on its way out, and complain twice.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 1
