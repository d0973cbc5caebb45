"""Which function applies which event, and in which order."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor import downtime, pieces, reports
from shopwolf.daemon.facts.floor.progress import reconcile
from shopwolf.daemon.facts.orders import pins
from shopwolf.daemon.facts.orders.order_book import OrderBook
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import Disturbance, State
from shopwolf.solver.model import Key

Handlers = Mapping[str, Callable[[Any, Any], None]]

# Orders come first, so that the floor can report on them; the floor comes before changes, so that
# they meet the work that has really started. Within a group, events keep their order.
_INSERTIONS: Handlers = {"order.inserted": OrderBook.insert}
_FLOOR: Handlers = {
    "operation.started": reports.start,
    "operation.progressed": reports.progress,
    "operation.finished": reports.finish,
    "order.reworked": pieces.rework,
    "machine.down": downtime.change,
    "machine.up": downtime.change,
    "machine.opened": downtime.change,
}
_CHANGES: Handlers = {
    "order.expedited": OrderBook.expedite,
    "order.changed": OrderBook.change,
    "order.cancelled": OrderBook.cancel,
    "order.held": OrderBook.hold,
    "order.resumed": OrderBook.resume,
    "order.completed": OrderBook.complete,
    "order.pinned": pins.pin,
    "order.unpinned": pins.unpin,
}


class Handled(NamedTuple):
    """`moved`, `reported` and `inferred` are as in a `WorkingCopy`."""

    state: State
    moved: set[Key]
    reported: set[Key]
    inferred: set[Key]


def handle(
    state: State, events: Sequence[Event], findings: Findings, disturbed: dict[str, Disturbance]
) -> Handled:
    """Apply events at the state's time, retractions apart. Void work stays in the plan."""
    moved, reported, inferred = set[Key](), set[Key](), set[Key]()
    for handlers in (_INSERTIONS, _FLOOR, _CHANGES):
        own = [event for event in events if event.type in handlers]
        on_the_floor = handlers is _FLOOR
        if not own and not (on_the_floor and state.shop.policy.progress == "reported"):
            continue
        copy = WorkingCopy(state, findings)
        target = copy if on_the_floor else OrderBook(copy, disturbed)
        for event in own:
            try:
                validation.check_event(event, state.shop)
                handlers[event.type](target, event)
            except RefusalError as refusal:
                findings.refusals.append((event, refusal))
        if on_the_floor:
            reconcile(copy)
        state = copy.close()
        moved |= copy.moved
        reported |= copy.reported
        inferred |= copy.inferred
    return Handled(state, moved, reported, inferred)
