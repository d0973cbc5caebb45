"""Whether an event is news, by its effect rather than its id."""

import json

from shopwolf.config import limits
from shopwolf.config.times import DAY
from shopwolf.daemon.admission import ledger_entries
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.admission.ledger_entries import KnownOrder, Standing, recall, remember
from shopwolf.daemon.admission.trial import Verdict
from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.floor.downtime import begins
from shopwolf.daemon.facts.floor.naming import SAME_SCAN
from shopwolf.daemon.messages.event_keys import target_key
from shopwolf.daemon.messages.events import (
    Event,
    EventRetracted,
    MachineDown,
    MachineUp,
    OperationsEvent,
    OrderCancelled,
    OrderChanged,
    OrderCompleted,
    OrderExpedited,
    OrderInserted,
    OrderPinned,
    OrderReworked,
    OrderUnpinned,
    OrderUpdate,
    Report,
)
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import State


def note(
    event: Event, verdict: Verdict | None, ledger: Ledger, state: State, now: int
) -> str | None:
    """Enter an event's effect in the ledger, or say why it has none, or refuse it."""
    if isinstance(event, OrderInserted):
        return _note_insertion(event, ledger, state, now)
    if isinstance(event, EventRetracted):
        return _note_retraction(event, ledger, state, now)
    if isinstance(event, OrderUpdate):
        return _note_update(event, verdict, ledger, state)
    if isinstance(event, OperationsEvent):
        return _note_operations(event, verdict, ledger, state)
    if isinstance(event, MachineDown | MachineUp) and (
        why := _overtaken(event, ledger, state, now)
    ):
        return why
    return _by_its_trial(event, verdict)


def _by_its_trial(event: Event, verdict: Verdict | None) -> str | None:
    """With an id of its own, an event that changes nothing is accepted all the same."""
    if verdict is not None and verdict.refusal is not None:
        raise verdict.refusal
    return verdict.idle if verdict is not None and event.id is None else None


def _note_insertion(event: OrderInserted, ledger: Ledger, state: State, now: int) -> str | None:
    origin = ledger_entries.fingerprint(event)
    if (known := recall(event.order, ledger, state)) is not None:
        if event.id is None and known.origin == origin:
            return f"order {event.order!r} was inserted before"
        is_over = event.order in state.orders and state.is_over(event.order, max(now, state.time))
        status = "finished" if is_over and known.status == "open" else known.status
        raise validation.order_exists(event.order, status)
    batches = validation.batch_count(event, state.shop)
    validation.check_room(state.open_operations + batches * len(state.shop.route_of(event).steps))
    values = ledger_entries.first_values(event)
    remember(event.order, KnownOrder(origin, event.product, "open", values), ledger)
    return None


def _known(order: str, verdict: Verdict | None, ledger: Ledger, state: State) -> KnownOrder:
    """The clock may have finished an open order, and a report may have opened a finished one."""
    if (known := recall(order, ledger, state)) is None:
        raise validation.unknown_order(order)
    if verdict is None or known.status not in ("open", "finished"):
        return known
    reason = verdict.refusal and verdict.refusal.reason
    if reason == "unknown_order":
        return known
    return known._replace(status="finished" if reason == "order_closed" else "open")


def _note_update(
    event: OrderUpdate, verdict: Verdict | None, ledger: Ledger, state: State
) -> str | None:
    known = changed = _known(event.order, verdict, ledger, state)
    if isinstance(event, OrderCancelled | OrderCompleted):
        ending: Standing = "cancelled" if isinstance(event, OrderCancelled) else "completed"
        if ending == "completed" and known.status == "finished" and event.order in state.orders:
            known = known._replace(status="open")
        if known.status == ending or (ending, known.status) == ("completed", "finished"):
            return f"order {event.order!r} is already {known.status}"
        changed = known._replace(status=ending)
    elif isinstance(event, OrderExpedited | OrderChanged):
        changed = known._replace(values=known.values | ledger_entries.new_values(event))
        switches = isinstance(event, OrderChanged) and (event.hold or event.resume)
        if changed == known and (known.status != "open" or (event.id is None and not switches)):
            return f"order {event.order!r} already has these values"
    if known.status != "open":
        raise validation.order_closed(event.order, known.status)
    refusal = verdict and verdict.refusal
    # How much has started is for the moment of the decision to say.
    if refusal and refusal.reason not in ("already_started", "unknown_order"):
        raise refusal
    remember(event.order, changed, ledger)
    return verdict.idle if verdict is not None and event.id is None else None


def _note_operations(
    event: Report | OrderReworked | OrderPinned | OrderUnpinned,
    verdict: Verdict | None,
    ledger: Ledger,
    state: State,
) -> str | None:
    if (known := recall(event.order, ledger, state)) is None:
        raise validation.unknown_order(event.order)
    if verdict is not None and event.order not in state.orders:
        is_unknown = verdict.refusal is not None and verdict.refusal.reason == "unknown_order"
        if known.status == "open":
            verdict = None if is_unknown else verdict
        elif is_unknown:
            raise validation.order_left(event.order, known.status)
        elif verdict.idle:
            return verdict.idle
    if isinstance(event, OrderReworked) and event.id is None and _is_sent_twice(event, ledger):
        return "this rework was reported a moment ago"
    if (why := _by_its_trial(event, verdict)) is None and isinstance(event, OrderReworked):
        entry = [ledger_entries.fingerprint(event), event.time]
        ledger.put(ledger_entries.rework_key(event.order), json.dumps(entry))
    return why


def _is_sent_twice(event: OrderReworked, ledger: Ledger) -> bool:
    """Rework is no total, so only its time tells a repeat from a second find."""
    content, time = json.loads(ledger.get(ledger_entries.rework_key(event.order)) or "[null, 0]")
    return bool(content == ledger_entries.fingerprint(event) and abs(event.time - time) < SAME_SCAN)


def _overtaken(
    event: MachineDown | MachineUp, ledger: Ledger, state: State, now: int
) -> str | None:
    """The entry begins with when the machine was last heard of. Announcements have no order."""
    if isinstance(event, MachineDown) and (event.since is not None or begins(event, now) > now):
        return None
    key, time = ledger_entries.machine_key(event.machine), min(event.time, now)
    heard = json.loads(ledger.get(key) or "[0]")[0]
    if time < heard <= now:
        return f"a later event on machine {event.machine!r} was accepted before"
    ledger.put(key, json.dumps([time]))
    return None


def _note_retraction(event: EventRetracted, ledger: Ledger, state: State, now: int) -> str | None:
    key, target = target_key(event), f"event {event.target!r}"
    if ledger.get(key) is None:
        source = f"from {event.target_source!r}" if event.target_source else "without a source"
        raise RefusalError("unknown_event", f"target: no {target} {source} was accepted")
    if (sent := ledger_entries.sent(key, ledger)) and sent.is_retracted:
        return f"{target} is already retracted"
    if sent is None or now - sent.time > limits.RETRACTION_DAYS * DAY:
        age = f"the limit of {limits.RETRACTION_DAYS} days" if sent else "the journal's history"
        raise RefusalError("too_old", f"target: {target} is older than {age}")
    ledger_entries.turn(key, ledger, state.shop)
    return None
