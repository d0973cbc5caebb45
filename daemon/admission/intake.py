"""The first receipt: whether an event is new, a duplicate or unusable.

Intake runs ahead of `decide`, perhaps while a search is under way, so it goes by the ledger, which
knows every accepted event. What only `decide` can tell gets a second receipt there.
"""

import json

from shopwolf.daemon.admission import archive, duplicates, ledger_entries, order_states, trial
from shopwolf.daemon.admission.archive import past
from shopwolf.daemon.admission.clocks import clock_warnings
from shopwolf.daemon.admission.ledger import Ledger
from shopwolf.daemon.admission.ledger_entries import KnownOrder, recall, remember
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.undo.history import Image, name_of
from shopwolf.daemon.messages import receipts
from shopwolf.daemon.messages.documents import Receipt
from shopwolf.daemon.messages.event_keys import event_key, target_key
from shopwolf.daemon.messages.events import Event, EventRetracted
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import State

__all__ = ["admit", "past", "resolve", "revoke", "settle"]

# Messages that are passed over for these reasons are no fault of their senders.
_DUPLICATES = ("known_id", "outdated", "skipped")


def resolve(item: Event | Rejection, ledger: Ledger, state: State) -> Event | Rejection:
    """Spell out what an event leaves to the ledger: an order's current state, a target's source."""
    if isinstance(item, order_states.Statement):
        return order_states.resolve(item, ledger, state)
    if isinstance(item, EventRetracted) and item.target_source is None:
        own = item.model_copy(update={"target_source": item.source})
        if ledger.get(target_key(item)) is None and ledger.get(target_key(own)) is not None:
            return own
    return item


def admit(
    item: Event | Rejection,
    ledger: Ledger,
    state: State,
    now: int,
    spare_id: str | int | None = None,
) -> Receipt:
    """Answer a resolved event. One that is accepted is noted, and must reach `decide`.

    An event without an id is judged as such, and is then accepted under `spare_id`.
    """
    if isinstance(item, Rejection):
        answer = receipts.duplicate if item.reason in _DUPLICATES else receipts.rejected
        return answer(item, item.reason, item.message)
    if isinstance(item, order_states.Statement):
        raise TypeError("an order's state must be resolved before it is admitted")
    if (key := event_key(item)) is not None and (earlier := ledger.get(key)) is not None:
        if earlier == ledger_entries.fingerprint(item):
            return receipts.duplicate(item, "known_id", f"id: {item.id!r} was accepted before")
        message = f"id: {item.id!r} was accepted before with other content"
        return receipts.rejected(item, "id_conflict", message)
    try:
        validation.check_event(item, state.shop)
        verdict = trial.verdict(item, ledger, state, now)
        repeats = duplicates.note(item, verdict, ledger, state, now)
    except RefusalError as refusal:
        return receipts.rejected(item, refusal.reason, str(refusal))
    _, idle, warnings = verdict or trial.Verdict()
    if repeats:
        return receipts.duplicate(item, "no_change", repeats, warnings)
    if key is None and spare_id is not None:
        item = item.model_copy(update={"id": spare_id})
    if (key := event_key(item)) is not None:
        ledger_entries.keep(key, item, ledger, state.shop, now)
    trial.enqueue(item, ledger, state)
    if idle and not warnings:
        warnings = (f"this changes nothing: {idle}",)
    return receipts.accepted(item, [*clock_warnings(item, state.shop, now), *warnings])


def settle(step: Decided, ledger: Ledger) -> None:
    """Bring the ledger in line with what a step applied and refused, and with who left."""
    for event in step.refused:
        revoke(event, ledger)
    archive.write(step, ledger)
    notes, events, facts = step.notes or ((), (), step.state)
    trial.dequeue(events, ledger)
    named = {name_of(note.subject) for note in notes if isinstance(note.before, Image)}
    orders = {order.id: order for order in step.closed} | {
        name: facts.orders[name] for name in sorted(named) if name in facts.orders
    }
    for name in archive.retracted_insertions(step):
        orders.pop(name, None)
        if not trial.is_awaited(name, ledger):
            ledger.delete(ledger_entries.order_key(name))
    for name, order in orders.items():
        known = recall(name, ledger, step.state) or KnownOrder(None, order.product, "open", {})
        status = known.status if trial.is_awaited(name, ledger) else ledger_entries.standing(order)
        if status == "open" and name not in step.state.orders:
            status = "finished"
        if status != known.status:
            remember(name, known._replace(status=status), ledger)


def revoke(event: Event, ledger: Ledger) -> None:
    """Forget an accepted event that was not applied after all, so that it can be sent again."""
    if key := event_key(event):
        ledger.delete(key)
        ledger.delete(ledger_entries.sent_key(key))
    trial.dequeue([event], ledger)
    ledger_entries.doubt(event, ledger)
    if isinstance(event, EventRetracted) and (
        sent := ledger_entries.sent(target_key(event), ledger)
    ):
        standing = sent._replace(is_retracted=False)
        ledger.put(ledger_entries.sent_key(target_key(event)), json.dumps(standing))
