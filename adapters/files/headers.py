"""What planners and ERPs call the columns, and where a table's header stands."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from unicodedata import normalize

from shopwolf.adapters.files.grids import Cell, Grid, Row
from shopwolf.config.errors import InputError

Aliases = Mapping[str, tuple[str, ...]]

PRODUCT = ("item", "part", "article", "material", "sku", "productionitem", "artikel", "produkt")

_NOTE = re.compile(r"[(\[]([^)\]]*)[)\]]")
_NUMBER_SUFFIX = re.compile(r"(id|no|nr|num|number|nummer|code)$")
_HEADER_ROWS = 50


def header_key(cell: Cell) -> str:
    """A header without its case, spacing, punctuation and remarks in brackets."""
    return re.sub(r"[\W_]", "", _NOTE.sub("", normalize("NFKC", str(cell))).casefold())


def header_note(cell: Cell) -> str:
    """What a header says in brackets, such as its unit."""
    note = _NOTE.search(str(cell))
    return note[1].strip().casefold() if note else ""


def candidates(row: Row, aliases: Aliases) -> dict[str, list[int]]:
    """For each field that a header names, the columns that name it best.

    Our own word beats another word for the same, and "Item No" beats "Item Name".
    """
    keys = [header_key(cell) for cell in row.cells]
    stems = [_NUMBER_SUFFIX.sub("", key) for key in keys]
    nouns = [key.removesuffix("name") for key in keys]
    found = {}
    for field, others in aliases.items():
        own = (header_key(field),)
        ranks = (own, keys), (own, stems), (others, keys), (others, stems), (own + others, nouns)
        for words, spelled in ranks:
            if columns := [column for column, key in enumerate(spelled) if key in words]:
                found[field] = columns
                break
    return found


def find_header(
    grids: list[Grid], path: Path, rate: Callable[[Row], tuple[bool, int]]
) -> tuple[Grid, int]:
    """The grid and the row that look most like a header.

    `rate` tells whether a row is a complete header, and how many of its names are known.
    """
    best = []
    for grid in grids:
        if ratings := [rate(row) for row in grid.rows[:_HEADER_ROWS]]:
            best.append((max(ratings), grid, ratings.index(max(ratings))))
    if not best:
        raise InputError(next((grid.fault for grid in grids if grid.fault), f"{path}: is empty"))
    sheets = [grid.place for (whole, _), grid, _ in best if whole and grid.separator is None]
    if len(sheets) > 1:
        raise InputError(f"{' and '.join(sheets)} each hold such a table; hide all but one")
    _, grid, position = max(best, key=lambda entry: (entry[0], len(entry[1].rows[entry[2]].cells)))
    return grid, position
