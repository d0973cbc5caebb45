"""One event's way into the ledger, for live intake and for a draft alike."""

import sqlite3
from secrets import token_hex
from typing import NamedTuple

import structlog

from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.records import load_event
from shopwolf.daemon.admission import faults, intake
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import Event, Rejection, dump_event
from shopwolf.daemon.state.state import State

log = structlog.get_logger()


class Answer(NamedTuple):
    """An event as a restart would read it, and its first receipt."""

    item: Event | Rejection
    receipt: Receipt

    @property
    def accepted(self) -> Event | None:
        is_accepted = self.receipt["status"] == "accepted"
        return self.item if is_accepted and not isinstance(self.item, Rejection) else None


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
