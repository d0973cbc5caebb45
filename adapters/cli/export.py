"""`shopwolf export`."""

import sys
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shopwolf.adapters.cli.journals import find_journal
from shopwolf.adapters.cli.outputs import check_outputs, is_piped, shop_inputs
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

    source = state or shop
    if source is None:
        raise InputError("name the shop file, or the state folder with --state")
    journal = find_journal(source)
    check_outputs([out], _inputs(shop, journal))
    lines = export(journal)
    first = next(lines)  # A journal that is refused must not cost an earlier export.
    if out is None or is_piped(out):
        sys.stdout.buffer.writelines(chain([first], lines))
        return
    write_file(out, first)
    with out.open("ab") as file:
        file.writelines(lines)


def _inputs(shop: Path | None, journal: Path) -> list[Path]:
    from shopwolf.adapters.files.shopfile import load_shop

    files = [journal.with_name(journal.name + ending) for ending in ("", "-wal", "-shm")]
    if shop is None or shop == journal or not shop.is_file():
        return files
    with suppress(InputError):  # The history does not depend on today's shop file being valid.
        files += shop_inputs(shop, load_shop(shop))
    return [shop, *files]
