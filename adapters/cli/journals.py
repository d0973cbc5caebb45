"""Finds the journal from whatever names it on a command line."""

from pathlib import Path

from shopwolf.config.errors import InputError


def find_journal(source: Path) -> Path:
    """`source` is a shop file, a state folder or a journal file."""
    from shopwolf.adapters.journal.folder import JOURNAL_FILE, default_folder

    if not source.exists():
        raise InputError(f"{source}: no such file or folder")
    if source.is_file() and source.suffix == ".db":
        return source
    folder = default_folder(source) if source.is_file() else source
    if not (folder / JOURNAL_FILE).is_file():
        raise InputError(f"{folder}: holds no {JOURNAL_FILE}; name the state folder with --state")
    return folder / JOURNAL_FILE
