"""A file that holds a table, and how to find the table in it."""

import logging
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from shopwolf.adapters.files.tables.cells import Grid, Row
from shopwolf.adapters.files.tables.delimited import split_text
from shopwolf.adapters.files.tables.workbooks import is_workbook, read_sheets
from shopwolf.adapters.files.text import as_text
from shopwolf.config.errors import InputError
from shopwolf.config.tables import TableSettings
from shopwolf.config.values import nearest

_HEADER_ROWS = 50
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|mime-version:)", re.IGNORECASE)

# Whether a row is a complete header, and how many of its names are known.
Rating = tuple[bool, int]


class Choices(NamedTuple):
    """What `--sheet` and `--column` say. Those `for_several` files need not fit each."""

    sheet: str | None = None
    columns: Mapping[str, str] = {}
    ignore: Sequence[str] = ()
    for_several: bool = False


def log_warning(text: str) -> None:
    logging.getLogger(__name__).warning(f"warning: {text}")


@dataclass(frozen=True)
class Source:
    """`choices` must fit the file. `settings` are for all of a shop's tables, so they need not."""

    data: bytes
    name: str
    settings: TableSettings = field(default_factory=TableSettings)
    choices: Choices = field(default_factory=Choices)
    warn: Callable[[str], None] = log_warning


def read_grids(source: Source, names: Collection[str], usual_sheet: str | None) -> list[Grid]:
    """The grids in which the table may lie. `names` that the file may hold tell its code page."""
    if not is_workbook(source.data):
        text = as_text(source.data, source.name, names, source.settings.encoding)
        if _MARKUP.match(text):
            raise InputError(f"{source.name}: is a web page or XML; open it and save it as xlsx")
        if source.choices.sheet:
            source.warn(f"{source.name}: is no workbook, so --sheet is not used")
        return split_text(text, source.name)
    sheets = read_sheets(source.data, source.name)
    wanted = source.choices.sheet or usual_sheet or ""
    if named := [grid for grid in sheets if str(grid.sheet).casefold() == wanted.casefold()]:
        return named
    if wanted:
        titles = [str(grid.sheet) for grid in sheets]
        hint = nearest(wanted, titles) or f"; it has {', '.join(map(repr, titles))}"
        if source.choices.sheet and not source.choices.for_several:
            raise InputError(f"{source.name}: has no sheet {wanted!r}{hint}")
        source.warn(f"{source.name}: has no sheet {wanted!r}{hint}")
    return [grid for grid in sheets if not grid.hidden]


def find_header(
    source: Source, grids: list[Grid], rate: Callable[[Row], Rating]
) -> tuple[Grid, int]:
    """The grid and the row that look most like a header."""
    best = []
    for grid in grids:
        if ratings := [rate(row) for row in grid.rows[:_HEADER_ROWS]]:
            best.append((max(ratings), grid, ratings.index(max(ratings))))
    if not best:
        faults = (grid.fault for grid in grids if grid.fault)
        raise InputError(next(faults, f"{source.name}: is empty"))
    whole = [grid.place for (complete, _), grid, _ in best if complete and grid.sheet]
    if len(whole) > 1:
        raise InputError(
            f"{' and '.join(whole)} each hold such a table; "
            "name one with --sheet or under [tables], or hide all but one"
        )
    _, grid, position = max(best, key=lambda entry: (entry[0], len(entry[1].rows[entry[2]].cells)))
    if others := [repr(other.sheet) for _, other, _ in best if other.sheet != grid.sheet]:
        source.warn(f"{grid.place} is read, and not {', '.join(others)}; --sheet chooses another")
    return grid, position
