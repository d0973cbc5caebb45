"""The cells of a text file: CSV, TSV, or a printed list with bars between its columns."""

import csv
import re
from io import StringIO

from shopwolf.adapters.files.tables.cells import Grid, Row
from shopwolf.config.values import trim

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^" \n])"?[,;\t ]*\n', re.IGNORECASE)
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def split_text(text: str, name: str) -> list[Grid]:
    """The text as split by each separator that it might use."""
    if stated := _SEPARATOR_LINE.match(text):
        return [_split("\n" + text[stated.end() :], stated[1], name)]
    return [_split(text, one, name) for one in _SEPARATORS if one in text or one == ","]


def _split(text: str, separator: str, name: str) -> Grid:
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
        fault = f"{name}, row {number + 1}: a quotation mark is stray or never closed ({error})"
        return Grid(name, rows, separator, fault)
    return Grid(name, rows, separator)


def _clean(field: str) -> str:
    """Exports write ="0012" so that Excel keeps the zeros."""
    forced = _FORCED_TEXT.fullmatch(field)
    return trim(forced[1] if forced else field)
