"""An ERP states an order's current state. Here that becomes the event that it amounts to."""

import json
from typing import Any, NamedTuple

from shopwolf.daemon.admission import ledger_entries
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.admission.ledger_entries import KnownOrder, fingerprint, recall
from shopwolf.daemon.facts import validation
from shopwolf.daemon.messages.event_keys import event_key
from shopwolf.daemon.messages.events import (
    Event,
    OrderCancelled,
    OrderChanged,
    OrderCompleted,
    OrderEnded,
    OrderInserted,
    OrderStated,
)
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import State

Statement = OrderStated | OrderEnded
_ENDED = ("done", "cancelled")


class _Latest(NamedTuple):
    """The latest statement of an order: the sender's time of its last change, and its status."""

    modified: float | None = None
    status: str | None = None


def resolve(item: Statement, ledger: Ledger, state: State) -> Event | Rejection:
    """A `Rejection` may carry a reason that makes its receipt a duplicate."""
    item = _under_its_first_name(item, ledger, state)
    key, content = event_key(item), fingerprint(item.model_copy(update={"modified": None}))
    if key and ledger.get(key) is not None and ledger.get(f"stated-{key}") == content:
        return _passed_over(item, "known_id", f"id: {item.id!r} was accepted before")
    latest = _Latest(*json.loads(ledger.get(f"stated:{item.order}") or "[]"))
    known = recall(item.order, ledger, state)
    if why := _why_outdated(item, latest):
        return _passed_over(item, "outdated", why)
    is_reopened = latest.status in _ENDED and isinstance(item, OrderStated)
    if is_reopened and known is not None and known.status != "open":
        refusal = validation.order_closed(item.order, known.status)
        return _passed_over(item, refusal.reason, str(refusal))
    ledger.put(f"stated:{item.order}", json.dumps([item.modified or latest.modified, item.status]))
    if key and ledger.get(key) is None:
        ledger.put(f"stated-{key}", content)
    if isinstance(item, OrderEnded):
        return _ending(item, known)
    insertion = _as(OrderInserted, item, hold=item.status == "held")
    if known is None or (key and ledger.get(key) == fingerprint(insertion)):
        return insertion
    return _change(item, known)


def _under_its_first_name(item: Statement, ledger: Ledger, state: State) -> Statement:
    """A split in Odoo renames MO/7 to MO/7-001. The sender's record shows that it is one order."""
    if item.record is None:
        return item
    first = ledger.get(key := f"record:{item.record}")
    if first and item.order.startswith(f"{first}-") and recall(first, ledger, state):
        label = {"label": item.label or item.order} if isinstance(item, OrderStated) else {}
        item = item.model_copy(update={"order": first} | label)
    ledger.put(key, item.order)
    return item


def _why_outdated(item: Statement, latest: _Latest) -> str | None:
    """Without a later time, an order that has ended does not come back: the message is late."""
    is_timed = item.modified is not None and latest.modified is not None
    since = (item.modified or 0) - (latest.modified or 0) if is_timed else 0
    if since < 0:
        return f"a later state of order {item.order!r} was accepted before"
    if since == 0 and latest.status in _ENDED and isinstance(item, OrderStated):
        return f"order {item.order!r} was stated to be {latest.status} before"
    return None


def _ending(item: OrderEnded, known: KnownOrder | None) -> Event | Rejection:
    if known is None:
        return _passed_over(
            item, "skipped", f"order {item.order!r} is {item.status}, and was never planned"
        )
    return _as(OrderCompleted if item.status == "done" else OrderCancelled, item)


def _change(item: OrderStated, known: KnownOrder) -> Event | Rejection:
    """The sender lifts only its own hold, so a planner's survives its repeats."""
    if known.product != item.product:
        message = f"product: order {item.order!r} is for {known.product!r}, which cannot change"
        return _passed_over(item, "order_exists", message)
    warnings = item.warnings
    if item.route is not None and known.values.get("route") != ledger_entries.digest(item.route):
        warnings += (f"route: order {item.order!r} keeps the route that it was inserted with",)
    held, was_held = item.status == "held", bool(known.values.get("hold"))
    return _as(
        OrderChanged,
        item,
        hold=held and not was_held,
        resume=was_held and not held,
        warnings=warnings,
    )


def _as(
    model: type[OrderInserted | OrderChanged | OrderCompleted | OrderCancelled],
    item: Statement,
    **more: Any,
) -> Event:
    shared = {name: value for name, value in item if name in model.model_fields and name != "type"}
    return model.model_construct(**shared | more)


def _passed_over(item: Statement, reason: str, message: str) -> Rejection:
    return Rejection(item.id, item.source, "order.changed", reason, message, item.order)
