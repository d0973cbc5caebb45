"""A file of orders: a table, JSON Lines or JSON. Its content tells which, not its name."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from shopwolf.adapters.files.orders.json_events import is_json, read_json
from shopwolf.adapters.files.orders.rows import read_order_table
from shopwolf.adapters.files.tables.source import Choices, Source
from shopwolf.adapters.files.tables.table import listed
from shopwolf.adapters.files.text import read_bytes
from shopwolf.config.errors import InputError
from shopwolf.config.shop import ShopFile


def read_orders(
    path: Path, shop: ShopFile, now: int, choices: Choices | None = None
) -> list[dict[str, Any]]:
    """The file's events, or an `InputError` that lists every one the daemon would refuse.

    A table gives an `order.inserted` for what is still to be made of each order.
    """
    source = Source(read_bytes(path), str(path), shop.tables, choices or Choices())
    if is_json(source):
        if any(source.choices):
            source.warn(f"{path}: is no table, so --column and --sheet are not used")
        return read_json(source, shop, now)
    table, rows = read_order_table(source, shop, now)
    table.finish()
    left_out = defaultdict(list)
    for row in rows:
        if not row.is_live:
            left_out[row.status].append(row.order)
    for status, orders in left_out.items():
        table.warn(f"left out as {status}: {listed(orders)}")
    if not (events := [row.insertion() for row in rows if row.is_live]):
        raise InputError(f"{table.grid.place}: holds no open orders")
    return events
