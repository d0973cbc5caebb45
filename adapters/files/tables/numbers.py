"""Numbers in tables, where 1.200 may be 1.2 or 1200 and only the table's other values can tell."""

import re
from collections.abc import Iterable
from unicodedata import normalize

from shopwolf.adapters.files.tables.cells import Cell
from shopwolf.config.tables import DecimalMark

_DIGITS = re.compile(r"([-+]?[\d.,][\d.,' ]*?)( ?[A-Za-z]+|[eE][-+]?\d+)?")
_MARKS: dict[DecimalMark, str] = {".": ",", ",": "."}
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}(?P<gap>[{other}' ])\d{{3}}((?P=gap)\d{{3}})*)([{mark}]\d+)?"
    )
    for mark, other in _MARKS.items()
}


def infer_mark(cells: Iterable[Cell]) -> set[DecimalMark]:
    """The decimal marks that these cells prove, by making sense with only one."""
    return {next(iter(found)) for cell in cells if len(found := _readings(cell)) == 1}


def plain_number(cell: Cell, mark: DecimalMark | None) -> Cell:
    """The cell with a decimal point and no grouping, any unit kept. Other text stays as it is."""
    readings = _readings(cell)
    if len(set(readings.values())) < 2:
        return next(iter(readings.values()), cell)
    if mark is None:
        raise ValueError(
            f"{cell!r} could be {' or '.join(readings.values())}; "
            'set decimal_mark = "," or "." under [tables] in the shop file'
        )
    return readings[mark]


def _readings(cell: Cell) -> dict[DecimalMark, str]:
    if not isinstance(cell, str):
        return {}
    text = normalize("NFKC", cell).replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    if (match := _DIGITS.fullmatch(text)) is None:
        return {}
    return {
        mark: re.sub(rf"[^-\d{mark}]", "", match[1]).replace(mark, ".") + (match[2] or "")
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(match[1])
    }
