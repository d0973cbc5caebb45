"""Finds the journal from whatever names it on a command line."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopwolf.adapters.cli.outputs import shop_inputs
from shopwolf.config.errors import InputError

Source = Annotated[
    Path | None, Argument(metavar="SHOP", help="The shop file, a state folder or a journal file.")
]
State = Annotated[
    Path | None, Option("--state", metavar="DIR", help="The state folder, as given to run.")
]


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


def journal_and_inputs(shop: Path | None, state: Path | None) -> tuple[Path, list[Path]]:
    """The journal, and every file that an output must not overwrite."""
    from shopwolf.adapters.files.shopfile import load_shop

    if (source := state or shop) is None:
        raise InputError("name the shop file, or the state folder with --state")
    journal = find_journal(source)
    files = [journal.with_name(journal.name + ending) for ending in ("", "-wal", "-shm")]
    if shop is None or shop == journal or not shop.is_file():
        return journal, files
    with suppress(InputError):  # The history does not depend on today's shop file being valid.
        files += shop_inputs(shop, load_shop(shop))
    return journal, [shop, *files]
