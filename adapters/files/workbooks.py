"""The cells of an xlsx workbook, as the planner sees them.

Values alone would mislead: an error or an uncomputed formula would pass as empty, an id would
lose the zeros of its number format, and a date could not be told from its midnight.
"""

import re
import warnings
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.styles.numbers import is_datetime

from shopwolf.adapters.files.grids import Cell, Grid, Row
from shopwolf.config import limits
from shopwolf.config.errors import InputError
from shopwolf.config.values import trim

_UNCOMPUTED = "#UNCOMPUTED FORMULA"
_ZERO_PADDED = re.compile(r"00+")


def read_sheets(data: bytes, path: Path) -> list[Grid]:
    try:
        values, formulas = _load(data)
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path}: cannot be read as an xlsx workbook: {error}") from error
    return [
        Grid(f"{path}, sheet {sheet.title!r}", _rows(sheet, formulas[sheet.title]))
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    ]


def _load(data: bytes) -> tuple[Any, Any]:
    with ZipFile(BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise ValueError(f"it unpacks to more than {limits.WORKBOOK_BYTES} bytes")
        computes = any(
            re.search(rb"<(\w+:)?f[ >]", archive.read(name))
            for name in archive.namelist()
            if "sheets/" in name
        )
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we skip
        values = load_workbook(BytesIO(data), data_only=True)
        return values, load_workbook(BytesIO(data)) if computes else values


def _rows(sheet: Any, formulas: Any) -> list[Row]:
    found: defaultdict[int, dict[int, Cell]] = defaultdict(dict)
    # `iter_rows` would create every cell up to the last one that has so much as a border.
    for (row, column), cell in sheet._cells.items():
        if cell.value is not None:
            found[row][column] = _as_seen(cell.value, cell.number_format)
        elif cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
            found[row][column] = _UNCOMPUTED
    for area in sheet.merged_cells.ranges:
        _spread(area, found)
    return [
        Row(number, [cells.get(column, "") for column in range(1, max(cells) + 1)])
        for number, cells in sorted(found.items())
        if any(cell != "" for cell in cells.values())
    ]


def _spread(area: Any, found: dict[int, dict[int, Cell]]) -> None:
    """A merged cell holds for each of its rows, and a number for each of its columns too."""
    value = found.get(area.min_row, {}).get(area.min_col, "")
    last_column = area.min_col if isinstance(value, str) else area.max_col
    for row in range(area.min_row, area.max_row + 1):
        if row in found:
            found[row].update(dict.fromkeys(range(area.min_col, last_column + 1), value))


def _as_seen(value: object, number_format: str) -> Cell:
    if isinstance(value, datetime):
        moment = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        only_date = moment.time() == time() and is_datetime(number_format.lower()) == "date"
        return (moment.date() if only_date else moment).isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return trim(str(value))
    if value % 1 == 0 and _ZERO_PADDED.fullmatch(number_format):
        return str(int(value)).zfill(len(number_format))
    # Excel keeps 15 digits; more are binary noise that would spoil a whole number.
    return float(f"{value:.15g}") if isinstance(value, float) else value
