"""Creating, checking and upgrading the journal's file. Nothing is written before the check."""

import os
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.journal.folder import check_rights
from shopwolf.adapters.journal.schema import APPLICATION_ID, MIGRATIONS
from shopwolf.config.errors import InputError

OLDEST_SQLITE = (3, 32, 0)

_UNREADABLE = (sqlite3.DatabaseError, zlib.error, ValueError, LookupError, TypeError)
# SQLITE_ERROR is what a missing table or column gives.
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One consistent, read-only view of a sound journal, even while a daemon writes to it.

    A stored value that cannot be read within the block counts as damage too.
    """
    with checked(path) as connection:
        if _version(connection) == len(MIGRATIONS):
            yield connection
            return
        with closing(sqlite3.connect("")) as copy:
            connection.backup(copy)
            _migrate(copy)
            yield copy


@contextmanager
def checked(path: Path) -> Iterator[sqlite3.Connection]:
    """As `reading`, but in the format that the file has."""
    check_sqlite()
    try:
        with closing(read_only(path)) as connection:
            _check(connection, path)
            yield connection
    except _UNREADABLE as error:
        if getattr(error, "sqlite_errorname", _DAMAGE[0]).startswith(_DAMAGE):
            raise _damaged(path, str(error)) from error
        raise out_of_reach(path, error) from error


def read_only(path: Path) -> sqlite3.Connection:
    """An unchecked view. The address names no host, since SQLite refuses that of a share."""
    place = path.resolve().as_posix()
    address = f"file://{'' if place.startswith('/') else '/'}{quote(os.fsencode(place))}?mode=ro"
    connection = sqlite3.connect(address, uri=True)
    connection.execute("BEGIN")
    return connection


def out_of_reach(path: Path, error: Exception) -> Exception:
    """Why a journal that may well be sound cannot be used. Only a `JournalError` may pass."""
    if path.is_dir():
        return InputError(f"{path}: is a folder, where the journal's file should be")
    if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
        try:
            check_rights(path)
        except InputError as refusal:
            return refusal
    return JournalError(f"{path}: cannot be used at present: {error}; check the disk and its space")


def check_sqlite() -> None:
    """The outbox needs `iif` and the JSON functions, which some builds before 3.38 leave out."""
    with closing(sqlite3.connect(":memory:")) as connection:
        try:
            connection.execute("SELECT * FROM json_each('[]')")
            is_fit = sqlite3.sqlite_version_info >= OLDEST_SQLITE
        except sqlite3.OperationalError:
            is_fit = False
    if not is_fit:
        raise InputError(
            f"the journal needs SQLite {'.'.join(map(str, OLDEST_SQLITE))} or later with its JSON "
            f"functions, and this Python has {sqlite3.sqlite_version}; install a newer Python"
        )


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
    check_sqlite()
    if path.with_name(f"{path.name}-wal").exists():
        raise _damaged(path, "the file is missing, but its write-ahead log is there")
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as connection:
        make_durable(connection)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        _migrate(connection)
        fill(connection)
        connection.commit()
        connection.execute("PRAGMA journal_mode = WAL")
    draft.replace(path)


def connect(path: Path) -> sqlite3.Connection:
    """The writing connection to a checked journal. An older one is copied, then upgraded.

    A journal in use always has a write-ahead log, so one without is a backup that was restored.
    """
    connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    try:
        make_durable(connection)
        if connection.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
            connection.execute("INSERT OR IGNORE INTO latest VALUES ('copied', 0)")
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute(f"PRAGMA journal_size_limit = {2**24}")
        if (version := _version(connection)) < len(MIGRATIONS):
            with closing(sqlite3.connect(path.with_suffix(f".v{version}.db"))) as copy:
                connection.backup(copy)
            _migrate(connection)
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def make_durable(connection: sqlite3.Connection) -> None:
    """On macOS, an ordinary sync leaves the data in the drive's cache."""
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA fullfsync = ON")


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def _migrate(connection: sqlite3.Connection) -> None:
    scripts = ";".join(MIGRATIONS[_version(connection) :])
    connection.executescript(f"BEGIN; {scripts}; PRAGMA user_version = {len(MIGRATIONS)}; COMMIT")
