"""A copy of the journal, and the revision numbers with which a daemon goes on from one."""

import os
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from math import ceil
from pathlib import Path

from shopwolf.adapters.journal import opening
from shopwolf.adapters.journal.database import JournalError
from shopwolf.config.errors import InputError
from shopwolf.daemon.state.state import State

# No daemon keeps up this many revisions a second, so none that was lost had a higher number.
_REVISIONS_A_SECOND = 100
_LEAST_GAP = 1_000


def write_backup(journal: Path, out: Path) -> None:
    """One consistent file, which takes the place of an earlier backup only once it is whole."""
    if out.with_name(f"{out.name}-wal").exists():
        raise InputError(f"{out}: is a journal in use; name another file")
    part = out.with_name(f"{out.name}.{os.getpid()}.part")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        part.touch(journal.stat().st_mode & 0o777 | 0o600)
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from error
    try:
        began = time.time()
        with opening.checked(journal) as source:
            _copy(source, part, began, out)
        part.replace(out)
    finally:
        part.unlink(missing_ok=True)


def _copy(source: sqlite3.Connection, part: Path, began: float, out: Path) -> None:
    try:
        with closing(sqlite3.connect(part, isolation_level=None)) as copy:
            opening.make_durable(copy)
            source.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            copy.execute("INSERT OR IGNORE INTO latest VALUES ('copied', ?)", (began,))
    except sqlite3.Error as error:
        raise JournalError(f"{out}: the backup failed: {error}") from error


def first_free_revision(state: State, copied: float | None, published: int, now: int) -> int:
    """A number beyond all that were given since the backup, by its own daemon or a restored one.

    copied:    the backup's real time; 0 if another tool made it, None for a copied folder.
    published: the revision that the broker retains, or 0.
    """
    seconds = 0.0
    if copied is not None:
        seconds = time.time() - copied if copied else now - (state.time or now)
    estimate = state.revision + ceil(max(0, seconds) * _REVISIONS_A_SECOND)
    return max(estimate, published) + _LEAST_GAP


def renumbered(state: State, revision: int, now: int) -> State:
    """The same plan under another number. A shop without a plan gets an empty one."""
    if state.revision:
        return replace(state, revision=revision)
    return replace(state, revision=revision, time=now, summary=state.summary._replace(time=now))
