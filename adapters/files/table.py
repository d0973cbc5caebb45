"""A table under its header. It gathers the faults of all rows, to be reported together."""

import logging
import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from shopwolf.adapters.files.grids import Cell, Grid, Row
from shopwolf.adapters.files.headers import Aliases, candidates, header_key
from shopwolf.adapters.files.numbers import infer_mark
from shopwolf.config.errors import InputError
from shopwolf.config.sources import DecimalMark
from shopwolf.config.values import is_blank, parse_id, shown

Value = TypeVar("Value")

TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")
_DASHES = ("-", "--", "\N{EN DASH}", "\N{EM DASH}")
_SHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+|UNCOMPUTED FORMULA)")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)


class Table:
    """`columns` gives the position of each field that the header names."""

    def __init__(self, grid: Grid, position: int, aliases: Aliases) -> None:
        self.grid, self.header = grid, grid.rows[position]
        self.problems: list[tuple[int, str]] = []
        self.columns: dict[str, int] = {}
        for field, (column, *others) in candidates(self.header, aliases).items():
            self.columns[field] = column
            for other in others:
                first = self.header.cell(column)
                self.refuse(self.header, other, f"{first!r} also gives the {field}; rename one")
        rows = [row for row in grid.rows[position + 1 :] if row.cells != self.header.cells]
        if rows and _is_total(rows[-1]):
            rows.pop()
        exact = any(len(row.cells) == len(self.header.cells) for row in rows)
        self.rows = [row for row in rows if self._fits(row, exact)]

    def _fits(self, row: Row, others_are_exact: bool) -> bool:
        """A separator inside a value shifts the cells after it into the wrong columns."""
        named = max(column for column, cell in enumerate(self.header.cells) if cell != "") + 1
        longer = others_are_exact and len(row.cells) > len(self.header.cells)
        if self.grid.separator is None or not (longer or any(row.cells[named:])):
            return True
        cause = (
            f"has more cells than the header; put a value with {self.grid.separator!r} in quotes"
        )
        self.refuse(row, None, cause)
        return False

    def require(self, *fields: str) -> None:
        if missing := [field for field in fields if field not in self.columns]:
            found = ", ".join(shown(cell) for cell in self.header.cells[:20] if cell != "")
            cause = f"no column for {', '.join(missing)}; the header has {found}"
            self.problems = [
                problem for problem in self.problems if problem[0] == self.header.number
            ]
            self.refuse(self.header, None, cause)
            self.finish()

    def cells(self, columns: Iterable[int | None]) -> list[Cell]:
        return [row.cell(column) for column in columns for row in self.rows]

    def decimal_mark(self, columns: Iterable[int | None]) -> DecimalMark | None:
        """The mark that these columns prove. Without proof, commas separate only beside points."""
        proven = infer_mark(self.cells(columns))
        if proven == {","}:
            return ","
        return "." if proven == {"."} or (not proven and self.grid.separator == ",") else None

    def read(
        self, row: Row, column: int | None, parse: Callable[[Cell], Value], required: bool = False
    ) -> Value | None:
        """A cell's value. None if it is empty, or is refused and noted."""
        cell = row.cell(column)
        try:
            if _SHEET_ERROR.fullmatch(str(cell)):
                raise ValueError(f"the spreadsheet shows {cell} instead of a value")
            if cell != "" and (required or not is_empty(cell)):
                return parse(cell)
            if required:
                raise ValueError("is empty")
        except ValueError as error:
            self.refuse(row, column, str(error))
        return None

    def refuse(self, row: Row, column: int | None, cause: str) -> None:
        place = f"{self.grid.place}, row {row.number}"
        if column is not None:
            place += f", column {shown(self.header.cell(column) or column + 1)}"
        self.problems.append((row.number, f"{place}: {cause}"))

    def warn(self, text: str) -> None:
        logging.getLogger(__name__).warning(f"warning: {self.grid.place}: {text}")

    def finish(self) -> None:
        """Raise all that was refused, in the order of the rows."""
        problems = [text for _, text in sorted(self.problems, key=lambda problem: problem[0])]
        if self.grid.fault:
            problems.append(self.grid.fault)
        if problems:
            raise InputError(*dict.fromkeys(problems))
        if not self.rows:
            raise InputError(f"{self.grid.place}: has no rows below its header")


def is_empty(cell: Cell) -> bool:
    return cell in _DASHES or is_blank(cell)


def cell_id(cell: Cell) -> str:
    if _ROUNDED_ID.fullmatch(str(cell)):
        raise ValueError(f"a spreadsheet has rounded this id to {cell}; format the column as text")
    return parse_id(str(cell) if isinstance(cell, float) and cell % 1 else cell)


def _is_total(row: Row) -> bool:
    label, *figures = (cell for cell in row.cells if cell != "")
    return header_key(label) in TOTALS and not re.search(r"[^\W\d]", "".join(map(str, figures)))
