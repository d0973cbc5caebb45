"""Remembers what the process was doing whenever it died.

Before risky work a mark goes into a small file, and afterwards it is wiped. The system keeps
the file when a process is killed, so it needs no sync and costs no commit. A mark that is found
at the next start is a crash.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, get_args

from shopwolf.adapters.journal.database import Database, JournalError

Activity = Literal["intake", "step"]

_ACTIVITIES: tuple[Activity, ...] = get_args(Activity)
_SLOT = 64
_REMEMBERED = 100


class CrashLog:
    """The marks of earlier processes. One thread at a time may use each activity."""

    def __init__(self, path: Path, database: Database) -> None:
        self._path = path
        self._database = database
        path.touch()
        self._files = {activity: path.open("r+b", buffering=0) for activity in _ACTIVITIES}
        found = path.read_bytes().decode("ascii", "ignore").replace("\0", " ")
        with database.transaction() as connection:
            for index, activity in enumerate(_ACTIVITIES):
                if mark := found[index * _SLOT : (index + 1) * _SLOT].strip():
                    connection.execute("INSERT INTO deaths VALUES (NULL, ?, ?)", (activity, mark))
            connection.execute(
                "DELETE FROM deaths WHERE id <= (SELECT max(id) FROM deaths) - ?", (_REMEMBERED,)
            )
            self._known = connection.execute("SELECT activity, mark FROM deaths").fetchall()
        for activity in _ACTIVITIES:
            self.wipe(activity)

    def marks(self, activity: Activity) -> list[str]:
        return [mark for doing, mark in self._known.copy() if doing == activity]

    def forget(self, activity: Activity, mark: str) -> None:
        """Drop the crashes under a mark, as part of the current transaction."""
        if (crash := (activity, mark)) in self._known:
            query = "DELETE FROM deaths WHERE activity = ? AND mark = ?"
            self._database.connection.execute(query, crash)
            self._known = [other for other in self._known if other != crash]

    @contextmanager
    def risking(self, activity: Activity, mark: str) -> Iterator[None]:
        """Leave `mark` behind unless the block ends, or raises an ordinary exception."""
        self._write(activity, mark)
        try:
            yield
        except Exception:
            self.wipe(activity)
            raise
        self.wipe(activity)

    def wipe(self, activity: Activity) -> None:
        self._write(activity, "")

    def _write(self, activity: Activity, mark: str) -> None:
        file = self._files[activity]
        try:
            file.seek(_ACTIVITIES.index(activity) * _SLOT)
            file.write(mark.ljust(_SLOT).encode("ascii"))
        except (OSError, ValueError) as error:
            raise JournalError(f"{self._path}: the journal failed: {error}") from error

    def close(self) -> None:
        for file in self._files.values():
            file.close()
