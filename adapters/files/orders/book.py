"""Tables of orders and lists of work in progress, joined into one order book."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from shopwolf.adapters.files.orders.columns import open_progress
from shopwolf.adapters.files.orders.json_events import is_json
from shopwolf.adapters.files.orders.progress import read_progress
from shopwolf.adapters.files.orders.rows import OrderRow, read_order_table
from shopwolf.adapters.files.tables.source import Source
from shopwolf.adapters.files.tables.table import Table
from shopwolf.config.errors import InputError
from shopwolf.config.routes import Route
from shopwolf.config.shop import Shop


class Book(NamedTuple):
    """Only a book that `is_whole` shows that an order is absent."""

    rows: list[OrderRow]
    is_whole: bool


def read_book(sources: Sequence[Source], shop: Shop, routes: Mapping[str, Route], now: int) -> Book:
    """`routes` are those of the daemon's open orders."""
    rows: list[OrderRow] = []
    lists: list[Table] = []
    for source in sources:
        if is_json(source):
            raise InputError(f"{source.name}: is JSON, and only a table can be the order book")
        found = _read(source, shop, {row.order for row in rows}, now)
        if isinstance(found, Table):
            lists.append(found)
        else:
            rows += found
    book = Book(rows, is_whole=bool(rows))
    for table in lists:
        _add_progress(book, table, shop, routes)
    return book


def _read(source: Source, shop: Shop, earlier: set[str | None], now: int) -> list[OrderRow] | Table:
    """It is work in progress if it names steps, and is no order table or repeats an earlier one."""
    warnings: list[str] = []
    try:
        table, rows = read_order_table(replace(source, warn=warnings.append), shop, now)
        table.finish(with_rows=False)
        if repeated := [row.order for row in rows if row.order and row.order in earlier]:
            raise InputError(f"{source.name}: {repeated[0]!r} is in an earlier table too")
    except InputError as refusal:
        try:
            progress = open_progress(source, shop)
            progress.finish(with_rows=False)
        except InputError:
            raise refusal from None
        return progress
    for warning in warnings:
        source.warn(warning)
    return rows


def _add_progress(book: Book, table: Table, shop: Shop, routes: Mapping[str, Route]) -> None:
    rows = {row.order: row for row in book.rows if row.order}
    own = {name: shop.routes.get(row.fields.get("product", "")) for name, row in rows.items()}
    routes = {name: route for name, route in own.items() if route} | {
        name: route for name, route in routes.items() if name in rows or not book.is_whole
    }
    for name, progress in read_progress(table, routes).items():
        if (row := rows.get(name)) is None:
            book.rows.append(row := OrderRow(0, name))
        steps = routes[name].steps
        row.faults += progress.faults
        row.done = max(row.done, progress.done or 0)
        if progress.position == len(steps) or row.done >= (
            row.fields.get("quantity") or row.done + 1
        ):
            row.status = "done" if row.is_live else row.status
        elif progress.position:
            row.fields["at_step"] = steps[progress.position].name
