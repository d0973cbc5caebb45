"""The state folder, which one daemon at a time may use."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from shopwolf.config.errors import InputError

JOURNAL_FILE = "journal.db"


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
        raise InputError(f"{folder}: cannot be the state folder: {error.strerror}") from error
    return lock
