"""The rows of an order table, each as what it says of its order."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from shopwolf.adapters.files.orders import words
from shopwolf.adapters.files.orders.checks import INSERTED, fault_of
from shopwolf.adapters.files.orders.columns import DONE, REQUIRED, open_orders
from shopwolf.adapters.files.orders.statuses import StatusReader
from shopwolf.adapters.files.tables.cells import Cell, Row
from shopwolf.adapters.files.tables.dates import DateReader, day_of_midnight
from shopwolf.adapters.files.tables.headers import header_key, header_note
from shopwolf.adapters.files.tables.numbers import infer_mark, plain_number
from shopwolf.adapters.files.tables.source import Source
from shopwolf.adapters.files.tables.table import Table, cell_id, code_of, listed
from shopwolf.config.shop import Shop
from shopwolf.config.tables import DecimalMark, Status
from shopwolf.config.times import HOUR, format_time, parse_duration, parse_time
from shopwolf.config.values import exact_number, parse_priority, parse_quantity

_SERIAL_DAYS = range(36_526, 109_575)  # how spreadsheets count the years 2000 to 2199
_THOUSANDS_OR_NOT = re.compile(r"[1-9]\d{0,2}\.\d{3}")
# How SAP, SQL Server and .NET write that there is no date.
_NO_DATE = re.compile(
    r"(00[./]00[./]0000|\d\d?[./]\d\d?[./](9999|1753|0001)|(9999|1753|0001)-\d\d-\d\d)([ T].*)?"
    r"|99991231"
)
_STARRED = {"0": 1.0, "1": 5.0}  # Odoo's priority


@dataclass
class OrderRow:
    """`fields` are those of `order.inserted`, with the whole quantity; None is an empty cell."""

    number: int
    order: str | None
    status: Status = "open"
    fields: dict[str, Any] = field(default_factory=dict)
    done: int = 0
    faults: list[str] = field(default_factory=list)
    has_status: bool = False
    is_nameless: bool = False
    is_rest: bool = False  # the quantity is what is still open, of a whole that is not told

    @property
    def is_live(self) -> bool:
        return self.status in ("open", "held")

    def insertion(self) -> dict[str, Any]:
        """The event for the pieces that are still to be made."""
        given = {key: value for key, value in self.fields.items() if value is not None}
        event = {"type": INSERTED, "order": self.order, **given}
        event["quantity"] -= self.done
        return event | ({"hold": True} if self.status == "held" else {})


class OrderTable(NamedTuple):
    table: Table
    rows: list[OrderRow]


def read_order_table(source: Source, shop: Shop, now: int) -> OrderTable:
    """A fault of the header is raised. That of a row is noted there, and in the table."""
    products = words.Products(shop.products)
    table = open_orders(source, shop, products)
    parsers, statuses = _parsers(table, shop, products), StatusReader(table)
    _drop_sums(table, parsers["quantity"])
    rows, first_rows, misfits = [], dict[str, int](), table.refused
    for row in table.rows:
        order = OrderRow(row.number, order_id(table, row), statuses.read(row))
        order.has_status = statuses.shows_holds
        order.is_nameless = order.order is None or row.number in misfits
        rows.append(order)
        if order.order and (first := first_rows.setdefault(order.order, row.number)) != row.number:
            cause = f"{order.order!r} is in row {first} too; --column line=HEADER tells lines apart"
            table.refuse(row, table.columns["order"], cause)
        if order.is_live and row.number not in misfits:
            _fill(order, row, table, parsers, shop, now)
    statuses.tell()
    units = {*map(str, table.values(table.columns.get("unit")))}
    if others := sorted(unit for unit in units if not words.is_piece(unit)):
        table.warn(f"quantities in {listed(map(repr, others))} are taken as they stand, as pieces")
    by_number = {order.number: order for order in rows}
    for number, text in table.problems:
        by_number[number].faults.append(text)
    return OrderTable(table, rows)


def order_id(table: Table, row: Row) -> str | None:
    """Line 10 of SO-1 is the order SO-1/10."""
    order = table.read(row, table.columns["order"], cell_id, required=True)
    line = table.read(row, table.columns.get("line"), lambda cell: code_of(cell_id(cell)))
    return f"{order}/{line}" if order and line else order


def _fill(
    order: OrderRow, row: Row, table: Table, parsers: dict[str, Any], shop: Shop, now: int
) -> None:
    faults, columns = len(table.problems), table.columns
    order.is_rest = columns.get("open") == columns["quantity"]
    rest = table.read(row, columns.get("open"), parsers["done"])
    if rest == 0:
        order.status = "done"
        return
    for name, parse in parsers.items():
        if name in columns:
            order.fields[name] = table.read(row, columns[name], parse, required=name in REQUIRED)
    order.done = max(order.fields.pop(name, None) or 0 for name in DONE)
    if rest and order.fields["quantity"]:
        order.done = max(0, order.fields["quantity"] - rest)
    if route := shop.routes.get(order.fields["product"]):
        at = table.read(row, columns.get("at_step"), partial(words.step_position, route=route))
        order.fields |= {"at_step": route.steps[at].name} if at else {}
    if len(table.problems) > faults or order.order is None:
        return
    if order.done >= order.fields["quantity"]:
        order.status = "done"
    elif fault := fault_of(order.insertion(), shop, now):
        name, _, cause = fault.partition(": ")
        table.refuse(row, columns.get(name), cause if name in columns else fault)


def _drop_sums(table: Table, quantity: Callable[[Cell], int]) -> None:
    """A row with no order and no product, whose quantity is that of the rows above it."""
    kept, total, since_last = [], 0, 0
    for row in table.rows:
        order, product, cell = (row.cell(table.columns[name]) for name in REQUIRED)
        try:
            pieces = quantity(cell)
        except ValueError:
            pieces = 0
        if order == product == "" and pieces and pieces in (total, since_last):
            since_last = 0
        else:
            kept.append(row)
            total, since_last = total + pieces, since_last + pieces
    table.rows = kept


def _parsers(table: Table, shop: Shop, products: words.Products) -> dict[str, Any]:
    columns = table.columns.get
    mark = table.decimal_mark(map(columns, ("quantity", "open", *DONE, "priority", "due_in")))
    counts = mark or _mark_of_counts(table)
    mark = mark or ("." if table.grid.separator == "," else None)
    _drop_midnights(table)
    dates = DateReader(table.values(columns("due"), columns("release")), shop.date_order)
    instant = partial(_instant, shop=shop, dates=dates)
    unit = header_note(table.header.cell(columns("due_in")))
    priorities = {str(cell) for cell in table.values(columns("priority"))}
    weights = _STARRED if "0" in priorities and priorities <= _STARRED.keys() else {}
    weights = weights | table.source.settings.priorities
    return {
        "product": products.read,
        "quantity": lambda cell: parse_quantity(words.count_of(cell, counts)),
        **dict.fromkeys(DONE, partial(pieces_done, mark=counts)),
        "due": partial(instant, end_of_day=True),
        "due_in": lambda cell: _span(plain_number(cell, mark), unit),
        "release": partial(instant, end_of_day=False),
        "priority": lambda c: parse_priority(plain_number(words.priority_of(c, weights), mark)),
        "label": words.text_of,
        "customer": words.text_of,
    }


def _drop_midnights(table: Table) -> None:
    """A database gives each date the time 00:00:00, which would make it due a day early."""
    column = table.columns.get("due")
    days = {cell: day_of_midnight(cell) for cell in table.values(column)}
    title = table.header.cell(column)
    if column is not None and days and all(days.values()) and "date" in header_key(title):
        table.warn(f"{title!r} has only the time 00:00:00, so each order is due by its day's end")
        for row in table.rows:
            row.put(column, days.get(row.cell(column)) or "")


def _mark_of_counts(table: Table) -> DecimalMark | None:
    """Between commas, 80.000 is 80 only if every quantity has such decimals."""
    counts = [words.without_unit(cell) for cell in table.values(table.columns["quantity"])]
    if len(proven := infer_mark(counts)) == 1:
        return proven.pop()
    doubtful = [cell for cell in counts if _THOUSANDS_OR_NOT.fullmatch(str(cell))]
    if table.grid.separator != "," or (doubtful and any("." not in str(one) for one in counts)):
        return None
    if doubtful:
        table.warn(
            f"the quantity {doubtful[0]} is read as {float(doubtful[0]):g}; if its point groups "
            'thousands, set decimal_mark = "," under [tables] in the shop file'
        )
    return "."


def pieces_done(cell: Cell, mark: DecimalMark | None) -> int:
    count = words.count_of(cell, mark)
    return 0 if exact_number(count) == 0 else parse_quantity(count)


def _span(cell: Cell, unit: str) -> str:
    bare = exact_number(cell) is not None
    return f"{parse_duration(f'{cell}{unit}' if bare else cell, HOUR)}s"


def _instant(cell: Cell, shop: Shop, dates: DateReader, end_of_day: bool) -> str | None:
    if (number := exact_number(cell)) is not None and int(number) in _SERIAL_DAYS:
        raise ValueError(f"{cell} looks like a spreadsheet's day count; format the column as dates")
    if _NO_DATE.fullmatch(str(cell)):
        return None
    seconds = parse_time(
        dates.usual(cell), shop.zone, end_of_day=end_of_day, date_order=dates.order
    )
    return format_time(seconds, shop.zone)
