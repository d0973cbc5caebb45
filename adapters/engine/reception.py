"""From a message to its receipts. It shares only short transactions with the deciding thread."""

import threading
from collections.abc import Iterable
from hashlib import blake2b

import structlog

from shopwolf.adapters.engine import faults
from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.crash_recovery import CRASHES_TOLERATED
from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.inputs.messages import decode
from shopwolf.adapters.journal.journal import Journal
from shopwolf.config.shop import ShopFile
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import Event, Rejection
from shopwolf.daemon.state.state import State

log = structlog.get_logger()

# A payload, and its topic below the prefix if it came by the bus.
Incoming = tuple[bytes, str | None]


class Reception:
    """Serves one caller at a time, so that the backlog has the journal's order."""

    def __init__(self, journal: Journal, backlog: Backlog, observer: Observer) -> None:
        self._journal = journal
        self._backlog = backlog
        self._observer = observer
        self._lock = threading.Lock()

    def receive(
        self, messages: Iterable[Incoming], shop_file: ShopFile, state: State, now: int
    ) -> list[Receipt]:
        journal, answers, entries = self._journal, [], []
        with self._lock:
            with journal.writing() as ledger:
                for payload, suffix in messages:
                    mark = blake2b(payload, digest_size=16).hexdigest()
                    with journal.crashes.risking("intake", mark):
                        items = self._decode(payload, suffix, shop_file, now, mark)
                        answers += [faults.admit(item, ledger, state, now) for item in items]
                    journal.crashes.forget("intake", mark)
                for item, receipt in answers:
                    if receipt["status"] == "accepted" and not isinstance(item, Rejection):
                        entries.append(journal.add_event(item, state.shop, now))
                receipts = [receipt for _, receipt in answers]
                journal.add_receipts(receipts, now)
            self._backlog.add(entries)
        for item, receipt in answers:
            self._observer.on_receipt(item.type, receipt)
        return receipts

    def _decode(
        self, payload: bytes, suffix: str | None, shop_file: ShopFile, now: int, mark: str
    ) -> list[Event | Rejection]:
        """A message without an ack comes again, so one that is fatal must get a receipt."""
        fault = f"reading it ended the process {CRASHES_TOLERATED} times"
        if self._journal.crashes.marks("intake").count(mark) < CRASHES_TOLERATED:
            try:
                return decode(payload, suffix, shop_file, now)
            except Exception as error:
                log.exception("decoding failed")
                fault = faults.describe(error)
        return [Rejection(None, None, None, faults.INTERNAL_ERROR, faults.explain(fault))]
