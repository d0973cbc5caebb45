"""A subject's facts, worked out again from its notes without the events that are void."""

from collections.abc import Sequence, Set
from dataclasses import replace

from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.facts.floor import downtime
from shopwolf.daemon.facts.handlers import handle
from shopwolf.daemon.facts.orders.order_book import new_order
from shopwolf.daemon.facts.undo import history
from shopwolf.daemon.facts.undo.history import Image, Note
from shopwolf.daemon.facts.undo.reviving import fits
from shopwolf.daemon.facts.validation import check_event
from shopwolf.daemon.messages.event_keys import event_key
from shopwolf.daemon.messages.events import Event, MachineEvent, OrderInserted
from shopwolf.daemon.state.state import OrderRecord, State


def hours(notes: Sequence[Note], void: Set[str]) -> downtime.Hours:
    result = notes[0].before
    assert isinstance(result, downtime.Hours)
    for note in notes:
        for event, _ in note.events:
            if isinstance(event, MachineEvent) and event_key(event) not in void:
                result = downtime.after(result, event, note.time)
    return result


def images(notes: Sequence[Note]) -> list[Image]:
    return [note.before for note in notes if isinstance(note.before, Image)]


def order(state: State, notes: Sequence[Note], void: Set[str], findings: Findings) -> State | None:
    """A state that holds this one order as the surviving events leave it; None if none inserts it.

    Work that the notes do not speak of lies where it does today.
    """
    name = history.name_of(notes[0].subject)
    if (start := _beginning(state, notes, void)) is None:
        return None
    record, notes = start
    work = history.image_of(state, name).work
    for image in reversed(images(notes)):
        work |= image.work
    base = Image(record, work, images(notes)[0].pins)
    if not fits(base, state.shop):
        raise history.outdated(notes[0].subject)
    alone = State(
        state.shop,
        # It may lack work that has been dropped since, and must not seem finished for that.
        orders={name: record._replace(status="waiting") if record.status == "placed" else record},
        operations=tuple(op for op, _ in work.values() if op),
        marks={key: mark for key, (op, mark) in work.items() if op and mark},
        outages=state.outages,
        overtime=state.overtime,
        pins=base.pins,
    )
    for note in notes:
        alone = _again(replace(alone, time=note.time), note, void, findings)
    return replace(alone, time=state.time)


def _beginning(
    state: State, notes: Sequence[Note], void: Set[str]
) -> tuple[OrderRecord, Sequence[Note]] | None:
    if (record := images(notes)[0].order) is not None:
        return record, notes
    for index, note in enumerate(notes):
        for event, _ in note.events:
            if isinstance(event, OrderInserted) and event_key(event) not in void:
                check_event(event, state.shop)
                return new_order(event, state.shop, note.time), notes[index:]
    return None


def _again(alone: State, note: Note, void: Set[str], findings: Findings) -> State:
    """Pins are not checked again: they come to what they came to then."""
    standing = [(event, pins) for event, pins in note.events if event_key(event) not in void]
    apart = ("order.inserted", "order.pinned", "order.unpinned")
    own = Findings()
    alone = handle(
        alone, [event for event, _ in standing if event.type not in apart], own, {}
    ).state
    for event, pins in standing:
        if event.type == "order.pinned":
            alone = replace(alone, pins={**alone.pins, **pins})
        elif event.type == "order.unpinned":
            alone = handle(alone, [event], own, {}).state
    findings.remarks += [_lapsed(event, str(why)) for event, why in own.refusals]
    return alone


def _lapsed(event: Event, why: str) -> str:
    which = event.type if event.id is None else f"{event.type} {event.id}"
    return f"The later {which} cannot be applied without the retracted event ({why})."
