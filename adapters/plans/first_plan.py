"""A plan for an empty shop, made by the daemon's own step so that both plan alike."""

import logging
from typing import Any

from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop
from shopwolf.daemon.admission.intake import admit
from shopwolf.daemon.admission.ledger import MemoryLedger
from shopwolf.daemon.decide import decide
from shopwolf.daemon.messages.events import Event, OrderInserted
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import State, initial
from shopwolf.solver.budget import Progress
from shopwolf.solver.model import Budget
from shopwolf.solver.modes import complete

log = logging.getLogger(__name__)


def admitted(messages: list[dict[str, Any]], shop: Shop, now: int, source: str) -> list[Event]:
    """The events without their repeats, or an `InputError` that lists those refused."""
    ledger, state = MemoryLedger(), initial(shop)
    events, problems = [], []
    for number, item in enumerate(read_events(messages, shop, now), 1):
        receipt = admit(item, ledger, state, getattr(item, "time", now))
        if isinstance(item, Rejection) or receipt["status"] == "rejected":
            problems.append(f"{source}, event {number}: {receipt['message']}")
        elif receipt["status"] == "accepted":
            events.append(_released(item, now))
        for warning in receipt.get("warnings", ()):
            log.warning(f"warning: {source}, event {number}: {warning}")
    if problems:
        raise InputError(*problems)
    return events


def first_plan(events: list[Event], shop: Shop, now: int, report: Progress, source: str) -> State:
    """The state after all events, taken as one disturbance at `now`."""
    budget = Budget(time_limit=shop.solver.time_limit, effort=shop.solver.effort)
    result = decide(
        initial(shop), events, now, lambda problem, seed: complete(problem, budget, seed, report)
    )
    if result.receipts:
        refused = zip(result.refused, result.receipts, strict=True)
        raise InputError(
            *(f"{source}: {_label(event)}: {receipt['message']}" for event, receipt in refused)
        )
    if not result.state.orders:
        raise InputError(f"{source}: holds no orders")
    if result.failure:
        log.warning(f"warning: a fallback plan was used: {result.failure}")
    return result.state


def _released(event: Event, now: int) -> Event:
    """An order that arrives after the plan's start cannot be worked on before it is there."""
    if isinstance(event, OrderInserted) and event.time > max(now, event.release or now):
        return event.model_copy(update={"release": event.time})
    return event


def _label(event: Event) -> str:
    return f"{event.type} {getattr(event, 'order', '')}".strip()
