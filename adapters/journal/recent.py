"""The latest events and receipts, for someone who looks for a mistake or wants to undo one."""

import json
import sqlite3
from collections.abc import Iterator
from typing import Any

from typing_extensions import TypedDict

from shopwolf.config.shop import Shop
from shopwolf.config.times import format_time
from shopwolf.daemon.messages.documents import Receipt

TROUBLES_KEPT = 100


class RecentEvent(TypedDict):
    """An accepted event with its latest receipt, which is a rejection if a step refused it."""

    received: str
    event: dict[str, Any]
    receipt: Receipt
    retracted: bool


class Trouble(TypedDict):
    """A rejection or a receipt with warnings. A `second` one came when the event was decided."""

    time: str
    type: str | None
    second: bool
    receipt: Receipt


def events(connection: sqlite3.Connection, shop: Shop, since: int) -> Iterator[RecentEvent]:
    """Newest first, so a retraction is met before its target."""
    retracted: set[tuple[str, str | None]] = set()
    for received, text, answer in connection.execute(
        "SELECT received, event, receipt FROM events ORDER BY id DESC"
    ):
        if received < since:
            return
        event = json.loads(text)
        receipt = json.loads(answer) if answer else _unrecorded_receipt(event)
        is_retracted = "id" in event and (str(event["id"]), event.get("source")) in retracted
        holds = receipt["status"] == "accepted" and not is_retracted
        if holds and event["type"] == "event.retracted":
            retracted.add((str(event["target"]), event.get("target_source")))
        yield RecentEvent(
            received=format_time(received, shop.zone),
            event=event,
            receipt=receipt,
            retracted=is_retracted,
        )


def _unrecorded_receipt(event: dict[str, Any]) -> Receipt:
    """Format 1 kept no receipt of an accepted event."""
    return Receipt(
        id=event.get("id"),
        status="accepted",
        reason=None,
        message=f"{event['type']} accepted",
        order=event.get("order"),
        source=event.get("source"),
        warnings=[],
    )


def troubles(connection: sqlite3.Connection, shop: Shop) -> list[Trouble]:
    """Newest first."""
    rows = connection.execute("SELECT time, type, second, receipt FROM troubles ORDER BY id DESC")
    return [
        Trouble(
            time=format_time(time, shop.zone),
            type=kind,
            second=bool(second),
            receipt=json.loads(receipt),
        )
        for time, kind, second, receipt in rows
    ]


def add_trouble(
    connection: sqlite3.Connection, time: int, kind: str | None, receipt: str, *, second: bool
) -> None:
    row = connection.execute(
        "INSERT INTO troubles VALUES (NULL, ?, ?, ?, ?)", (time, kind, second, receipt)
    ).lastrowid
    connection.execute("DELETE FROM troubles WHERE id <= ?", ((row or 0) - TROUBLES_KEPT,))
