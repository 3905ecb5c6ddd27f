# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings in one archive may be copies of each other, or views from several antennas."""

import hashlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class RepeatFilter:
    """Drops the packets of a recording if an earlier one had exactly the same."""

    def __init__(self, deliver: Callable[[bytes], object]) -> None:
        self.packets = 0  # With the repeats.
        self._deliver = deliver
        self._digests: set[bytes] = set()
        self._hash = hashlib.sha256()
        self._hold: Callable[[bytes], object] | None = None

    def add(self, packet: bytes) -> None:
        """Those of the first recording with any pass at once; later ones wait on disk."""
        record = len(packet).to_bytes(2, "big") + packet
        self.packets += 1
        self._hash.update(record)
        if self._hold:
            self._hold(record)
        else:
            self._deliver(packet)

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Encloses the packets of one."""
        with tempfile.SpooledTemporaryFile(1 << 20) as held:
            self._hash, self._hold = hashlib.sha256(), held.write if self.packets else None
            try:
                yield
            finally:
                held.seek(0)
                while self._hash.digest() not in self._digests and (size := held.read(2)):
                    self._deliver(held.read(int.from_bytes(size, "big")))
                self._digests.add(self._hash.digest())
