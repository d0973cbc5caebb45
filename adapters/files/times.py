"""Processing times from a table: long (a row for each time) or wide (a column for each machine)."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from shopwolf.adapters.files.grids import Cell, Row, read_grids
from shopwolf.adapters.files.headers import PRODUCT, candidates, find_header, header_key
from shopwolf.adapters.files.numbers import plain_number
from shopwolf.adapters.files.table import Table, cell_id
from shopwolf.adapters.files.text import read_bytes
from shopwolf.adapters.files.time_columns import Stages, TimeColumn, place_of, spelled, time_columns
from shopwolf.config.sources import DecimalMark, TableSettings
from shopwolf.config.times import UNITS, parse_seconds
from shopwolf.config.values import exact_number, parse_number, parse_quantity

_TIME = ("time", "duration", "piecetime", "processingtime", "cycletime", "runtime", "timeperpiece")
_COLUMNS = {
    "product": (*PRODUCT, "job"),
    "stage": ("operation", "process", "arbeitsgang"),
    "machine": ("resource", "workstation", "workcenter", "workcentre", "maschine"),
    "time": (
        *(f"{word}{unit}" for word in (*_TIME, "zeit") for unit in ("", *UNITS)),
        *("seconds", "minutes", "hours"),
    ),
    "step": ("sequence", "seq"),
    "batch_size": ("lotsize", "losgrösse"),
    "family": ("productfamily", "familie"),
}


class PieceTime(NamedTuple):
    """One time of the table. A bare `time` counts in the shop's unit; text carries its own."""

    product: str
    stage: str | None
    machine: str | None
    time: Decimal | str
    step: float | None
    details: dict[str, Any]


def read_times(
    path: Path, settings: TableSettings, stages: Stages | None = None, known: Collection[str] = ()
) -> list[PieceTime]:
    """Read the times, and check their names against `stages` if the shop has them already."""
    places = [name for stage, machines in (stages or {}).items() for name in (stage, *machines)]
    grids = read_grids(read_bytes(path), path, [*places, *known], settings.encoding)
    grid, position = find_header(grids, path, partial(_rate, places={*map(header_key, places)}))
    table = Table(grid, position, _COLUMNS)
    table.require("product", *(["time"] if "machine" in table.columns else []))
    columns = time_columns(table, grid.rows[position - 1] if position else None, stages)
    mark = settings.decimal_mark or table.decimal_mark(column.position for column in columns)
    found: dict[tuple[str, str | None, str | None], tuple[Row, PieceTime]] = {}
    details: dict[str, dict[str, Any]] = {}
    last_rows = {}
    for row in table.rows:
        if product := table.read(row, table.columns["product"], cell_id, required=True):
            last_rows[product] = row
            _add_details(table, row, details.setdefault(product, {}), mark)
            for column, entry in _row_times(table, row, columns, mark, stages):
                entry = entry._replace(product=product, details=details[product])
                first_row, first = found.setdefault(entry[:3], (row, entry))
                if first.time != entry.time:
                    table.refuse(row, column, f"row {first_row.number} gives another time for this")
    timed = {entry.product for _, entry in found.values() if entry.time}
    for product in () if table.problems else last_rows.keys() - timed:
        table.refuse(last_rows[product], None, f"no machine has a time for {product!r}")
    table.finish()
    return [entry for _, entry in found.values()]


def as_products(times: list[PieceTime]) -> dict[str, Any]:
    """The times as the shop file's `products` table."""
    products: dict[str, Any] = {}
    for entry in times:
        product = products.setdefault(entry.product, {**entry.details, "times": {}})
        product["times"][entry.machine or entry.stage] = entry.time
    return products


def _rate(row: Row, places: Collection[str]) -> tuple[bool, int]:
    fields = candidates(row, _COLUMNS)
    named = sum(header_key(cell) in places for cell in row.cells if cell != "")
    # A sheet of orders has a product column too, and no machine is called Quantity.
    orders = any(re.search("quantity|qty|menge", header_key(cell)) for cell in row.cells)
    wide = named > 0 if places else not orders and sum(cell != "" for cell in row.cells) > 1
    return "product" in fields and ("time" in fields or wide), len(fields) + named


def _add_details(table: Table, row: Row, details: dict[str, Any], mark: DecimalMark | None) -> None:
    parsers = {
        "batch_size": lambda cell: parse_quantity(plain_number(cell, mark)),
        "family": cell_id,
    }
    for field, parse in parsers.items():
        value = table.read(row, table.columns.get(field), parse)
        if value is not None and details.setdefault(field, value) != value:
            cause = f"an earlier row gives this product {details[field]!r}"
            table.refuse(row, table.columns[field], cause)


def _row_times(
    table: Table,
    row: Row,
    columns: list[TimeColumn],
    mark: DecimalMark | None,
    stages: Stages | None,
) -> Iterator[tuple[int, PieceTime]]:
    faults = len(table.problems)
    stage = table.read(row, table.columns.get("stage"), partial(_stage, stages=stages))
    machine = table.read(row, table.columns.get("machine"), cell_id)
    step = table.read(row, table.columns.get("step"), parse_number)
    named = len(table.problems) == faults
    for column in columns:
        time = table.read(row, column.position, partial(_piece_time, unit=column.unit, mark=mark))
        if time is None or not named:
            continue
        try:
            place = place_of(column.stage or stage, column.machine or machine, stages)
        except ValueError as error:
            table.refuse(row, table.columns.get("machine", table.columns.get("stage")), str(error))
        else:
            yield column.position, PieceTime("", *place, time, step, {})


def _stage(cell: Cell, stages: Stages | None) -> str:
    return spelled(cell_id(cell), list(stages), "stage") if stages else cell_id(cell)


def _piece_time(cell: Cell, unit: str, mark: DecimalMark | None) -> Decimal | str:
    plain = plain_number(cell, mark)
    if not parse_seconds(plain, 1):
        return Decimal(0)
    if (number := exact_number(plain)) is None:
        return str(plain)
    return f"{number.normalize():f}{unit}" if unit else number
