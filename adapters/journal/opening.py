"""Creating, checking and upgrading the journal's file. Nothing is written before the check."""

import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from shopwolf.adapters.journal.schema import APPLICATION_ID, MIGRATIONS
from shopwolf.config.errors import InputError

_UNREADABLE = (sqlite3.DatabaseError, zlib.error, ValueError, LookupError, TypeError)
_NOT_DAMAGE = ("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_IOERR", "SQLITE_FULL", "SQLITE_BUSY")


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent, read-only view of a sound journal, even while a daemon writes to it.

    A stored value that cannot be read within the block counts as damage too.
    """
    address = f"{path.resolve().as_uri()}?mode=ro"
    try:
        with closing(sqlite3.connect(address, uri=True)) as connection:
            connection.execute("BEGIN")
            _check(connection, path)
            if _version(connection) == len(MIGRATIONS):
                yield connection
                return
            with closing(sqlite3.connect("")) as copy:
                connection.backup(copy)
                _migrate(copy)
                yield copy
    except _UNREADABLE as error:
        if getattr(error, "sqlite_errorname", "").startswith(_NOT_DAMAGE):
            raise InputError(f"{path}: cannot be read: {error}") from error
        raise _damaged(path, str(error)) from error


def _check(connection: sqlite3.Connection, path: Path) -> None:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise _damaged(path, "it is empty, or no Shopwolf journal")
    if (version := _version(connection)) > len(MIGRATIONS):
        raise InputError(
            f"{path}: the journal has format {version}, from a newer Shopwolf, and this one reads "
            f"up to {len(MIGRATIONS)}. It was left as it is: upgrade, or restore a backup"
        )
    if (finding := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise _damaged(path, " ".join(finding.split()))


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path}: the journal is damaged ({cause}). It was left as it is: restore a backup"
    )


def create(path: Path, fill: Callable[[sqlite3.Connection], None]) -> None:
    """Make a journal in one move, so that an incomplete file always means damage."""
    if path.with_name(f"{path.name}-wal").exists():
        raise _damaged(path, "the file is missing, but its write-ahead log is there")
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as connection:
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        _migrate(connection)
        fill(connection)
        connection.commit()
        connection.execute("PRAGMA journal_mode = WAL")
    draft.replace(path)


def connect(path: Path) -> sqlite3.Connection:
    """The writing connection to a checked journal. An older one is copied, then upgraded."""
    connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute(f"PRAGMA journal_size_limit = {2**24}")
    if (version := _version(connection)) < len(MIGRATIONS):
        with closing(sqlite3.connect(path.with_suffix(f".v{version}.db"))) as copy:
            connection.backup(copy)
        _migrate(connection)
    return connection


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _migrate(connection: sqlite3.Connection) -> None:
    scripts = ";".join(MIGRATIONS[_version(connection) :])
    connection.executescript(f"BEGIN; {scripts}; PRAGMA user_version = {len(MIGRATIONS)}; COMMIT")
