"""Forgets what is older than the retention, a little at a time so that intake does not wait."""

import sqlite3

_CHUNK = 1_000


def prune(connection: sqlite3.Connection, cutoff: int) -> bool:
    """Delete some rows from before `cutoff`, and say whether more may be left.

    History goes only up to a stored state, so that an export always has one to start from.
    """
    step, shop, last_event = connection.execute(
        "SELECT step, shop, last_event FROM states"
        " WHERE time < ? OR step = (SELECT min(step) FROM states) ORDER BY step DESC LIMIT 1",
        (cutoff,),
    ).fetchone()
    connection.execute("DELETE FROM states WHERE step < ?", (step,))
    connection.execute("DELETE FROM shops WHERE id < ?", (shop,))
    deleted = [
        connection.execute(
            f"DELETE FROM {table} WHERE {column} < ?"
            f" AND id IN (SELECT id FROM {table} ORDER BY id LIMIT {_CHUNK})",
            (bound,),
        ).rowcount
        for table, column, bound in (
            ("steps", "id", step + 1),
            ("events", "id", last_event + 1),
            ("refusals", "received", cutoff),
            ("troubles", "time", cutoff),
            ("changes", "time", cutoff),
            ("ledger", "written", cutoff),
        )
    ]
    return any(deleted)
