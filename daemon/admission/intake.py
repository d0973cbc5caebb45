"""The first receipt: whether an event is new, a duplicate or unusable.

Intake runs ahead of `decide`, perhaps while a search is under way, so it goes by the ledger, which
knows every accepted event. What only `decide` can tell gets a second receipt there.
"""

from collections.abc import Sequence

from shopwolf.daemon.admission import duplicates, ledger_entries
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.admission.ledger_entries import KnownOrder, recall, remember
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.facts import validation
from shopwolf.daemon.messages import receipts
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.events import (
    Event,
    FloorReport,
    MachineDown,
    MachineUp,
    OrderCancelled,
    OrderChanged,
    OrderExpedited,
    OrderInserted,
    OrderStated,
    Rejection,
)
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import State


def resolve(item: Event | Rejection, ledger: Ledger, state: State) -> Event | Rejection:
    """Read an order's current state as its insertion or a change. All else passes as it is."""
    if not isinstance(item, OrderStated):
        return item
    known = recall(item.order, ledger, state)
    insertion, key = _as(OrderInserted, item), ledger_entries.event_key(item)
    if known is None or (key and ledger.get(key) == ledger_entries.fingerprint(insertion)):
        return insertion
    if known.product != item.product:
        message = f"product: order {item.order!r} is for {known.product!r}, which cannot change"
        return Rejection(item.id, item.source, "order.changed", "order_exists", message)
    return _as(OrderChanged, item)


def _as(model: type[OrderInserted | OrderChanged], item: OrderStated) -> Event:
    names = model.model_fields.keys() - {"type", "hold", "resume"}
    return model.model_construct(**{name: getattr(item, name) for name in names})


def admit(
    item: Event | Rejection,
    ledger: Ledger,
    state: State,
    now: int,
    spare_id: str | int | None = None,
) -> Receipt:
    """Answer an event. One that is accepted is noted in the ledger and must reach `decide`."""
    if isinstance(item, Rejection):
        return receipts.rejected(item, item.reason, item.message)
    key, content = ledger_entries.event_key(item), ledger_entries.fingerprint(item)
    if key is not None and (earlier := ledger.get(key)) is not None:
        if earlier == content:
            return receipts.duplicate(item, "known_id", f"id: {item.id!r} was accepted before")
        message = f"id: {item.id!r} was accepted before with other content"
        return receipts.rejected(item, "id_conflict", message)
    try:
        validation.check_event(item, state.shop)
        repeats = duplicates.note(item, ledger, state, now)
    except RefusalError as refusal:
        return receipts.rejected(item, refusal.reason, str(refusal))
    if repeats:
        return receipts.duplicate(item, "no_change", repeats)
    if key is None and spare_id is not None:
        item = item.model_copy(update={"id": spare_id})
    if (key := ledger_entries.event_key(item)) is not None:
        ledger.put(key, content)
    return receipts.accepted(item)


def past(events: Sequence[Event], ledger: Ledger, state: State) -> dict[str, str]:
    """What `decide` must know of earlier steps to apply these events. Mostly it is nothing."""
    return {}


def settle(step: Decided, ledger: Ledger) -> None:
    """Bring the ledger in line with what a step refused, and with the orders that left."""
    for event in step.refused:
        revoke(event, ledger)
    for order in step.closed:
        if (known := recall(order.id, ledger, step.state)) is None:
            known = KnownOrder(None, order.product, "open", {})
        if known.status == "open":
            remember(order.id, known._replace(status="finished"), ledger)


def revoke(event: Event, ledger: Ledger) -> None:
    """Forget an accepted event that was not applied after all, so that it can be sent again."""
    if key := ledger_entries.event_key(event):
        ledger.delete(key)
    if isinstance(event, OrderInserted):
        ledger.delete(ledger_entries.order_key(event.order))
    elif isinstance(event, FloorReport):
        ledger.delete(ledger_entries.report_key(event, event.type))
    elif isinstance(event, MachineDown | MachineUp):
        ledger.delete(ledger_entries.machine_key(event.machine))
    elif isinstance(event, OrderExpedited | OrderChanged | OrderCancelled):
        ledger_entries.doubt(event, ledger)
