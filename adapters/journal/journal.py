"""The journal of a running daemon. All that belongs together is written in one transaction."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path

from shopwolf.adapters.journal import changes, opening, recent, retention, states
from shopwolf.adapters.journal.crash_log import CrashLog
from shopwolf.adapters.journal.database import Database, JournalError
from shopwolf.adapters.journal.encoding import encode
from shopwolf.adapters.journal.folder import ACTIVITY_FILE, JOURNAL_FILE, check_rights, lock_folder
from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.loading import load
from shopwolf.adapters.journal.outbox import Outbox
from shopwolf.adapters.journal.records import Entry, Head, StoredState, StoredStep
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import MODELS, Event, dump_event
from shopwolf.daemon.state.state import State, initial


class Journal:
    """Locks a state folder and opens its journal. The `add` methods go inside `writing`."""

    def __init__(self, folder: Path, shop_file: ShopFile) -> None:
        self.retention = shop_file.journal.retention
        self._path = path = folder / JOURNAL_FILE
        with ExitStack() as resources:
            resources.callback(lock_folder(folder).release)
            check_rights(path)
            try:
                if not path.exists():
                    opening.create(path, lambda new: _add_start(new, shop_file.shop))
                with opening.reading(path) as connection:
                    self.loaded = load(connection)
                    self._opened_at = states.head(connection)
                self._database = Database(opening.connect(path), path)
            except sqlite3.Error as error:
                raise opening.out_of_reach(path, error) from error
            resources.callback(self._database.close)
            self.crashes = CrashLog(folder / ACTIVITY_FILE, self._database)
            resources.callback(self.crashes.close)
            self._resources = resources.pop_all()
        self.outbox = Outbox(self._database)

    @contextmanager
    def writing(self) -> Iterator[StoredLedger]:
        """One transaction, and the ledger within it."""
        with self._database.transaction() as connection:
            yield StoredLedger(connection)
        self.outbox.filled.set()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A view of its own, so that a long question holds up no writer."""
        try:
            with closing(opening.read_only(self._path)) as connection:
                yield connection
        except sqlite3.Error as error:
            raise JournalError(f"{self._path}: the journal failed: {error}") from error

    def turn(self) -> AbstractContextManager[sqlite3.Connection]:
        """Keep other threads away from the journal for longer than a transaction."""
        return self._database.turn()

    def add_event(self, event: Event, receipt: Receipt, shop: Shop, received: int) -> Entry:
        cursor = self._database.connection.execute(
            "INSERT INTO events (received, event, receipt) VALUES (?, ?, ?)",
            (received, encode(dump_event(event, shop)).decode(), encode(receipt).decode()),
        )
        return Entry(cursor.lastrowid or 0, event)

    def add_fault(self, entry: Entry, fault: str) -> None:
        """Set an event aside: it stays on record, but no step takes it."""
        self._database.connection.execute(
            "UPDATE events SET fault = ? WHERE id = ?", (encode(fault).decode(), entry.number)
        )

    def add_receipt(
        self, event_type: str | None, receipt: Receipt, now: int, second_to: Entry | None = None
    ) -> None:
        connection, payload = self._database.connection, encode(receipt)
        text, status = payload.decode(), receipt["status"]
        self.outbox.add("receipts", [payload])
        if status != "accepted":
            connection.execute("INSERT INTO refusals VALUES (NULL, ?, ?)", (now, text))
        if second_to is not None:
            query = "UPDATE events SET receipt = ? WHERE id = ?"
            connection.execute(query, (text, second_to.number))
        if status == "rejected" or receipt.get("warnings"):
            kind = event_type if event_type in MODELS else None
            recent.add_trouble(connection, now, kind, text, second=second_to is not None)

    def encode_state(self, before: State, state: State) -> StoredState:
        """A process begins with a whole one, since the stored one may be of an older release."""
        with self._database.turn() as connection:
            is_first = states.head(connection) == self._opened_at
            is_due = is_first or states.is_whole_due(connection, state.time, self.retention)
        return states.whole(state) if is_due else states.changed(before, state)

    def add_step(self, step: StoredStep, taken: Sequence[Entry]) -> None:
        connection = self._database.connection
        before = states.head(connection)
        shop = before.shop if step.shop is None else _add_shop(connection, step.shop)
        last_event = taken[-1].number if taken else before.last_event
        head = Head(before.step + 1, step.time, shop, last_event)
        texts = (text and text.decode() for text in (step.record, step.decision))
        connection.execute("INSERT INTO steps VALUES (?, ?, ?, ?, ?, ?)", (*head, *texts))
        states.add(connection, head, step.state, self.retention)
        connection.execute("DELETE FROM latest WHERE name = 'copied'")
        if step.decision is not None:
            self.outbox.add("decisions", [step.decision])

    def add_plan(self, packed: bytes) -> None:
        self._database.connection.execute("REPLACE INTO latest VALUES ('plan', ?)", (packed,))
        self.outbox.add_plan()

    def add_changes(self, span: changes.Span) -> None:
        changes.add(self._database.connection, span)

    def copied(self) -> float | None:
        """If this is a backup that has taken no step since its restore: when it was made, or 0."""
        with self._database.turn() as connection:
            row = connection.execute("SELECT value FROM latest WHERE name = 'copied'").fetchone()
        return None if row is None else float(row[0])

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
    state = states.whole(initial(shop)).packed
    head = Head(step=0, time=0, shop=_add_shop(connection, shop), last_event=0)
    connection.execute("INSERT INTO states VALUES (?, ?, ?, ?, ?)", (*head, state))


def _add_shop(connection: sqlite3.Connection, shop: Shop) -> int:
    cursor = connection.execute("INSERT INTO shops VALUES (NULL, ?)", (shop.model_dump_json(),))
    return cursor.lastrowid or 0
