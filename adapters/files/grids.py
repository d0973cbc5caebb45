"""The cells of a CSV, TSV or xlsx file, before it is known where the table lies in them."""

import csv
import re
from collections.abc import Collection
from io import StringIO
from pathlib import Path
from typing import NamedTuple

from shopwolf.adapters.files.text import as_text
from shopwolf.config.errors import InputError
from shopwolf.config.values import trim

# A number is a workbook's own, and needs no decimal mark to be understood.
Cell = str | int | float

ZIP_MARK = b"PK\x03\x04"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^" \n])"?[,;\t ]*\n', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def cell(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Grid(NamedTuple):
    """A sheet, or one way to split a text: its rows that are not empty, up to any `fault`."""

    place: str
    rows: list[Row]
    separator: str | None = None
    fault: str | None = None


def read_grids(data: bytes, path: Path, names: Collection[str], encoding: str | None) -> list[Grid]:
    """A workbook's visible sheets, or a text as split by each separator that it might use."""
    if data.startswith(ZIP_MARK):
        from shopwolf.adapters.files.workbooks import read_sheets

        return read_sheets(data, path)
    if data.startswith(_OLD_EXCEL_MARK):
        raise InputError(f"{path}: is an old .xls workbook or has a password; save it as xlsx")
    text = as_text(data, path, names, encoding)
    if stated := _SEPARATOR_LINE.match(text):
        return [_split("\n" + text[stated.end() :], stated[1], path)]
    return [_split(text, separator, path) for separator in _SEPARATORS]


def _split(text: str, separator: str, path: Path) -> Grid:
    """Strictly, because a stray quote would otherwise swallow the rows below it."""
    rows: list[Row] = []
    text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text)
    reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, fields in enumerate(reader, 1):
            if any(cells := [_clean(field) for field in fields]):
                rows.append(Row(number, list(cells)))
    except csv.Error as error:
        fault = f"{path}, row {number + 1}: a quotation mark is stray or never closed ({error})"
        return Grid(str(path), rows, separator, fault)
    return Grid(str(path), rows, separator)


def _clean(field: str) -> str:
    """Exports write ="0012" so that Excel keeps the zeros."""
    forced = _FORCED_TEXT.fullmatch(field)
    return trim(forced[1] if forced else field)
