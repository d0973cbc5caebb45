"""A table of orders, one a row."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

from shopwolf.adapters.files.grids import Cell, Row, read_grids
from shopwolf.adapters.files.headers import (
    PRODUCT,
    candidates,
    find_header,
    header_key,
    header_note,
)
from shopwolf.adapters.files.numbers import plain_number
from shopwolf.adapters.files.table import Table, cell_id, is_empty
from shopwolf.adapters.inputs.field_maps import product_name
from shopwolf.config.dates import DateOrder, infer_order
from shopwolf.config.shop import ShopFile
from shopwolf.config.times import HOUR, format_time, parse_duration, parse_time
from shopwolf.config.values import exact_number, nearest, parse_priority, parse_quantity

_REQUIRED = ("order", "product", "quantity")
_COLUMNS = {
    "order": (
        *("workorder", "salesorder", "productionorder", "manufacturingorder", "job"),
        *("auftrag", "auftrags", "reference", "id"),
    ),
    "product": (*PRODUCT, "itemtomanufacture"),
    "quantity": (
        *("qty", "pieces", "pcs", "orderqty", "orderquantity", "productqty", "qtytomanufacture"),
        *("quantitytoproduce", "menge", "stückzahl", "anzahl"),
    ),
    "due": (
        *("duedate", "datedue", "dueby", "dueon", "dueat", "deadline", "datedeadline", "delivery"),
        *("deliverydate", "expecteddeliverydate", "termin", "liefertermin", "fällig"),
    ),
    "due_time": ("timedue", "deliverytime"),
    "due_in": (),
    "release_time": (),
    "release": ("releasedate", "earlieststart", "freigabe"),
    "priority": ("prio", "priorität"),
}
_SERIAL_DAYS = range(36_526, 109_575)  # how spreadsheets count the years 2000 to 2199


def read_order_table(
    data: bytes, path: Path, shop: ShopFile, fault_of: Callable[[dict[str, Any]], str | None]
) -> list[dict[str, Any]]:
    """The rows as `order.inserted` events. `fault_of` says why the daemon would refuse one."""
    grids = read_grids(data, path, shop.products, shop.tables.encoding)
    table = Table(*find_header(grids, path, _rate), _COLUMNS)
    table.require(*_REQUIRED)
    _join_times_of_day(table)
    _check_unread_columns(table)
    parsers = _parsers(table, shop)
    orders, first_rows = [], dict[str, int]()
    for row in table.rows:
        faults = len(table.problems)
        values = {
            field: table.read(row, column, parsers[field], required=field in _REQUIRED)
            for field, column in table.columns.items()
        }
        order = {"type": "order.inserted", **{k: v for k, v in values.items() if v is not None}}
        if (
            "order" in order
            and (first := first_rows.setdefault(order["order"], row.number)) != row.number
        ):
            table.refuse(row, table.columns["order"], f"{order['order']!r} is in row {first} too")
        if len(table.problems) == faults and (fault := fault_of(order)):
            field, _, cause = fault.partition(": ")
            table.refuse(row, table.columns.get(field), cause if field in table.columns else fault)
        orders.append(order)
    table.finish()
    return orders


def _rate(row: Row) -> tuple[bool, int]:
    fields = candidates(row, _COLUMNS)
    return all(field in fields for field in _REQUIRED), len(fields)


def _join_times_of_day(table: Table) -> None:
    """Some exports put the date and the time of day in two columns."""
    for field in ("due", "release"):
        clock = table.columns.pop(f"{field}_time", None)
        if clock is None or (day := table.columns.setdefault(field, clock)) == clock:
            continue
        for row in table.rows:
            if not (is_empty(row.cell(day)) or is_empty(row.cell(clock))):
                row.cells[day] = f"{row.cell(day)} {row.cell(clock)}"


def _check_unread_columns(table: Table) -> None:
    """Dates in a column that is not recognised would be dropped without a word."""
    absent = {
        word: field
        for field in ("due", "release", "priority")
        if field not in table.columns
        for word in (field, *_COLUMNS[field])
    }
    unread = [
        (column, title)
        for column, title in enumerate(table.header.cells)
        if title != "" and column not in table.columns.values()
    ]
    for column, title in unread:
        if alike := get_close_matches(header_key(title), absent, n=1, cutoff=0.85):
            cause = f"is not a known column; did you mean {absent[alike[0]]!r}? Rename it"
            table.refuse(table.header, column, cause)
    if unread and not table.problems and not table.columns.keys() & {"due", "due_in"}:
        titles = ", ".join(repr(title) for _, title in unread)
        table.warn(f"no column is called 'due', so no order has a due date; not read: {titles}")


def _parsers(table: Table, shop: ShopFile) -> dict[str, Callable[[Cell], Any]]:
    columns = table.columns.get
    mark = shop.tables.decimal_mark or table.decimal_mark(
        map(columns, ("quantity", "priority", "due_in"))
    )
    dates = table.cells(map(columns, ("due", "release")))
    instant = partial(_instant, shop=shop, order=shop.date_order or infer_order(map(str, dates)))
    unit = header_note(table.header.cell(columns("due_in")))
    return {
        "order": cell_id,
        "product": partial(_product, shop=shop),
        "quantity": lambda cell: parse_quantity(plain_number(cell, mark)),
        "priority": lambda cell: parse_priority(plain_number(cell, mark)),
        "due": partial(instant, end_of_day=True),
        "due_in": lambda cell: _span(plain_number(cell, mark), unit),
        "release": partial(instant, end_of_day=False),
    }


def _product(cell: Cell, shop: ShopFile) -> str:
    """Checked here too, so that a row's unknown product is reported with its other faults."""
    name = product_name(cell_id(cell), shop.products)
    if name not in shop.products:
        raise ValueError(f"the shop has no product {name!r}{nearest(name, shop.products)}")
    return name


def _span(cell: Cell, unit: str) -> str:
    bare = exact_number(cell) is not None
    return f"{parse_duration(f'{cell}{unit}' if bare else cell, HOUR)}s"


def _instant(cell: Cell, shop: ShopFile, order: DateOrder | None, end_of_day: bool) -> str:
    if (number := exact_number(cell)) is not None and int(number) in _SERIAL_DAYS:
        raise ValueError(f"{cell} looks like a spreadsheet's day count; format the column as dates")
    seconds = parse_time(cell, shop.zone, end_of_day=end_of_day, date_order=order)
    return format_time(seconds, shop.zone)
