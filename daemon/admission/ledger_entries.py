"""What the ledger holds, and under which keys. Both are part of the journal's format."""

import json
from hashlib import sha256
from typing import Literal, NamedTuple

from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.messages.events import (
    Event,
    FloorReport,
    OrderCancelled,
    OrderChanged,
    OrderExpedited,
)
from shopwolf.daemon.state.state import State

Values = dict[str, float | None]


class KnownOrder(NamedTuple):
    """An order as the accepted events leave it, whether or not they are decided yet.

    origin:  the fingerprint of its insertion.
    values:  its due date, quantity, priority and release, as far as they are certain.
    batches: how many it has, if that is certain.
    """

    origin: str | None
    product: str
    status: Literal["open", "cancelled", "finished"]
    values: Values
    batches: int | None = None


def fingerprint(event: Event) -> str:
    """What an event says. `time` is left out, as a repeat is often stamped anew."""
    content = {
        name: value
        for name, value in event
        if name not in ("id", "source", "time", "warnings")
        and value is not None
        and value is not False
    }
    return sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:32]


def event_key(event: Event) -> str | None:
    return None if event.id is None else f"event:{json.dumps([event.source, str(event.id)])}"


def report_key(report: FloorReport, kind: str) -> str:
    return f"report:{json.dumps([report.order, report.batch, report.stage, kind])}"


def machine_key(machine: str) -> str:
    return f"machine:{machine}"


def order_key(order: str) -> str:
    return f"order:{order}"


def recall(order: str, ledger: Ledger, state: State) -> KnownOrder | None:
    if (entry := ledger.get(order_key(order))) is not None:
        return KnownOrder(*json.loads(entry))
    if (record := state.orders.get(order)) is None:
        return None
    status: Literal["open", "cancelled"] = "cancelled" if record.status == "cancelled" else "open"
    return KnownOrder(None, record.product, status, {})


def remember(order: str, known: KnownOrder, ledger: Ledger) -> None:
    ledger.put(order_key(order), json.dumps(known))


def new_values(event: OrderExpedited | OrderChanged) -> Values:
    """The values that an event sets."""
    if isinstance(event, OrderExpedited):
        return {"due": event.due_date}
    given = {
        "due": event.due_date,
        "quantity": event.quantity,
        "priority": event.priority,
        "release": event.release,
    }
    cleared: Values = {"due": None} if event.clear_due else {}
    return cleared | {name: value for name, value in given.items() if value is not None}


def doubt(event: OrderExpedited | OrderChanged | OrderCancelled, ledger: Ledger) -> None:
    """Take back an event's effect. Later ones may be undecided, so old values are not restored."""
    if (entry := ledger.get(order_key(event.order))) is None:
        return
    known = KnownOrder(*json.loads(entry))
    if isinstance(event, OrderCancelled):
        known = known._replace(status="open")
    else:
        unsure = new_values(event)
        known = known._replace(values={k: v for k, v in known.values.items() if k not in unsure})
    remember(event.order, known, ledger)
