# SPDX-License-Identifier: GPL-3.0-or-later
"""A file, a pipe or a member of an archive, read forwards."""

import gzip
import lzma
import math
import select
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import IO

PIECE_BYTES = 1 << 19
POLL_SECONDS = 0.1
ARCHIVE_ERRORS = (tarfile.TarError, zipfile.BadZipFile, lzma.LZMAError, zlib.error, EOFError,
                  gzip.BadGzipFile)


class ByteStream:
    """A reader that can look ahead even if the file cannot seek. A truncated archive just ends."""

    def __init__(self, file: IO[bytes], give_up: Callable[[], bool] | None = None) -> None:
        """A pipe also ends when `give_up` returns True, whether or not bytes still come."""
        self.file = file
        self._give_up = give_up if give_up and not file.seekable() else None
        self.position = 0
        self._ahead = b""

    def peek(self, count: int) -> bytes:
        """The next bytes, which stay to be read. There are fewer only at the end."""
        while len(self._ahead) < count and (more := self._some(count - len(self._ahead))):
            self._ahead += more
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """The next bytes. There are fewer only at the end."""
        return b"".join(self.pieces(count))

    def skip(self, count: int) -> None:
        """Reads and discards the next bytes."""
        for _ in self.pieces(count):
            pass

    def pieces(self, count: float = math.inf) -> Iterator[bytes]:
        """The next bytes as they arrive."""
        while count > 0:
            size = int(min(count, PIECE_BYTES))
            piece = self._ahead[:size] or self._some(size)
            self._ahead = self._ahead[size:]
            if not piece:
                return
            count -= len(piece)
            self.position += len(piece)
            yield piece

    def _some(self, count: int) -> bytes:
        while self._give_up:
            if self._give_up():
                return b""
            if select.select([self.file], [], [], POLL_SECONDS)[0]:
                break
        try:
            some: bytes = getattr(self.file, "read1", self.file.read)(count)
            return some
        except ARCHIVE_ERRORS:
            return b""
