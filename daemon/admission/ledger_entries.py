"""What the ledger holds, and under which keys. Both are part of the journal's format."""

import json
from hashlib import sha256
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from shopwolf.config.shop import Shop
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.messages.event_keys import target_key
from shopwolf.daemon.messages.events import (
    Event,
    EventRetracted,
    MachineDown,
    MachineUp,
    OrderCancelled,
    OrderChanged,
    OrderCompleted,
    OrderExpedited,
    OrderInserted,
    OrderReworked,
    Report,
    dump_event,
)
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import OrderRecord, State

Values = dict[str, float | str | None]
Standing = Literal["open", "cancelled", "completed", "finished"]

_NO_CONTENT = ("id", "source", "time", "warnings")


class KnownOrder(NamedTuple):
    """An order as the accepted events leave it, whether or not they are decided yet.

    origin: the fingerprint of its insertion.
    values: what events have set, as far as that is certain.
    """

    origin: str | None
    product: str
    status: Standing
    values: Values


class Sent(NamedTuple):
    """An accepted event with an id, and when it was accepted."""

    time: int
    is_retracted: bool
    fields: dict[str, Any]


def fingerprint(event: Event) -> str:
    """What an event says. `time` is left out, as a repeat is often stamped anew."""
    given = ((name, value) for name, value in event if value is not None and value is not False)
    return digest({name: value for name, value in given if name not in _NO_CONTENT})


def digest(content: object) -> str:
    return sha256(json.dumps(content, sort_keys=True, default=_step).encode()).hexdigest()[:32]


def _step(step: BaseModel) -> dict[str, Any]:
    return step.model_dump(mode="json", exclude_defaults=True)


def machine_key(machine: str) -> str:
    return f"machine:{machine}"


def order_key(order: str) -> str:
    return f"order:{order}"


def rework_key(order: str) -> str:
    return f"rework:{order}"


def sent_key(event_key: str) -> str:
    return f"sent-{event_key}"


def recall(order: str, ledger: Ledger, state: State) -> KnownOrder | None:
    if (entry := ledger.get(order_key(order))) is not None:
        return KnownOrder(*json.loads(entry)[:4])
    if (record := state.orders.get(order)) is None:
        return None
    return KnownOrder(None, record.product, standing(record), {})


def standing(order: OrderRecord) -> Standing:
    return order.status if order.status == "cancelled" or order.status == "completed" else "open"


def remember(order: str, known: KnownOrder, ledger: Ledger) -> None:
    ledger.put(order_key(order), json.dumps(known))


def first_values(event: OrderInserted) -> Values:
    return {
        "due": event.due_date,
        "quantity": event.quantity,
        "priority": event.priority or 1.0,
        "release": event.release,
        "label": event.label,
        "customer": event.customer,
        "hold": event.hold,
        "route": None if event.route is None else digest(event.route),
    }


def new_values(event: OrderExpedited | OrderChanged) -> Values:
    """The values that an event sets."""
    if isinstance(event, OrderExpedited):
        return {"due": event.due_date}
    given: Values = {
        "due": event.due_date,
        "quantity": event.quantity,
        "priority": event.priority,
        "release": event.release,
        "label": event.label,
        "customer": event.customer,
        "hold": event.hold if event.hold or event.resume else None,
    }
    cleared: Values = {"due": None} if event.clear_due else {}
    return cleared | {name: value for name, value in given.items() if value is not None}


def sent(event_key: str, ledger: Ledger) -> Sent | None:
    entry = ledger.get(sent_key(event_key))
    return None if entry is None else Sent(*json.loads(entry))


def keep(event_key: str, event: Event, ledger: Ledger, shop: Shop, now: int) -> None:
    """Enter an event's id. A route is left out, as what undoes an insertion does not need it."""
    ledger.put(event_key, fingerprint(event))
    fields = dump_event(event, shop)
    fields.pop("route", None)
    ledger.put(sent_key(event_key), json.dumps(Sent(now, False, fields)))


def turn(event_key: str, ledger: Ledger, shop: Shop) -> None:
    """Retract an event that stands, or let a retracted one stand again."""
    if (entry := sent(event_key, ledger)) is None:
        return
    entry = entry._replace(is_retracted=not entry.is_retracted)
    ledger.put(sent_key(event_key), json.dumps(entry))
    event = read_event(entry.fields, shop, None)
    if isinstance(event, EventRetracted):
        turn(target_key(event), ledger, shop)
    elif not isinstance(event, Rejection):
        doubt(event, ledger)
    if isinstance(event, Report) and (order := ledger.get(order_key(event.order))) is not None:
        known = KnownOrder(*json.loads(order)[:4])
        if known.status == "finished":
            remember(event.order, known._replace(status="open"), ledger)


def doubt(event: Event, ledger: Ledger) -> None:
    """Take back an event's effect. Later ones may be undecided, so old values are not restored."""
    match event:
        case OrderInserted():
            ledger.delete(order_key(event.order))
        case OrderReworked():
            ledger.delete(rework_key(event.order))
        case MachineDown() | MachineUp():
            ledger.delete(machine_key(event.machine))
        case OrderExpedited() | OrderChanged() | OrderCancelled() | OrderCompleted():
            if (entry := ledger.get(order_key(event.order))) is not None:
                remember(event.order, _without(event, KnownOrder(*json.loads(entry)[:4])), ledger)


def _without(
    event: OrderExpedited | OrderChanged | OrderCancelled | OrderCompleted, known: KnownOrder
) -> KnownOrder:
    if isinstance(event, OrderCancelled | OrderCompleted):
        return known._replace(status="open")
    unsure = new_values(event)
    values = {name: value for name, value in known.values.items() if name not in unsure}
    return known._replace(
        values=values | ({"hold": not unsure["hold"]} if "hold" in unsure else {})
    )
