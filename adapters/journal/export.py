"""The journal as a log: the accepted events, and between them records that make a replay exact."""

import json
import sqlite3
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from shopwolf.adapters.journal import states
from shopwolf.adapters.journal.encoding import encode, unpack
from shopwolf.adapters.journal.opening import reading
from shopwolf.adapters.journal.records import Head, stored_shop
from shopwolf.adapters.journal.schema import MIGRATIONS
from shopwolf.config.shop import Shop
from shopwolf.config.times import format_time

START = "journal.start"
STEP = "journal.step"
SHOP = "journal.shop"
SET_ASIDE = "journal.set_aside"

_NO_END = 2**63 - 1

Line = dict[str, Any]


def export(path: Path) -> Iterator[bytes]:
    """The lines of the log, each with its line end."""
    with reading(path) as connection:
        for line in _lines(connection):
            yield encode(line) + b"\n"


def _lines(connection: sqlite3.Connection) -> Iterator[Line]:
    *position, state = connection.execute(
        "SELECT step, time, shop, last_event, state FROM states ORDER BY step LIMIT 1"
    ).fetchone()
    before, upgraded = Head(*position), states.upgraded_at(connection)
    shop = stored_shop(connection, before.shop)
    yield {
        "type": START,
        "version": version("shopwolf"),
        "format": len(MIGRATIONS),
        "shop": shop,
        "state": unpack(state),
    }
    for *position, how in connection.execute(
        "SELECT id, time, shop, last_event, record FROM steps WHERE id > ? ORDER BY id",
        (before.step,),
    ):
        head = Head(*position)
        yield from _events(connection, before.last_event, head.last_event, shop)
        record: Line = {"type": STEP, "time": format_time(head.time, shop.zone)}
        if head.shop != before.shop:
            shop = stored_shop(connection, head.shop)
            record |= {"type": SHOP, "shop": shop}
        yield record | json.loads(how or "{}")
        if head.step == upgraded:
            query = "SELECT state FROM states WHERE step = ?"
            (state,) = connection.execute(query, (upgraded,)).fetchone()
            yield {"type": STEP, "time": record["time"], "state": unpack(state)}
        before = head
    yield from _events(connection, before.last_event, _NO_END, shop)


def _events(connection: sqlite3.Connection, after: int, last: int, shop: Shop) -> Iterator[Line]:
    for received, text, fault in connection.execute(
        "SELECT received, event, fault FROM events WHERE id > ? AND id <= ? ORDER BY id",
        (after, last),
    ):
        event = json.loads(text) | {"received": format_time(received, shop.zone)}
        if fault is None:
            yield event
        else:
            yield {"type": SET_ASIDE, "fault": json.loads(fault), "event": event}
