"""What an event would do, tried on its order alone, so that the first receipt can say so.

The state lags behind the accepted events. So the ledger queues those that are undecided, for each
order and for the machines, and a trial applies them first.
"""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from shopwolf.daemon.admission import archive
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.admission.ledger_entries import fingerprint
from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.handlers import handle
from shopwolf.daemon.facts.undo import history
from shopwolf.daemon.facts.undo.reviving import revived
from shopwolf.daemon.messages.events import (
    Event,
    EventRetracted,
    MachineEvent,
    OrderInserted,
    OrderPinned,
    dump_event,
)
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import State

# With more undecided events on one order, no trial is made, and `decide` has the only word.
_QUEUED = 30
_ALL, _RETRACTIONS = "undecided", "undecided:retractions"


class Verdict(NamedTuple):
    """`idle` says why the event changes nothing, if it does not."""

    refusal: RefusalError | None = None
    idle: str | None = None
    warnings: tuple[str, ...] = ()


def verdict(event: Event, ledger: Ledger, state: State, now: int) -> Verdict | None:
    """None if the outcome cannot be told yet."""
    key = _queue_key(event)
    if key is None or isinstance(event, OrderInserted) or _count(_RETRACTIONS, ledger):
        return None
    count, rows = _queue(key, ledger)
    read = [read_event(fields, state.shop, None) for _, fields in rows]
    events = [*(one for one in read if not isinstance(one, Rejection)), event]
    if key == _RETRACTIONS or len(events) <= count:
        return None
    order = getattr(event, "order", None)
    if not any(isinstance(one, OrderPinned) for one in events):
        state = _alone(state, order)
    elif _count(_ALL, ledger) > count:
        return None
    state, findings = replace(state, time=max(now, state.time)), Findings()
    if order is not None:
        state = revived(state, order, archive.past(events, ledger, state))
    handle(state, events, findings, {})
    warnings = tuple(findings.warnings[id(event)])
    return Verdict(findings.refusal(event), findings.idle.get(id(event)), warnings)


def _alone(state: State, order: str | None) -> State:
    bare = State(state.shop, time=state.time, outages=state.outages, overtime=state.overtime)
    if order is None or order not in state.orders:
        return bare
    image = history.image_of(state, order)
    return replace(
        bare,
        orders={order: state.orders[order]},
        operations=tuple(state.plan.by_order.get(order, ())),
        marks={key: mark for key, (_, mark) in image.work.items() if mark},
        pins=image.pins,
    )


def enqueue(event: Event, ledger: Ledger, state: State) -> None:
    if (key := _queue_key(event)) is None:
        return
    count, rows = _queue(key, ledger)
    if len(rows) == count < _QUEUED:
        rows.append([fingerprint(event), dump_event(event, state.shop)])
    ledger.put(key, json.dumps([count + 1, rows]))
    ledger.put(_ALL, json.dumps([_count(_ALL, ledger) + 1, []]))


def dequeue(events: Iterable[Event], ledger: Ledger) -> None:
    """These events are decided, or set aside."""
    done = 0
    for event in events:
        if (key := _queue_key(event)) is None:
            continue
        count, rows = _queue(key, ledger)
        contents, own = [content for content, _ in rows], fingerprint(event)
        if own in contents:
            del rows[contents.index(own)]
        done += count > 0
        _store(key, count - 1, rows[: max(0, count - 1)], ledger)
    if done:
        _store(_ALL, _count(_ALL, ledger) - done, [], ledger)


def is_awaited(order: str, ledger: Ledger) -> bool:
    """Whether an accepted event on the order is undecided."""
    return _count(f"{_ALL}:{history.order_subject(order)}", ledger) > 0


def _queue_key(event: Event) -> str | None:
    if isinstance(event, EventRetracted):
        return _RETRACTIONS
    if isinstance(event, MachineEvent):
        return f"{_ALL}:machines"
    order = getattr(event, "order", None)
    return None if order is None else f"{_ALL}:{history.order_subject(order)}"


def _queue(key: str, ledger: Ledger) -> tuple[int, list[Any]]:
    count, rows = json.loads(ledger.get(key) or "[0, []]")
    return count, rows


def _count(key: str, ledger: Ledger) -> int:
    return _queue(key, ledger)[0]


def _store(key: str, count: int, rows: list[Any], ledger: Ledger) -> None:
    if count > 0:
        ledger.put(key, json.dumps([count, rows]))
    else:
        ledger.delete(key)
