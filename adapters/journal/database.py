"""The one writing connection, which the threads take turns at."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


class JournalError(OSError):
    """The journal cannot be written, so nothing may be acknowledged."""


class Database:
    """Transactions that are on disk when they end."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self.connection = connection
        self._path = path
        self._lock = threading.RLock()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self.turn():
            self.connection.execute("BEGIN IMMEDIATE")
            try:
                yield self.connection
                self.commit()
            except BaseException:
                with suppress(sqlite3.Error):  # The first error is the one that names the cause.
                    self.connection.rollback()
                raise

    def commit(self) -> None:
        self.connection.execute("COMMIT")

    def close(self) -> None:
        with self._lock:
            self.connection.close()

    @contextmanager
    def turn(self) -> Iterator[sqlite3.Connection]:
        """The connection, for this thread alone."""
        with self._lock:
            try:
                yield self.connection
            except sqlite3.Error as error:
                raise JournalError(f"{self._path}: the journal failed: {error}") from error
