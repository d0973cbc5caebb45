"""The cells of an xlsx, xls or ods workbook, as the planner sees them.

Values alone would mislead: an error or an uncomputed formula would pass as empty, an id would
lose the zeros of its number format, and a date could not be told from its midnight.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from io import BytesIO, StringIO
from typing import Any, NamedTuple
from zipfile import ZipFile

from shopwolf.adapters.files.tables.cells import Cell, Grid, Row
from shopwolf.config import limits
from shopwolf.config.errors import InputError
from shopwolf.config.values import trim

_ZIP_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_UNCOMPUTED = "#UNCOMPUTED FORMULA"
_ZERO_PADDED = re.compile(r"00+")
# In a number format: quoted and escaped letters, and tags such as [$-en-US] or [Red].
_LITERALS = re.compile(r'"[^"]*"|[\\_].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_SHOWS_CLOCK = re.compile(r"[hs]", re.IGNORECASE)


class _Sheet(NamedTuple):
    """Rows and columns count from 1. A merged area is its first and last row, then column."""

    title: str
    hidden: bool
    cells: Iterable[tuple[int, int, Cell]]
    merged: Iterable[tuple[int, int, int, int]] = ()


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_MARK, _XLS_MARK))


def read_sheets(data: bytes, name: str) -> list[Grid]:
    try:
        sheets = _xls(data) if data.startswith(_XLS_MARK) else _zipped(data)
        return [
            Grid(f"{name}, sheet {one.title!r}", _rows(one), sheet=one.title, hidden=one.hidden)
            for one in sheets
        ]
    except Exception as error:  # the libraries pass on whatever their zip and XML readers raise
        raise InputError(
            f"{name}: cannot be read as an xlsx, xls or ods workbook ({error}); "
            "save it as xlsx, without a password"
        ) from error


def _zipped(data: bytes) -> Iterator[_Sheet]:
    with ZipFile(BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise ValueError(f"it unpacks to more than {limits.WORKBOOK_BYTES} bytes")
        if "content.xml" in archive.namelist():
            return _ods(_with_errors_shown(archive))
        parts = (archive.read(name) for name in archive.namelist() if "sheets/" in name)
        return _xlsx(data, computes=any(re.search(rb"<(\w+:)?f[ >]", part) for part in parts))


def _xlsx(data: bytes, computes: bool) -> Iterator[_Sheet]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions that we skip
        values = load_workbook(BytesIO(data), data_only=True)
        formulas = load_workbook(BytesIO(data)) if computes else values
    for sheet in values.worksheets:
        merged = [(a.min_row, a.max_row, a.min_col, a.max_col) for a in sheet.merged_cells.ranges]
        cells = _xlsx_cells(sheet, formulas[sheet.title])
        yield _Sheet(sheet.title, sheet.sheet_state != "visible", cells, merged)


def _xlsx_cells(sheet: Any, formulas: Any) -> Iterator[tuple[int, int, Cell]]:
    # The public `iter_rows` would create every cell up to the last one that has a border.
    for (row, column), cell in sheet._cells.items():
        if cell.value is not None:
            yield row, column, _as_seen(cell.value, cell.number_format)
        elif cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
            yield row, column, _UNCOMPUTED


def _xls(data: bytes) -> Iterator[_Sheet]:
    from xlrd import open_workbook

    book = open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=StringIO()
    )
    for sheet in book.sheets():
        cells = [
            (row, column, _xls_cell(cell, book))
            for row, found in enumerate(sheet.get_rows(), 1)
            for column, cell in enumerate(found, 1)
            if cell.value != ""
        ]
        merged = [(top + 1, end, left + 1, right) for top, end, left, right in sheet.merged_cells]
        yield _Sheet(sheet.name, bool(sheet.visibility), cells, merged)


def _xls_cell(cell: Any, book: Any) -> Cell:
    import xlrd

    value, style = cell.value, book.format_map.get(book.xf_list[cell.xf_index].format_key)
    number_format = (style and style.format_str) or ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code[value]
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_DATE and "[h" in number_format.lower():
        value = timedelta(seconds=round(value * timedelta(days=1).total_seconds(), 3))
    elif cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(value, book.datemode)
        value = moment.time() if value < 1 else moment
    return _as_seen(value, number_format)


def _with_errors_shown(ods: ZipFile) -> bytes:
    """LibreOffice gives an error an empty value, which would hide its text, such as #N/A."""
    with ZipFile(file := BytesIO(), "w") as copy:
        for name in ods.namelist():
            copy.writestr(name, ods.read(name).replace(b' office:string-value=""', b""))
    return file.getvalue()


def _ods(data: bytes) -> Iterator[_Sheet]:
    """The library gives no number formats, so a cell counts by its value."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(BytesIO(data))
    for sheet in book.sheets_metadata:
        rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        cells = [
            (row, column, _as_seen(value, ""))
            for row, values in enumerate(rows, 1)
            for column, value in enumerate(values, 1)
            if value != ""
        ]
        yield _Sheet(sheet.name, sheet.visible != SheetVisibleEnum.Visible, cells)


def _rows(sheet: _Sheet) -> list[Row]:
    found: defaultdict[int, dict[int, Cell]] = defaultdict(dict)
    for row, column, cell in sheet.cells:
        found[row][column] = cell
    for top, bottom, left, right in sheet.merged:
        # A merged cell holds for each of its rows, and a number for each of its columns too.
        value = found.get(top, {}).get(left, "")
        columns = range(left, (left if isinstance(value, str) else right) + 1)
        for row in filter(found.__contains__, range(top, bottom + 1)):
            found[row].update(dict.fromkeys(columns, value))
    return [
        Row(number, [cells.get(column, "") for column in range(1, max(cells) + 1)])
        for number, cells in sorted(found.items())
        if any(cell != "" for cell in cells.values())
    ]


def _as_seen(value: object, number_format: str) -> Cell:
    if isinstance(value, datetime):
        moment = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        shown = _LITERALS.sub("", number_format.partition(";")[0])
        has_clock = _SHOWS_CLOCK.search(shown) if shown else moment.time() != time()
        return (moment if has_clock else moment.date()).isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return trim(str(value))
    if value % 1 == 0 and _ZERO_PADDED.fullmatch(number_format):
        return str(int(value)).zfill(len(number_format))
    # Excel keeps 15 digits; more are binary noise that would spoil a whole number.
    number = float(f"{value:.15g}") if isinstance(value, float) else value
    return int(number) if abs(number) < 10**15 and number % 1 == 0 else number
