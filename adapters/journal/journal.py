"""The journal of a running daemon. All that belongs together is written in one transaction."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

from shopwolf.adapters.journal import opening, retention
from shopwolf.adapters.journal.crash_log import CrashLog
from shopwolf.adapters.journal.database import Database, JournalError
from shopwolf.adapters.journal.encoding import encode, pack
from shopwolf.adapters.journal.folder import JOURNAL_FILE, lock_folder
from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.outbox import Outbox
from shopwolf.adapters.journal.records import Entry, Head, StepRecord
from shopwolf.adapters.journal.restoring import restore
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import Event, dump_event
from shopwolf.daemon.state import storage
from shopwolf.daemon.state.state import initial


class Journal:
    """Locks a state folder and opens its journal. The `add` methods go inside `writing`."""

    def __init__(self, folder: Path, shop_file: ShopFile) -> None:
        self.retention = shop_file.journal.retention
        path = folder / JOURNAL_FILE
        with ExitStack() as resources:
            resources.callback(lock_folder(folder).release)
            try:
                if not path.exists():
                    opening.create(path, lambda new: _add_start(new, shop_file.shop))
                with opening.reading(path) as connection:
                    self.restored = restore(connection)
                self._database = Database(opening.connect(path), path)
            except sqlite3.Error as error:
                raise JournalError(f"{path}: the journal failed: {error}") from error
            resources.callback(self._database.close)
            self.crashes = CrashLog(folder / "activity", self._database)
            resources.callback(self.crashes.close)
            self._resources = resources.pop_all()
        self.outbox = Outbox(self._database)

    @contextmanager
    def writing(self) -> Iterator[StoredLedger]:
        """One transaction, and the ledger within it."""
        with self._database.transaction() as connection:
            yield StoredLedger(connection)
        self.outbox.filled.set()

    def turn(self) -> AbstractContextManager[object]:
        """Keep other threads away from the journal for longer than a transaction."""
        return self._database.turn()

    def add_event(self, event: Event, shop: Shop, received: int) -> Entry:
        cursor = self._database.connection.execute(
            "INSERT INTO events (received, event) VALUES (?, ?)",
            (received, encode(dump_event(event, shop)).decode()),
        )
        return Entry(cursor.lastrowid or 0, event)

    def add_fault(self, entry: Entry, fault: str) -> None:
        """Set an event aside: it stays on record, but no step takes it."""
        self._database.connection.execute(
            "UPDATE events SET fault = ? WHERE id = ?", (encode(fault).decode(), entry.number)
        )

    def add_receipts(self, receipts: Sequence[Receipt], now: int) -> None:
        payloads = [encode(receipt) for receipt in receipts]
        self.outbox.add("receipts", payloads)
        for receipt, payload in zip(receipts, payloads, strict=True):
            if receipt["status"] != "accepted":
                self._database.connection.execute(
                    "INSERT INTO refusals VALUES (NULL, ?, ?)", (now, payload.decode())
                )

    def add_step(self, record: StepRecord, taken: Sequence[Entry]) -> None:
        connection = self._database.connection
        before = Head._make(
            connection.execute(
                "SELECT step, time, shop, last_event FROM states ORDER BY step DESC LIMIT 1"
            ).fetchone()
        )
        shop = before.shop if record.shop is None else _add_shop(connection, record.shop)
        last_event = taken[-1].number if taken else before.last_event
        head = Head(before.step + 1, record.time, shop, last_event)
        search = record.search and encode(record.search).decode()
        decision = record.decision and record.decision.decode()
        connection.execute("INSERT INTO steps VALUES (?, ?, ?, ?, ?, ?)", (*head, search, decision))
        if not retention.is_checkpoint(before.time, head.time, self.retention):
            connection.execute(
                "DELETE FROM states WHERE step = ? AND step > (SELECT min(step) FROM states)",
                (before.step,),
            )
        connection.execute("INSERT INTO states VALUES (?, ?, ?, ?, ?)", (*head, record.state))
        if record.plan is not None:
            connection.execute("REPLACE INTO latest VALUES ('plan', ?)", (record.plan,))
            self.outbox.add_plan()
        for machine, queue in record.queues.items():
            self.outbox.add_queue(machine, queue)
        if record.decision is not None:
            self.outbox.add("decisions", [record.decision])

    def note_clock(self, now: int) -> None:
        with self._database.transaction() as connection:
            connection.execute("REPLACE INTO latest VALUES ('clock', ?)", (now,))

    def prune(self, now: int) -> bool:
        """Forget some of what is past the retention, and say whether more may be left."""
        with self._database.transaction() as connection:
            return retention.prune(connection, int(now - self.retention))

    def close(self) -> None:
        with suppress(JournalError):  # The messages are then sent once more, which is allowed.
            self.outbox.sweep()
        self._resources.close()


def _add_start(connection: sqlite3.Connection, shop: Shop) -> None:
    state = pack(encode(storage.dump(initial(shop))))
    head = Head(step=0, time=0, shop=_add_shop(connection, shop), last_event=0)
    connection.execute("INSERT INTO states VALUES (?, ?, ?, ?, ?)", (*head, state))


def _add_shop(connection: sqlite3.Connection, shop: Shop) -> int:
    cursor = connection.execute("INSERT INTO shops VALUES (NULL, ?)", (shop.model_dump_json(),))
    return cursor.lastrowid or 0
