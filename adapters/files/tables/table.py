"""A table under its header. It gathers the faults of all rows, to be reported together."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import pairwise
from typing import TypeVar
from unicodedata import normalize

from shopwolf.adapters.files.tables.cells import Cell, Grid, Row
from shopwolf.adapters.files.tables.decoration import is_decoration, is_remark, is_total
from shopwolf.adapters.files.tables.headers import Names, Rank, candidates, header_key
from shopwolf.adapters.files.tables.numbers import infer_mark
from shopwolf.adapters.files.tables.source import Source
from shopwolf.config.errors import InputError
from shopwolf.config.tables import DecimalMark, TableLayout
from shopwolf.config.values import is_blank, nearest, parse_id, shown

Value = TypeVar("Value")

_STATED: Rank = (False, -1, 0)
_DASHES = ("-", "--", "\N{EN DASH}", "\N{EM DASH}")
_SHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+|UNCOMPUTED FORMULA)")
_NUMBER = re.compile(r"[\d.,]+")
_CODE_AND_NAME = re.compile(r"\[(.+?)\] .+")
_ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+", re.IGNORECASE)
_LISTED = 20
_WIDEST = 200  # columns


class Vocabulary:
    """The names of one kind of table's columns: the usual ones, and those that the user states."""

    def __init__(self, names: Names, source: Source, layout: TableLayout) -> None:
        settings, self._names = source.settings, names
        self.sheet = layout.sheet or settings.sheet
        self._stated = {**settings.columns, **layout.columns, **source.choices.columns}
        self._ignored = (*settings.ignore, *source.choices.ignore)

    def ignored(self, row: Row) -> set[int]:
        return {column for title in self._ignored for column in _titled(row, title)}

    def candidates(self, row: Row) -> dict[str, dict[int, Rank]]:
        """A stated column serves its field alone, and a field stated as "" has none."""
        stated = {
            field: dict.fromkeys(columns, _STATED)
            for field, title in self._stated.items()
            if field in self._names and ((columns := _titled(row, title)) or not title)
        }
        taken = self.ignored(row).union(*stated.values())
        usual = {
            field: {column: rank for column, rank in ranked.items() if column not in taken}
            for field, ranked in candidates(row, self._names).items()
        }
        return {field: ranked for field, ranked in (usual | stated).items() if ranked}


class Table:
    """`columns` gives the position of each field that has been claimed."""

    def __init__(self, source: Source, grid: Grid, position: int, vocabulary: Vocabulary) -> None:
        self.source, self.grid, self.header = source, grid, grid.rows[position]
        self.above = grid.rows[position - 1] if position else None
        self.problems: list[tuple[int, str]] = []
        self.columns: dict[str, int] = {}
        self.also_used: set[int] = set()
        self.candidates = vocabulary.candidates(self.header)
        self.ignored = vocabulary.ignored(self.header)
        self.rows = [
            one for one in grid.rows[position + 1 :] if not is_decoration(one, self.header)
        ]
        titles = [str(cell) for cell in self.header.cells if cell != ""]
        for field, title in source.choices.columns.items():
            if title and not (source.choices.for_several or _titled(self.header, title)):
                cause = f"no column is called {title!r}, which --column names for {field}"
                self.refuse(self.header, None, cause + nearest(title, titles))

    def free(self, field: str) -> list[int]:
        """The columns that may hold a field and hold no other, the likeliest first."""
        return [one for one in self.candidates.get(field, ()) if one not in self.columns.values()]

    def is_stated(self, field: str) -> bool:
        return _STATED in self.candidates.get(field, {}).values()

    def claim(self, field: str, among: Iterable[int] | None = None, *, sure: bool = True) -> None:
        """Give a field its likeliest column. To be `sure`, refuse a second that is as likely."""
        if field in self.columns or not (free := self.free(field) if among is None else [*among]):
            return
        self.columns[field], ranks = free[0], self.candidates.get(field, {})
        for other in free[1:] if sure else ():
            if ranks[other] == ranks[free[0]]:
                first = self.header.cell(free[0])
                cause = f"{first!r} also gives the {field}; choose with --column {field}=HEADER"
                self.refuse(self.header, other, cause)

    def require(self, *fields: str) -> None:
        if missing := [field for field in fields if field not in self.columns]:
            found = ", ".join(shown(cell) for cell in self.header.cells[:_LISTED] if cell != "")
            cause = f"no column for {', '.join(missing)}; the header has {found}"
            self.refuse(self.header, None, f"{cause}. Name one with --column {missing[0]}=HEADER")
            self.finish()

    def keep_data(self, *keys: str) -> None:
        """Drop the totals and remarks. Every row of data has the `keys`."""
        columns = [self.columns[key] for key in keys if key in self.columns]
        rows = [row for row in self.rows if not is_total(row, columns)]
        remarks = {row.number for row in rows if is_remark(row)}
        if remarks:
            self.warn(f"{rows_named(sorted(remarks))}: skipped, as a line of text and no data")
        rows = [row for row in rows if row.number not in remarks]
        exact = any(len(row.cells) == len(self.header.cells) for row in rows)
        for row in rows if self.grid.separator else ():
            self._check_fit(row, exact)
        self.rows = rows

    def fill_down(self, key: int, columns: Collection[int]) -> dict[int, int]:
        """A row without a `key` continues the one above it. Gives each row's first row."""
        first_rows = {row.number: row.number for row in self.rows}
        for above, row in pairwise(self.rows):
            if row.cell(key) == "":
                first_rows[row.number] = first_rows[above.number]
                for column in columns:
                    row.put(
                        column, above.cell(column) if row.cell(column) == "" else row.cell(column)
                    )
        return first_rows

    def _check_fit(self, row: Row, others_are_exact: bool) -> None:
        """A separator inside a value shifts the cells after it into the wrong columns."""
        named = max(column for column, cell in enumerate(self.header.cells) if cell != "") + 1
        if any(row.cells[named:]) or (others_are_exact and len(row.cells) > len(self.header.cells)):
            hint = f"put a value with {self.grid.separator!r} in quotes"
            self.refuse(row, None, f"has more cells than the header; {hint}")

    @property
    def refused(self) -> set[int]:
        """The numbers of the rows with a fault."""
        return {number for number, _ in self.problems}

    def values(self, *columns: int | None) -> list[Cell]:
        """The cells of these columns that are not empty."""
        cells = (row.cell(column) for column in columns if column is not None for row in self.rows)
        return [cell for cell in cells if not is_empty(cell)]

    def holds_numbers(self, column: int) -> bool:
        cells = self.values(column)
        return bool(cells) and all(_NUMBER.fullmatch(str(cell)) for cell in cells)

    def decimal_mark(self, columns: Iterable[int | None]) -> DecimalMark | None:
        """The mark that is set, or else the one that these columns prove."""
        proven = infer_mark(self.values(*columns))
        return self.source.settings.decimal_mark or (proven.pop() if len(proven) == 1 else None)

    def read(
        self, row: Row, column: int | None, parse: Callable[[Cell], Value], required: bool = False
    ) -> Value | None:
        """A cell's value. None if it is empty, or is refused and noted."""
        if (cell := row.cell(column)) == "" and not required:
            return None
        try:
            if _SHEET_ERROR.fullmatch(str(cell)):
                raise ValueError(f"the spreadsheet shows {cell} instead of a value")
            if cell == "":
                raise ValueError("is empty")
            if required or not is_empty(cell):
                return parse(cell)
        except ValueError as error:
            self.refuse(row, column, str(error))
        return None

    def refuse(self, row: Row, column: int | None, cause: str) -> None:
        place = f"{self.grid.place}, row {row.number}"
        if column is not None:
            place += f", column {shown(self.header.cell(column) or column + 1)}"
        self.problems.append((row.number, f"{place}: {cause}"))

    def warn(self, text: str) -> None:
        self.source.warn(f"{self.grid.place}: {text}")

    def unused(self) -> Mapping[int, Cell]:
        """The titles of the columns that are not read, and that the user has not set aside."""
        known = {*self.columns.values(), *self.ignored, *self.also_used}
        return {at: cell for at, cell in enumerate(self.header.cells) if cell and at not in known}

    def name_unused(self) -> None:
        if unused := self.unused():
            self.warn(f"columns that are not used: {listed(map(repr, unused.values()), _WIDEST)}")

    def finish(self, *, with_rows: bool = True) -> None:
        """Raise all that was refused, in the order of the rows; or only what spoils every row."""
        problems = [
            text
            for number, text in sorted(self.problems, key=lambda problem: problem[0])
            if with_rows or number <= self.header.number
        ]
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


def step_name(cell: Cell) -> str:
    """On one line. Step 20.0 is step 20, as a column with gaps is often written."""
    text = " ".join(normalize("NFKC", cell).split()) if isinstance(cell, str) else cell
    return re.sub(r"^(\d+)[.,]0$", r"\1", cell_id(text))


def code_of(name: str) -> str:
    """Odoo shows a product as "[code] name"."""
    coded = _CODE_AND_NAME.search(name)
    return coded[1] if coded else name


def listed(things: Iterable[object], most: int = _LISTED) -> str:
    """For a message: the first few, and how many more."""
    texts = [str(thing) for thing in things]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def rows_named(numbers: Collection[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def _titled(row: Row, title: str) -> list[int]:
    """The columns of exactly this title, or else those that differ only in their spelling."""
    cells = [(column, cell) for column, cell in enumerate(row.cells) if cell != ""]
    exact = [column for column, cell in cells if str(cell).casefold() == title.casefold()]
    key = header_key(title)
    return exact or [column for column, cell in cells if key and header_key(cell) == key]
