"""Keeps an event that makes the core raise from stopping the others."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NoReturn

from shopwolf.daemon.messages import receipts
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.solver.model import Problem

INTERNAL_ERROR = "internal_error"
STEP_FAILED = "the step failed with the search's plan"


class SearchError(Exception):
    """Makes the core use its fallback plan. A replay raises it again with the same text."""


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"[:300]


def no_search(problem: Problem, seed: int) -> NoReturn:
    raise SearchError(STEP_FAILED)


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
