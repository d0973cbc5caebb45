"""The core's ledger in a SQLite table."""

import sqlite3


class StoredLedger:
    """Changes are held back until `save`, so an event that fails halfway leaves no trace."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._changes: dict[str, str | None] = {}

    def get(self, key: str) -> str | None:
        if key in self._changes:
            return self._changes[key]
        row = self._connection.execute("SELECT value FROM ledger WHERE key = ?", (key,)).fetchone()
        return None if row is None else str(row[0])

    def put(self, key: str, value: str) -> None:
        self._changes[key] = value

    def delete(self, key: str) -> None:
        self._changes[key] = None

    def save(self, now: int) -> None:
        """Write the changes. A replaced row gets a new id, which keeps the oldest rows first."""
        for key, value in self._changes.items():
            if value is None:
                self._connection.execute("DELETE FROM ledger WHERE key = ?", (key,))
            else:
                self._connection.execute(
                    "REPLACE INTO ledger (key, value, written) VALUES (?, ?, ?)", (key, value, now)
                )
        self._changes.clear()

    def discard(self) -> None:
        self._changes.clear()


class TrialLedger(StoredLedger):
    """For a draft: it reads the journal's ledger, and keeps what is saved to itself."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        super().__init__(connection)
        self._saved: dict[str, str | None] = {}

    def get(self, key: str) -> str | None:
        if key in self._saved and key not in self._changes:
            return self._saved[key]
        return super().get(key)

    def save(self, now: int) -> None:
        self._saved |= self._changes
        self._changes.clear()

    def copy_to(self, ledger: StoredLedger) -> None:
        ledger._changes |= self._saved
