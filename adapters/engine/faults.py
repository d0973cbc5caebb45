"""Keeps an event that makes the core raise from stopping the others, live and in a replay."""

import sqlite3
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NoReturn

import structlog

from shopwolf.adapters.journal.ledger import StoredLedger
from shopwolf.adapters.journal.records import load_event
from shopwolf.daemon.admission import intake
from shopwolf.daemon.messages import receipts
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import Event, Rejection, dump_event
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Problem

log = structlog.get_logger()

INTERNAL_ERROR = "internal_error"
STEP_FAILED = "the step failed with the search's plan"


class SearchError(Exception):
    """Makes the core use its fallback plan. A replay raises it again with the same text."""


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:300]


def no_search(problem: Problem, seed: int) -> NoReturn:
    raise SearchError(STEP_FAILED)


def admit(
    item: Event | Rejection, ledger: StoredLedger, state: State, now: int
) -> tuple[Event | Rejection, Receipt]:
    """Answer an event and note it in the ledger. It comes back as a restart would read it."""
    try:
        item = intake.resolve(item, ledger, state)
        if not isinstance(item, Rejection):
            item = load_event(dump_event(item, state.shop), state.shop)
        receipt = intake.admit(item, ledger, state, now)
    except sqlite3.Error:
        raise
    except Exception as error:
        log.exception("intake failed")
        ledger.discard()
        return item, set_aside(item, describe(error))
    ledger.save(now)
    return item, receipt


def explain(fault: str) -> str:
    return f"set aside, because a fault in Shopwolf keeps it from being applied: {fault}"


def set_aside(item: Event | Rejection, fault: str) -> Receipt:
    return receipts.rejected(item, INTERNAL_ERROR, explain(fault))


def find_culprit(events: Sequence[Event], run: Callable[[Sequence[Event]], object]) -> int | None:
    """The index of the event with which `run` begins to raise, or None if it does not.

    If it raises without any event, none is to blame and the exception passes.
    """

    def raises(last: int) -> bool:
        try:
            run(events[: last + 1])
        except Exception:
            return True
        return False

    if not raises(len(events) - 1):
        return None
    run(())
    return bisect_left(range(len(events) - 1), True, key=raises)
