"""A log, read into a temporary database that sorts it without holding it in memory."""

import heapq
import pickle
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from shopwolf.adapters.engine.backlog import gathered_at
from shopwolf.adapters.journal import export
from shopwolf.adapters.replay.lines import numbered
from shopwolf.adapters.replay.parsing import Item, Record, parse_line
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.messages.rejection import Rejection

Warn = Callable[[str], None]

_TABLES = """
CREATE TABLE items (id INTEGER PRIMARY KEY, clock REAL, item BLOB);
CREATE INDEX by_clock ON items (clock);
CREATE TABLE recorded (id INTEGER PRIMARY KEY, disturbance BLOB);
"""


class Disturbance(NamedTuple):
    """Events that arrive together. In an export, `record` is the live step that took them."""

    time: int
    items: list[Item]
    record: Record | None = None


class Log:
    """`start` and `shops` are an export's. It is `edited` if other events lie among its steps."""

    def __init__(
        self, lines: Iterable[str], shop_file: ShopFile, database: sqlite3.Connection, warn: Warn
    ) -> None:
        self.start: Record | None = None
        self.shops: list[Shop] = []
        self.size = 0
        self.has_events = False
        self.first_fault: str | None = None
        self._database = database
        self._warn = warn
        self._clock = 0.0
        self._last_step = 0.0
        self._sorted = True
        self._undecided: list[Item] = []
        database.executescript(_TABLES)
        for number, text in numbered(lines):
            self._add(parse_line(number, text, shop_file))
        (earliest,) = database.execute("SELECT min(clock) FROM items WHERE clock > 0").fetchone()
        self.edited = earliest is not None and earliest < self._last_step
        self._add_step(None)
        if not self.size:
            warn("the log holds no events")

    def disturbances(self) -> Iterator[Disturbance]:
        """In the order of their arrival."""
        rows = self._database.execute("SELECT disturbance FROM recorded ORDER BY id")
        recorded = (pickle.loads(row) for (row,) in rows)
        return heapq.merge(recorded, self._gathered(), key=lambda disturbance: disturbance.time)

    def _add(self, parsed: list[Item] | Record) -> None:
        if isinstance(parsed, Record):
            self._add_record(parsed)
            return
        for item in parsed:
            self.size += 1
            if not isinstance(item.event, Rejection):
                self.has_events = True
            elif self.first_fault is None:
                self.first_fault = f"line {item.line}: {item.event.message}"
            if item.accepted and self.start is not None:
                self._undecided.append(item)
            else:
                self._add_item(item._replace(accepted=False))

    def _add_item(self, item: Item) -> None:
        """A line without a time of its own stays behind the one before it."""
        clock = self._clock if item.clock is None else item.clock
        if clock < self._clock and self._sorted:
            self._sorted = False
            self._warn(f"line {item.line}: the log is not in the order of time, and was sorted")
        self._clock = clock
        self._database.execute("INSERT INTO items VALUES (NULL, ?, ?)", (clock, pickle.dumps(item)))

    def _add_record(self, record: Record) -> None:
        if record.type == export.SET_ASIDE:
            return
        if (self.start is None) != (record.type == export.START):
            self._warn(f"line {record.line}: skipped, as one {export.START} must come first")
            return
        if record.shop is not None:
            self.shops.append(record.shop)
        if record.type == export.START:
            self.start = record
        else:
            self._add_step(record)

    def _add_step(self, record: Record | None) -> None:
        items, self._undecided = self._undecided, []
        if items or record:
            self._last_step = max([self._last_step, *(item.clock or 0 for item in items)])
            row = pickle.dumps(Disturbance(int(self._last_step), items, record))
            self._database.execute("INSERT INTO recorded VALUES (NULL, ?)", (row,))

    def _gathered(self) -> Iterator[Disturbance]:
        group: list[Item] = []
        first = last = 0.0
        for clock, row in self._database.execute(
            "SELECT clock, item FROM items ORDER BY clock, id"
        ):
            item: Item = pickle.loads(row)
            if group and clock > gathered_at(first, last, item.gather):
                yield Disturbance(int(last), group)
                group = []
            first, last = first if group else clock, clock
            group.append(item)
        if group:
            yield Disturbance(int(last), group)
