"""`shopwolf backup`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from shopwolf.adapters.cli.journals import Source, State, journal_and_inputs
from shopwolf.adapters.cli.outputs import check_outputs, is_piped
from shopwolf.config.errors import InputError

Out = Annotated[
    Path, Option("--out", metavar="FILE", help="The copy. An earlier one there is replaced.")
]


def command(out: Out, shop: Source = None, state: State = None) -> None:
    """Copy the journal into one file that a daemon can start from. The daemon may be running."""
    from shopwolf.adapters.journal.backups import write_backup

    if is_piped(out):
        raise InputError("--out: a backup is a database, so it needs a file")
    journal, inputs = journal_and_inputs(shop, state)
    check_outputs([out], inputs)
    write_backup(journal, out)
    print(
        f"Wrote {out}. To restore it, make it journal.db in an empty state folder.", file=sys.stderr
    )
