# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts the transmitter's input into pieces."""

import os
import select
import time
from collections.abc import Iterator
from typing import IO

PATIENCE_SECONDS = 0.2  # Longer than the pauses of a program that is busy writing.
READ_BYTES = 1 << 16


def as_they_come(file: IO[bytes], wait: bool) -> Iterator[bytes | None]:
    """The bytes, without waiting for more than there are. Unless `wait`, a pause gives None."""
    while True:
        if not select.select([file], [], [], None if wait else 0)[0]:
            yield None
        elif piece := os.read(file.fileno(), READ_BYTES):
            yield piece
        else:
            return


def whole_pieces(file: IO[bytes], size: int) -> Iterator[tuple[bytes, bool]]:
    """Pieces of `size` bytes, and whether each is the last. The last piece is shorter or empty."""
    while len(data := file.read(size)) == size:
        yield data, False
    yield data, True


def prompt_pieces(file: IO[bytes], size: int) -> Iterator[tuple[bytes, bool] | None]:
    """Like whole_pieces(), but yields None instead of waiting. A slow pipe gives short pieces."""
    data, since = b"", 0.0
    while True:
        ready = select.select([file], [], [], 0)[0]
        if ready:
            if not (more := os.read(file.fileno(), size - len(data))):
                yield data, True
                return
            since = since if data else time.monotonic()
            data += more
        if len(data) == size or (data and not ready
                                 and time.monotonic() - since > PATIENCE_SECONDS):
            yield data, False
            data = b""
        elif not ready:
            yield None
