"""Which orders' dates and states changed since any revision within the retention.

Each revision has a row. Many rows are also joined into one, so that a question about last year
need not read them all.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from shopwolf.adapters.journal.encoding import encode, pack, unpack
from shopwolf.daemon.messages.documents import OrderChange, OrderState
from shopwolf.daemon.state.state import State

JOINED_ROWS = 200


class Move(NamedTuple):
    """An entry of `changes`, with what tells whether later ones undo it."""

    order: str
    due: str | None
    finish_before: str | None
    finish: str | None
    state: OrderState
    state_before: OrderState | None


class Span(NamedTuple):
    """The packed moves from revision `since` to `revision`, which was made at `time`."""

    since: int
    revision: int
    time: int
    moves: bytes


def span(before: State, after: State, changes: Iterable[OrderChange]) -> Span:
    def was(order: str) -> OrderState | None:
        return before.order_state(order, before.summary.time) if order in before.orders else None

    moves = [
        Move(c["order"], c["due"], c["finish_before"], c["finish"], c["state"], was(c["order"]))
        for c in changes
    ]
    return Span(before.revision, after.revision, after.time, pack(encode(moves)))


def add(connection: sqlite3.Connection, new: Span) -> None:
    connection.execute("INSERT OR IGNORE INTO changes VALUES (NULL, ?, ?, ?, ?)", new)


def oldest(connection: sqlite3.Connection) -> int | None:
    """The earliest revision that can be asked about, unless that is the current one."""
    return revision_at(connection, -1)


def revision_at(connection: sqlite3.Connection, time: int) -> int | None:
    """The revision that held then, or the oldest kept. None stands for the current one."""
    query = "SELECT since FROM changes WHERE time > ? AND revision = since + 1 ORDER BY id LIMIT 1"
    row = connection.execute(query, (time,)).fetchone()
    return None if row is None else int(row[0])


def since(connection: sqlite3.Connection, revision: int) -> list[OrderChange] | None:
    """None if no kept revision follows this one."""
    spans = list(_chain(connection, revision))
    if not spans:
        return None
    return [
        OrderChange(order=order, due=due, finish_before=earlier, finish=finish, state=state)
        for order, due, earlier, finish, state, _ in _joined(spans)
    ]


def to_join(connection: sqlite3.Connection) -> Span | None:
    """One row for all since the last such row, if enough have gathered."""
    (start,) = connection.execute(
        "SELECT revision FROM changes WHERE revision > since + 1 ORDER BY id DESC LIMIT 1"
    ).fetchone() or (oldest(connection),)
    if start is None or len(spans := list(_chain(connection, start))) < JOINED_ROWS:
        return None
    return Span(start, spans[-1].revision, spans[-1].time, pack(encode(_joined(spans))))


def _chain(connection: sqlite3.Connection, revision: int) -> Iterator[Span]:
    while row := connection.execute(
        "SELECT since, revision, time, entries FROM changes WHERE since = ?"
        " ORDER BY revision DESC LIMIT 1",
        (revision,),
    ).fetchone():
        yield Span(*row)
        revision = row[1]


def _joined(spans: Iterable[Span]) -> list[Move]:
    first: dict[str, Move] = {}
    last: dict[str, Move] = {}
    for one in spans:
        for move in map(Move._make, unpack(one.moves)):
            first.setdefault(move.order, move)
            last[move.order] = move
    moves = (
        last[order]._replace(finish_before=move.finish_before, state_before=move.state_before)
        for order, move in first.items()
    )
    return [m for m in moves if (m.finish_before, m.state_before) != (m.finish, m.state)]
