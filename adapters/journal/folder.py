"""The state folder, which one daemon at a time may use."""

import errno
import os
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from shopwolf.adapters.journal.database import JournalError
from shopwolf.config.errors import InputError

JOURNAL_FILE = "journal.db"
ACTIVITY_FILE = "activity"

# A wrong place or missing rights. A full or failing disk may be mended by the next start.
_LASTING = (errno.EACCES, errno.EPERM, errno.EEXIST, errno.ENOTDIR, errno.EISDIR, errno.ELOOP)


def default_folder(shop_path: Path) -> Path:
    """Beside the shop file, so that starting from another directory finds the same journal."""
    return shop_path.with_suffix(".state")


def lock_folder(folder: Path) -> BaseFileLock:
    """Make the folder and take its lock, which the system frees when the process ends."""
    lock = FileLock(folder / "lock", blocking=False, thread_local=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout as error:
        raise InputError(f"{folder}: another shopwolf is using this state folder") from error
    except OSError as error:
        kind = InputError if error.errno in _LASTING else JournalError
        raise kind(f"{folder}: cannot be the state folder: {error.strerror}") from error
    return lock


def check_rights(journal: Path) -> None:
    """A journal that another user has restored may be readable, and fail only when written."""
    names = (journal.name, f"{journal.name}-wal", f"{journal.name}-shm", ACTIVITY_FILE)
    for place in (journal.parent, *map(journal.with_name, names)):
        if place.exists() and not os.access(place, os.R_OK | os.W_OK):
            raise InputError(f"{place}: this user has no right to read and write it")
