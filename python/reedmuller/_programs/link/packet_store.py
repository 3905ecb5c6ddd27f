# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps packets by number in a temporary SQLite database, so that memory stays small."""

import sqlite3
import weakref
from collections.abc import Iterator
from typing import Any

from ..program import Failure


class PacketStore:
    """SQLite holds about 2 MB in memory, and the rest in a file that has no name."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._database.close)
        self._run("PRAGMA journal_mode = OFF")
        self._run("CREATE TABLE packets (number INTEGER PRIMARY KEY, packet BLOB)")

    def get(self, number: int) -> bytes | None:
        """The packet, if it is there."""
        row = self._run("SELECT packet FROM packets WHERE number = ?", number).fetchone()
        return row[0] if row else None

    def put(self, number: int, packet: bytes) -> bool:
        """Returns False, and keeps the old packet, if the number is taken."""
        return self._run("INSERT OR IGNORE INTO packets VALUES (?, ?)", number, packet).rowcount > 0

    def starting_at(self, number: int) -> Iterator[tuple[int, bytes]]:
        """Numbers and packets, in order."""
        yield from self._run("SELECT * FROM packets WHERE number >= ? ORDER BY number", number)

    def forget_before(self, number: int) -> None:
        """Deletes the packets with lower numbers, to free their space."""
        self._run("DELETE FROM packets WHERE number < ?", number)

    def _run(self, statement: str, *values: Any) -> sqlite3.Cursor:
        try:
            return self._database.execute(statement, values)
        except sqlite3.Error as error:
            raise Failure(f"cannot keep the packets in a temporary file: {error}") from None
