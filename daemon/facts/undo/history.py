"""What is kept of earlier steps, so that an event can be taken back or an order brought back.

It lives in the ledger, as text. Each order and machine is a subject with a row of notes, and each
note holds events together with what the subject was before them.
"""

import json
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic_core import to_json

from shopwolf.config.shop import Shop
from shopwolf.daemon.facts.floor.downtime import Hours
from shopwolf.daemon.messages.events import Event, dump_event
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state import storage
from shopwolf.daemon.state.state import Disturbance, Mark, OrderRecord, State
from shopwolf.solver.model import Key, Operation, Outage, Pin

# What `decide` is handed of the history, under the keys that the functions below make.
Past = Mapping[str, str]


class Image(NamedTuple):
    """An order at one moment. In a note, `work` holds only what the note's events changed."""

    order: OrderRecord | None
    work: dict[Key, tuple[Operation | None, Mark | None]]
    pins: dict[Key, Pin]
    pending: Disturbance | None = None


class Note(NamedTuple):
    """events: those on the subject, each with the pins that it came to.
    causes: the keys of those, and of reports on other orders that changed this one.
    """

    subject: str
    time: int
    before: Image | Hours
    events: Sequence[tuple[Event, dict[Key, Pin]]]
    causes: Sequence[str]


class Notes(NamedTuple):
    """A step's notes, its applied events, and the state that they left, before any planning."""

    rows: Sequence[Note]
    events: Sequence[Event]
    state: State


class PlanChange(NamedTuple):
    """What a step did to the plan: the operations that it replaced, and the keys that it added.

    latest: whether no other event has changed the plan, in that step or since.
    """

    time: int
    replaced: Sequence[Operation]
    added: Sequence[Key]
    latest: bool = True


def order_subject(order: str) -> str:
    return f"order:{order}"


def machine_subject(machine: str) -> str:
    return f"machine:{machine}"


def name_of(subject: str) -> str:
    return subject.partition(":")[2]


def notes_key(subject: str) -> str:
    return f"notes:{subject}"


def left_key(order: str) -> str:
    """For the image of an order that has left the plan."""
    return f"left:{order}"


def subjects_key(event_key: str) -> str:
    return f"subjects:{event_key}"


def plan_key(event_key: str) -> str:
    return f"plan:{event_key}"


def image_of(state: State, order: str, keys: Iterable[Key] | None = None) -> Image:
    if keys is None:
        keys = (op.key for op in state.plan.by_order.get(order, ()))
    return Image(
        state.orders.get(order),
        {key: (state.plan.by_key.get(key), state.marks.get(key)) for key in keys},
        {key: pin for key, pin in state.pins.items() if key[0] == order},
        state.pending.get(order),
    )


def dump_image(image: Image) -> list[Any]:
    order = image.order and storage.dump_order(image.order)
    work = [[key, *row] for key, row in image.work.items()]
    return [order, work, list(image.pins.items()), image.pending]


def load_image(row: Sequence[Any]) -> Image:
    order, work, pins, pending = row
    return Image(
        order and storage.load_order(order),
        {tuple(key): (op and Operation(*op), mark and Mark(*mark)) for key, op, mark in work},
        _load_pins(pins),
        pending and Disturbance(*pending),
    )


def _load_pins(rows: Iterable[Any]) -> dict[Key, Pin]:
    return {tuple(key): Pin(*pin) for key, pin in rows}


def dump_note(note: Note, shop: Shop) -> list[Any]:
    before = dump_image(note.before) if isinstance(note.before, Image) else note.before
    events = [[dump_event(event, shop), list(pins.items())] for event, pins in note.events]
    return [note.time, note.causes, events, before]


def load_note(subject: str, row: Sequence[Any], shop: Shop) -> Note:
    time, causes, dumped, before = row
    events = []
    for fields, pins in dumped:
        if isinstance(event := read_event(fields, shop, None), Rejection):
            raise outdated(subject)
        events.append((event, _load_pins(pins)))
    if subject == order_subject(name_of(subject)):
        return Note(subject, time, load_image(before), events, causes)
    hours = Hours(tuple(map(Outage._make, before[0])), storage.load_spans(before[1]))
    return Note(subject, time, hours, events, causes)


def outdated(subject: str) -> RefusalError:
    what = subject.replace(":", " ", 1)
    return RefusalError("shop_changed", f"target: the shop file has changed too much for {what}")


def dump_plan_change(change: PlanChange) -> str:
    """Packed, as a complete plan can replace every operation."""
    return b64encode(zlib.compress(to_json(change[:3]), 1)).decode()


def load_plan_change(text: str) -> PlanChange:
    """`text` is a dump, behind "1" if it is the latest change and "0" if not."""
    time, replaced, added = json.loads(zlib.decompress(b64decode(text[1:])))
    operations = [Operation(*row) for row in replaced]
    return PlanChange(time, operations, [tuple(key) for key in added], text[0] == "1")


def plan_change(before: State, after: State) -> PlanChange:
    old, new = before.plan.by_key, after.plan.by_key
    kept = set(map(id, after.operations))
    changed = (op for op in before.operations if id(op) not in kept and op != new.get(op.key))
    replaced = [op for op in changed if op.order in after.orders or op.start >= before.time]
    return PlanChange(before.time, replaced, sorted(key for key in new if key not in old))
