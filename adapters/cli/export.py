"""`shopwolf export`."""

import sys
from itertools import chain
from pathlib import Path
from typing import Annotated

from typer import Option

from shopwolf.adapters.cli.journals import Source, State, journal_and_inputs
from shopwolf.adapters.cli.outputs import check_outputs, is_piped

Out = Annotated[
    Path | None, Option("--out", metavar="FILE", help="Where to write; default standard output.")
]


def command(shop: Source = None, state: State = None, out: Out = None) -> None:
    """Turn the journal into a log that replay repeats exactly. The daemon may be running."""
    from shopwolf.adapters.files.text import write_file
    from shopwolf.adapters.journal.export import export

    journal, inputs = journal_and_inputs(shop, state)
    check_outputs([out], inputs)
    lines = export(journal)
    first = next(lines)  # A journal that is refused must not cost an earlier export.
    if out is None or is_piped(out):
        sys.stdout.buffer.writelines(chain([first], lines))
        return
    write_file(out, first)
    with out.open("ab") as file:
        file.writelines(lines)
