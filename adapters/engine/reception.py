"""From a message to its receipts. It shares only short transactions with the deciding thread."""

import sqlite3
import threading
from collections.abc import Callable, Iterable, Sequence
from hashlib import blake2b
from secrets import token_hex
from typing import NamedTuple

import structlog

from shopwolf.adapters.engine.backlog import Backlog
from shopwolf.adapters.engine.crash_recovery import CRASHES_TOLERATED
from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.inputs.binary_mode import NO_ATTRIBUTES, Attributes
from shopwolf.adapters.inputs.messages import decode
from shopwolf.adapters.journal.journal import Journal
from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.records import Entry, load_event
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.admission import faults, intake
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import Event, dump_event
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import State

log = structlog.get_logger()


class Incoming(NamedTuple):
    """A message. Its `address` is its topic or its webhook, as `inputs.addresses` gives it."""

    payload: bytes
    address: str | None = None
    attributes: Attributes = NO_ATTRIBUTES
    over_http: bool = False


class Answer(NamedTuple):
    """An event as a restart would read it, and its first receipt."""

    item: Event | Rejection
    receipt: Receipt

    @property
    def accepted(self) -> Event | None:
        is_accepted = self.receipt["status"] == "accepted"
        return self.item if is_accepted and not isinstance(self.item, Rejection) else None


class Reception:
    """Serves one caller at a time, so that the backlog has the journal's order."""

    def __init__(self, journal: Journal, backlog: Backlog, observer: Observer) -> None:
        self.turn = threading.RLock()
        self._journal = journal
        self._backlog = backlog
        self._observer = observer

    def receive(
        self,
        messages: Iterable[Incoming],
        shop_file: ShopFile,
        latest: Callable[[], State],
        now: int,
    ) -> list[Receipt]:
        """The state is read within the transaction, so that it is the ledger's."""
        journal, answers = self._journal, []
        with self.turn:
            with journal.writing() as ledger:
                state = latest()
                for message in messages:
                    mark = blake2b(message.payload, digest_size=16).hexdigest()
                    with journal.crashes.risking("intake", mark):
                        answers += [
                            admit(item, ledger, state, now, give_id=message.over_http)
                            for item in self._decode(message, shop_file, now, mark)
                        ]
                    journal.crashes.forget("intake", mark)
                entries = add_answers(journal, answers, state.shop, now)
            self._backlog.add(entries)
        for item, receipt in answers:
            self._observer.on_receipt(item.type, receipt)
        return [answer.receipt for answer in answers]

    def _decode(
        self, message: Incoming, shop_file: ShopFile, now: int, mark: str
    ) -> list[Event | Rejection]:
        """A message without an ack comes again, so one that is fatal must get a receipt."""
        fault = f"reading it ended the process {CRASHES_TOLERATED} times"
        if self._journal.crashes.marks("intake").count(mark) < CRASHES_TOLERATED:
            try:
                return decode(message.payload, message.address, shop_file, now, message.attributes)
            except Exception as error:
                log.exception("decoding failed")
                fault = faults.describe(error)
        return [Rejection(None, None, None, faults.INTERNAL_ERROR, faults.explain(fault))]


def admit(
    item: Event | Rejection, ledger: StoredLedger, state: State, now: int, *, give_id: bool = False
) -> Answer:
    """Answer an event and note it in the ledger. `give_id` lets one without an id be retracted."""
    try:
        item = intake.resolve(item, ledger, state)
        if not isinstance(item, Rejection):
            item = load_event(dump_event(item, state.shop), state.shop)
        spare_id = f"http-{token_hex(8)}" if give_id else None
        receipt = intake.admit(item, ledger, state, now, spare_id)
    except sqlite3.Error:
        raise
    except Exception as error:
        log.exception("intake failed")
        ledger.discard()
        return Answer(item, faults.set_aside(item, faults.describe(error)))
    ledger.save(now)
    if not isinstance(item, Rejection) and item.id != receipt["id"]:
        item = item.model_copy(update={"id": receipt["id"]})
    return Answer(item, receipt)


def add_answers(journal: Journal, answers: Sequence[Answer], shop: Shop, now: int) -> list[Entry]:
    """Within a transaction, store every receipt and the events that were accepted."""
    entries = []
    for answer in answers:
        if (event := answer.accepted) is not None:
            entries.append(journal.add_event(event, answer.receipt, shop, now))
        journal.add_receipt(answer.item.type, answer.receipt, now)
    return entries
