"""Reads what a restart needs."""

import json
import sqlite3
from typing import NamedTuple

from shopwolf.adapters.journal import states
from shopwolf.adapters.journal.encoding import unpack
from shopwolf.adapters.journal.records import Entry, load_event
from shopwolf.daemon.messages.documents import Decision, PlanDocument
from shopwolf.daemon.state.state import State

RECENT_DECISIONS = 200


class Loaded(NamedTuple):
    """The journal as it was left.

    plan:  the one last published, which may be some reports behind the state.
    clock: the latest time that the clock is known to have shown.
    """

    state: State
    plan: PlanDocument | None
    decisions: list[Decision]
    undecided: list[Entry]
    clock: int


def load(connection: sqlite3.Connection) -> Loaded:
    state = states.load(connection)
    latest = dict(connection.execute("SELECT name, value FROM latest"))
    decisions = connection.execute(
        "SELECT decision FROM steps WHERE decision IS NOT NULL ORDER BY id DESC LIMIT ?",
        (RECENT_DECISIONS,),
    ).fetchall()
    events = connection.execute(
        "SELECT id, event FROM events WHERE id > ? AND fault IS NULL ORDER BY id",
        (states.head(connection).last_event,),
    )
    return Loaded(
        state=state,
        plan=unpack(latest["plan"]) if "plan" in latest else None,
        decisions=[json.loads(decision) for (decision,) in reversed(decisions)],
        undecided=[Entry(row, load_event(json.loads(text), state.shop)) for row, text in events],
        clock=latest.get("clock", 0),
    )
