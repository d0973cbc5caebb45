"""Events become facts in the state. What follows for the plan is decided afterwards."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from shopwolf.daemon.facts import blocking, downtime, reports, validation
from shopwolf.daemon.facts.disturbance import merged
from shopwolf.daemon.facts.floor import Floor
from shopwolf.daemon.facts.order_book import OrderBook
from shopwolf.daemon.facts.progress import reconcile
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import Disturbance, State

Handlers = dict[str, Callable[[Any, Any], None]]

# Orders come first, so that the floor can report on them; the floor comes before changes, so that
# they meet the work that has really started. Within a group, events keep their order.
_INSERTIONS: Handlers = {"order.inserted": OrderBook.insert}
_FLOOR: Handlers = {
    "operation.started": reports.start,
    "operation.finished": reports.finish,
    "machine.down": downtime.down,
    "machine.up": downtime.up,
}
_CHANGES: Handlers = {
    "order.expedited": OrderBook.expedite,
    "order.changed": OrderBook.change,
    "order.cancelled": OrderBook.cancel,
}


class Facts(NamedTuple):
    """The state after a step's events. Its plan may be infeasible, or lack work.

    disturbed: the orders that these events disturbed.
    departed:  whether started work differs from the plan.
    """

    state: State
    disturbed: dict[str, Disturbance]
    departed: bool
    refusals: list[tuple[Event, RefusalError]]
    notes: Sequence[Any] = ()
    restored: bool = False
    remarks: Sequence[str] = ()


def apply(state: State, events: Sequence[Event], past: Mapping[str, str] | None = None) -> Facts:
    """Apply events at the state's time."""
    refusals: list[tuple[Event, RefusalError]] = []

    def run(target: OrderBook | Floor, handlers: Handlers) -> None:
        for event in events:
            if (handler := handlers.get(event.type)) is not None:
                try:
                    validation.check_event(event, state.shop)
                    handler(target, event)
                except RefusalError as refusal:
                    refusals.append((event, refusal))

    book = OrderBook(state)
    run(book, _INSERTIONS)
    state, departed = book.close(), False
    if state.shop.policy.progress == "reported" or any(e.type in _FLOOR for e in events):
        floor = Floor(state)
        run(floor, _FLOOR)
        reconcile(floor)
        state, departed = floor.close(), bool(floor.moved)
    book = OrderBook(state, book.disturbed)
    run(book, _CHANGES)
    state = blocking.with_blocked_orders(blocking.without_void_work(book.close()))
    disturbed = {
        name: one for name, one in book.disturbed.items() if state.orders[name].status != "blocked"
    }
    return Facts(_with_pending(state, disturbed.items()), disturbed, departed, refusals)


def _with_pending(state: State, disturbed: Iterable[tuple[str, Disturbance]]) -> State:
    """Only `guarded` carries disturbances over from one decision to the next."""
    carried = state.pending if state.shop.policy.name == "guarded" else {}
    pending = {name: one for name, one in carried.items() if state.orders[name].status != "blocked"}
    for name, one in disturbed:
        adds_up = name in pending and state.orders[name].status != "cancelled"
        pending[name] = merged([pending[name], one]) if adds_up else one
    return replace(state, pending=pending)
