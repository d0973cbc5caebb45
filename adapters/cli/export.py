"""`shopwolf export`."""

import sys
from itertools import chain
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopwolf.config.errors import InputError

Source = Annotated[
    Path | None, Argument(metavar="SHOP", help="The shop file, a state folder or a journal file.")
]
State = Annotated[
    Path | None, Option("--state", metavar="DIR", help="The state folder, as given to run.")
]
Out = Annotated[
    Path | None, Option("--out", metavar="FILE", help="Where to write; default standard output.")
]


def command(shop: Source = None, state: State = None, out: Out = None) -> None:
    """Turn the journal into a log that replay repeats exactly. The daemon may be running."""
    from shopwolf.adapters.files.text import write_file
    from shopwolf.adapters.journal.export import export

    journal = _find_journal(state or shop)
    if out and out.resolve().parent == journal.resolve().parent and journal.name in out.name:
        raise InputError(f"{out}: would overwrite the journal")
    lines = export(journal)
    first = next(lines)  # A journal that is refused must not cost an earlier export.
    if out is None:
        sys.stdout.buffer.writelines(chain([first], lines))
        return
    write_file(out, first)
    with out.open("ab") as file:
        file.writelines(lines)


def _find_journal(source: Path | None) -> Path:
    from shopwolf.adapters.journal.folder import JOURNAL_FILE, default_folder

    if source is None:
        raise InputError("name the shop file, or the state folder with --state")
    if source.is_file() and source.suffix == ".db":
        return source
    folder = default_folder(source) if source.is_file() else source
    if not (folder / JOURNAL_FILE).is_file():
        raise InputError(f"{folder}: holds no {JOURNAL_FILE}; name the state folder with --state")
    return folder / JOURNAL_FILE
