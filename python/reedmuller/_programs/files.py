# SPDX-License-Identifier: GPL-3.0-or-later
"""Input and output that loses nothing. The path - is a standard stream."""

import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeVar

from .program import Failure

Item = TypeVar("Item")
STANDARD_OUTPUT = ("-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1")


@contextmanager
def naming_errors(name: str) -> Iterator[None]:
    """Gives this file name to an OSError that has none."""
    try:
        yield
    except OSError as error:
        error.filename = error.filename or name
        raise


@contextmanager
def open_bytes(path: str, mode: str) -> Iterator[IO[bytes]]:
    """A binary file. Errors in reading and writing it carry its name."""
    standard = path == "-" if mode == "rb" else path in STANDARD_OUTPUT
    stream, name = (sys.stdin, "<stdin>") if mode == "rb" else (sys.stdout, "<stdout>")
    with naming_errors(name if standard else path):
        with open(stream.fileno() if standard else path, mode, closefd=not standard) as file:
            yield file


def read_from(path: str, items: Iterable[Item]) -> Iterator[Item]:
    """Passes on items that are read from a file. An error in reading carries that file's name,
    and not the name of an output that is open at the time."""
    with naming_errors("<stdin>" if path == "-" else path):
        yield from items


def is_stream(path: str) -> bool:
    """Whether the path is a pipe or a device, where output cannot be changed once written."""
    return path in STANDARD_OUTPUT or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def replacing(path: str, salvage: str | None = None) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the `with` block raises no exception.

    After an exception, whatever was written goes to `salvage`, if that is given.
    """
    if is_stream(path):
        with open_bytes(path, "wb") as file:
            yield file
        return
    target = Path(path).resolve()
    if target.exists():
        target.open("ab").close()  # Fails on a read-only file, which a rename would replace.
    try:
        folder = tempfile.TemporaryDirectory(prefix=".reedmuller-", dir=target.parent)
    except OSError as error:
        if not target.exists():
            error.filename = path
            raise
        folder = tempfile.TemporaryDirectory()
    with folder:
        draft = Path(folder.name) / "draft"
        try:
            with naming_errors(path), open(draft, "wb") as file:
                yield file
        except BaseException:
            if salvage and draft.stat().st_size:
                shutil.move(draft, salvage)
            raise
        if target.exists():
            shutil.copymode(target, draft)
        shutil.move(draft, target, shutil.copyfile)


def unused_name(path: str) -> str:
    """The path, with a number added if something has that name."""
    numbered = (f"{path}.{number}" if number else path for number in range(sys.maxsize))
    return next(name for name in numbered if not os.path.lexists(name))


def refuse_overwriting(sources: list[str], targets: list[str]) -> None:
    """Fails if a target is also a source, because writing would destroy the unread input."""
    def identity(path: str, stream: IO[str]) -> tuple[int, int] | None:
        with suppress(OSError):
            status = os.stat(stream.fileno() if path == "-" else path)
            if stat.S_ISREG(status.st_mode):
                return status.st_dev, status.st_ino
        return None

    read = {identity(path, sys.stdin) for path in sources} - {None}
    for target in targets:
        if identity("-" if target in STANDARD_OUTPUT else target, sys.stdout) in read:
            raise Failure(f"{target} is both the input and the output")
