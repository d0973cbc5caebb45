"""Whether an event is news, by its effect rather than its id."""

import json

from shopwolf.daemon.admission import ledger_entries
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.admission.ledger_entries import KnownOrder, recall, remember
from shopwolf.daemon.facts import validation
from shopwolf.daemon.messages.events import (
    Event,
    MachineDown,
    MachineUp,
    OperationFinished,
    OperationStarted,
    OrderCancelled,
    OrderChanged,
    OrderExpedited,
    OrderInserted,
    OrderStated,
)
from shopwolf.daemon.state.state import State


def note(event: Event, ledger: Ledger, state: State, now: int) -> str | None:
    """Enter an event's effect in the ledger, or say why it has none."""
    match event:
        case OrderInserted():
            return _note_insertion(event, ledger, state)
        case OrderExpedited() | OrderChanged() | OrderCancelled():
            return _note_change(event, ledger, state, now)
        case OperationStarted() | OperationFinished():
            return _note_report(event, ledger, state)
        case MachineDown() | MachineUp():
            return _note_machine(event, ledger, state, now)
        case OrderStated():
            raise TypeError("an order's state must be resolved before it is admitted")
    return None


def _note_insertion(event: OrderInserted, ledger: Ledger, state: State) -> str | None:
    origin = ledger_entries.fingerprint(event)
    if (known := recall(event.order, ledger, state)) is not None:
        if event.id is None and known.origin == origin:
            return f"order {event.order!r} was inserted before"
        raise validation.order_exists(event.order)
    batches = validation.batch_count(event, state.shop)
    validation.check_room(
        state.open_operations + batches * len(state.shop.routes[event.product].steps)
    )
    values: ledger_entries.Values = {
        "due": event.due_date,
        "quantity": event.quantity,
        "priority": event.priority or 1.0,
        "release": event.release,
    }
    remember(event.order, KnownOrder(origin, event.product, "open", values, batches), ledger)
    return None


def _note_change(
    event: OrderExpedited | OrderChanged | OrderCancelled, ledger: Ledger, state: State, now: int
) -> str | None:
    if (known := recall(event.order, ledger, state)) is None:
        raise validation.unknown_order(event.order)
    finished = (
        event.order in state.orders
        and state.order_state(event.order, max(now, state.time)) == "finished"
    )
    status = "finished" if finished and known.status == "open" else known.status
    if isinstance(event, OrderCancelled):
        if status == "cancelled":
            return f"order {event.order!r} is already cancelled"
        changed = known._replace(status="cancelled")
    else:
        changed = known._replace(values=known.values | ledger_entries.new_values(event))
        if changed == known and (event.id is None or status != "open"):
            return f"order {event.order!r} already has these values"
    if status != "open":
        raise validation.order_closed(event.order, status)
    if isinstance(event, OrderChanged) and event.quantity not in (
        None,
        known.values.get("quantity"),
    ):
        changed = _resized(changed, event, state)
    remember(event.order, changed, ledger)
    return None


def _resized(known: KnownOrder, event: OrderChanged, state: State) -> KnownOrder:
    shop = state.shop
    if event.quantity is not None and known.product in shop.products:
        batches = validation.batches_for(shop, known.product, event.quantity)
        validation.check_size(shop, known.product, event.quantity, batches)
    return known._replace(batches=None)


def _note_report(
    report: OperationStarted | OperationFinished, ledger: Ledger, state: State
) -> str | None:
    if (known := recall(report.order, ledger, state)) is None:
        raise validation.unknown_order(report.order)
    if known.batches is not None and report.batch > known.batches:
        raise validation.unknown_batch(report)
    if known.product in state.shop.products:
        validation.check_report(report, state.shop, known.product)
    if known.status != "open" and report.order not in state.orders:
        return f"order {report.order!r} is {known.status} and has left the plan"
    key, machine = ledger_entries.report_key(report, report.type), report.machine or ""
    earlier = ledger.get(key)
    if report.id is None and earlier is not None and machine in ("", earlier):
        return "this was reported before"
    ledger.put(key, machine)
    return None


def _note_machine(
    event: MachineDown | MachineUp, ledger: Ledger, state: State, now: int
) -> str | None:
    """The entry holds when the machine was last heard of, and until when it is down."""
    key, time = ledger_entries.machine_key(event.machine), min(event.time, now)
    if (entry := ledger.get(key)) is not None:
        heard, down_until = json.loads(entry)
    else:
        outages = state.outages.get(event.machine)
        heard, down_until = outages[-1] if outages else (0, 0)
    if time < heard <= now:
        return f"a later event on machine {event.machine!r} was accepted before"
    until = event.until if isinstance(event, MachineDown) else 0
    ledger.put(key, json.dumps([time, until]))
    is_up = down_until is not None and down_until <= time
    if event.id is None and (is_up if isinstance(event, MachineUp) else until == down_until):
        return f"machine {event.machine!r} is already {'up' if is_up else 'down'}"
    return None
