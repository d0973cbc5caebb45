"""Reads what a restart needs."""

import json
import sqlite3
from typing import NamedTuple

from shopwolf.adapters.journal.encoding import unpack
from shopwolf.adapters.journal.records import Entry, Head, load_event, stored_shop
from shopwolf.daemon.messages.documents import Decision, PlanDocument
from shopwolf.daemon.state import storage
from shopwolf.daemon.state.state import State

RECENT_DECISIONS = 200


class Restored(NamedTuple):
    """`clock` is the latest time that the clock is known to have shown."""

    state: State
    plan: PlanDocument | None
    decisions: list[Decision]
    undecided: list[Entry]
    clock: int


def restore(connection: sqlite3.Connection) -> Restored:
    *position, packed = connection.execute(
        "SELECT step, time, shop, last_event, state FROM states ORDER BY step DESC LIMIT 1"
    ).fetchone()
    head = Head(*position)
    shop = stored_shop(connection, head.shop)
    latest = dict(connection.execute("SELECT name, value FROM latest"))
    decisions = connection.execute(
        "SELECT decision FROM steps WHERE decision IS NOT NULL ORDER BY id DESC LIMIT ?",
        (RECENT_DECISIONS,),
    ).fetchall()
    events = connection.execute(
        "SELECT id, event FROM events WHERE id > ? AND fault IS NULL ORDER BY id",
        (head.last_event,),
    )
    return Restored(
        state=storage.load(unpack(packed), shop),
        plan=unpack(latest["plan"]) if "plan" in latest else None,
        decisions=[json.loads(decision) for (decision,) in reversed(decisions)],
        undecided=[Entry(number, load_event(json.loads(event), shop)) for number, event in events],
        clock=latest.get("clock", 0),
    )
