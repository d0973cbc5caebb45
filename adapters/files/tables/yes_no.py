"""Yes and no, as exports write them."""

from shopwolf.adapters.files.tables.cells import Cell

_YES = ("yes", "y", "true", "1", "x", "ja", "wahr")
_NO = ("no", "n", "false", "0", "nein", "falsch")


def is_tick(cell: Cell) -> bool:
    return str(cell).lower() in _YES + _NO


def is_ticked(cell: Cell) -> bool:
    if not is_tick(cell):
        raise ValueError(f"{cell!r} is neither yes nor no")
    return str(cell).lower() in _YES
