"""Messages that wait for the broker, stored in the transaction that gave rise to them."""

import json
import threading
import zlib
from collections import deque
from collections.abc import Iterable
from typing import Literal, NamedTuple

from shopwolf.adapters.journal.database import Database

Kind = Literal["receipts", "decisions", "changes", "plan", "queue"]

_PLAN = ""
_UNSWEPT = 200


class Message(NamedTuple):
    """`machine` is set for a queue. An empty queue payload means that the machine is gone."""

    id: int
    kind: Kind
    machine: str | None
    payload: bytes


class Outbox:
    """Every receipt, decision and change, but only the newest plan and queue of each machine.

    `add`, `add_plan` and `add_queue` belong inside a transaction.
    """

    def __init__(self, database: Database) -> None:
        self.filled = threading.Event()
        self._database = database
        self._sent: deque[int] = deque()
        self._handed_out = 0

    def read(self, after: int, limit: int) -> list[Message]:
        """The oldest unsent messages with an id above `after`."""
        if len(self._sent) > _UNSWEPT:  # The worker sweeps too, but not while it searches.
            self.sweep()
        with self._database.turn() as connection:
            rows = connection.execute(
                "SELECT id, kind, machine,"
                " iif(kind = 'plan', (SELECT value FROM latest WHERE name = 'plan'), payload)"
                " FROM outbox WHERE id > ? AND id NOT IN (SELECT value FROM json_each(?))"
                " ORDER BY id LIMIT ?",
                (after, self._sent_ids(), limit),
            ).fetchall()
            if rows:
                self._handed_out = max(self._handed_out, rows[-1][0])
        return [
            Message(number, kind, None, zlib.decompress(payload))
            if kind == "plan"
            else Message(number, kind, machine, payload)
            for number, kind, machine, payload in rows
        ]

    def sent(self, message_id: int) -> None:
        """Note a delivery. Until `sweep` stores it, a crash only repeats the message."""
        self._sent.append(message_id)

    def size(self) -> int:
        with self._database.turn() as connection:
            query = "SELECT count(*) FROM outbox WHERE id NOT IN (SELECT value FROM json_each(?))"
            return int(connection.execute(query, (self._sent_ids(),)).fetchone()[0])

    def _sent_ids(self) -> str:
        return json.dumps(list(self._sent.copy()))

    def sweep(self) -> None:
        """Delete what was delivered."""
        if self._sent:
            with self._database.transaction() as connection:
                done = [self._sent.popleft() for _ in range(len(self._sent))]
                connection.execute(
                    "DELETE FROM outbox WHERE id IN (SELECT value FROM json_each(?))",
                    (json.dumps(done),),
                )

    def add(self, kind: Kind, payloads: Iterable[bytes]) -> None:
        self._database.connection.executemany(
            "INSERT INTO outbox (kind, payload) VALUES (?, ?)",
            ((kind, payload) for payload in payloads),
        )

    def add_plan(self) -> None:
        self._replace("plan", _PLAN, b"")

    def add_queue(self, machine: str, payload: bytes) -> None:
        self._replace("queue", machine, payload)

    def _replace(self, kind: Kind, machine: str, payload: bytes) -> None:
        """An unread predecessor passes on its place, or a long backlog would starve the plan."""
        connection = self._database.connection
        connection.execute(
            "DELETE FROM outbox WHERE machine = ? AND id <= ?", (machine, self._handed_out)
        )
        connection.execute(
            "INSERT INTO outbox (kind, machine, payload) VALUES (?, ?, ?)"
            " ON CONFLICT (machine) WHERE machine IS NOT NULL"
            " DO UPDATE SET payload = excluded.payload",
            (kind, machine, payload),
        )
