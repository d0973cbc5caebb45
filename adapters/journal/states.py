"""The stored state: whole now and then, and between those only what each step changed."""

import sqlite3

from shopwolf.adapters.journal import deltas
from shopwolf.adapters.journal.encoding import encode, pack, unpack
from shopwolf.adapters.journal.records import Head, StoredState, stored_shop
from shopwolf.daemon.state import storage
from shopwolf.daemon.state.state import State

_MOST_DELTAS = 200
_STATES_KEPT = 20


def head(connection: sqlite3.Connection) -> Head:
    """Where the newest step left off. Its row is gone once it is past the retention."""
    step = connection.execute(
        "SELECT id, time, shop, last_event FROM steps ORDER BY id DESC LIMIT 1"
    ).fetchone()
    state = connection.execute(
        "SELECT step, time, shop, last_event FROM states ORDER BY step DESC LIMIT 1"
    ).fetchone()
    return Head(*max(step or state, state))


def load(connection: sqlite3.Connection) -> State:
    step, packed = connection.execute(
        "SELECT step, state FROM states ORDER BY step DESC LIMIT 1"
    ).fetchone()
    dump, newest = unpack(packed), head(connection)
    rows = connection.execute("SELECT delta FROM deltas ORDER BY step").fetchall()
    if step + len(rows) != newest.step:
        raise ValueError(f"the state after step {newest.step} is incomplete")
    for (delta,) in rows:
        dump = deltas.patched(dump, unpack(delta))
    return storage.load(dump, stored_shop(connection, newest.shop))


def upgraded_at(connection: sqlite3.Connection) -> int | None:
    """The last step that a release of format 1 took."""
    row = connection.execute("SELECT value FROM latest WHERE name = 'upgraded'").fetchone()
    return None if row is None else int(row[0])


def whole(state: State) -> StoredState:
    return StoredState(True, pack(encode(storage.dump(state))))


def changed(before: State, state: State) -> StoredState:
    old, new = storage.dump(before), storage.dump(state)
    if old.keys() != new.keys():
        return whole(state)
    return StoredState(False, pack(encode(deltas.difference(old, new))))


def is_whole_due(connection: sqlite3.Connection, time: int, retention: float) -> bool:
    """It is when the deltas would slow a restart, and when an export needs a new starting point."""
    count, size = connection.execute("SELECT count(*), total(length(delta)) FROM deltas").fetchone()
    then, whole_size = connection.execute(
        "SELECT time, length(state) FROM states ORDER BY step DESC LIMIT 1"
    ).fetchone()
    return count >= _MOST_DELTAS or size > 2 * whole_size or _are_apart(then, time, retention)


def add(connection: sqlite3.Connection, new: Head, state: StoredState, retention: float) -> None:
    """A whole state replaces the last, unless an export may need that one."""
    if not state.whole:
        connection.execute("INSERT INTO deltas VALUES (?, ?)", (new.step, state.packed))
        return
    newest = connection.execute("SELECT step, time FROM states ORDER BY step DESC LIMIT 2")
    (step, then), *older = newest.fetchall()
    if older and step != upgraded_at(connection) and not _are_apart(then, new.time, retention):
        connection.execute("DELETE FROM states WHERE step = ?", (step,))
    connection.execute("DELETE FROM deltas")
    connection.execute("INSERT INTO states VALUES (?, ?, ?, ?, ?)", (*new, state.packed))


def _are_apart(earlier: int, later: int, retention: float) -> bool:
    period = max(1, retention // _STATES_KEPT)
    return earlier // period != later // period
