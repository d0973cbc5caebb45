"""What the soak sends: every kind of event without end, each one sound whenever it arrives."""

from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import Any, NamedTuple

OPEN_ORDERS = 24

Event = dict[str, Any]


class Sending(NamedTuple):
    """An event, its order or machine, and the pieces that the order has open after it."""

    event: Event
    subject: str
    pieces: int | None = None

    @property
    def booking(self) -> Event:
        return {"id": self.event["id"], "order": self.subject, "quantity": self.pieces}


def every_event() -> Iterator[Sending]:
    """The lives of a steady number of orders, and of a machine, take turns."""
    kinds = (_in_the_office, _on_the_floor)
    new = (kinds[number % 2](f"O{number}") for number in count())
    lives = deque([_machine("P2"), *(next(new) for _ in range(OPEN_ORDERS))])
    while True:
        if (sending := next(lives[0], None)) is None:
            lives[0] = next(new)
        else:
            yield sending
            lives.rotate(-1)


def drafted(number: int) -> list[Sending]:
    """A planner's draft inserts an order, and cancels that of the draft before."""
    fields = {"product": "B", "quantity": 1, "release": _in_days(700)}
    insertion = _said(f"D{number}", "order.inserted", 1, **fields)
    return [insertion, _said(f"D{number - 1}", "order.cancelled", None)] if number else [insertion]


def _in_the_office(order: str) -> Iterator[Sending]:
    yield _said(order, "order.inserted", 1, product="A", quantity=1, release=_in_days(700))
    yield _said(order, "order.expedited", 1, due=_in_days(710))
    yield _said(order, "order.held", 1)
    yield _said(order, "order.resumed", 1)
    yield _said(order, "order.pinned", 1, stage="cut", machine="C1")
    yield (mistake := _said(order, "order.changed", 3, quantity=3))
    undo = {"id": f"{order}/undo", "type": "event.retracted", "target": mistake.event["id"]}
    yield Sending(undo, order, 1)
    yield _said(order, "order.unpinned", 1)
    yield _said(order, "order.cancelled", None)


def _on_the_floor(order: str) -> Iterator[Sending]:
    operation = {"batch": 1, "stage": "cut"}
    yield _said(order, "order.inserted", 4, product="B", quantity=4, label="soak")
    yield _said(order, "operation.started", 4, **operation)
    yield _said(order, "operation.progressed", 4, done=1, **operation)
    yield _said(order, "operation.finished", 4, scrap=1, **operation)
    yield _said(order, "order.reworked", 4, pieces=1, **operation)
    yield _said(order, "order.completed", None)


def _machine(machine: str) -> Iterator[Sending]:
    saturday = {"from": _in_days(5), "until": _in_days(6)}
    for number in count():
        for event in (
            {"type": "machine.down", "machine": machine},
            {"type": "machine.up", "machine": machine},
            {"type": "machine.down", "machine": machine, **saturday},
            {"type": "machine.opened", "machine": machine, **saturday},
            {"type": "plan.requested"},
        ):
            name = f"{machine}/{number}/{event['type']}/{len(event)}"
            yield Sending({"id": name, **event}, machine)


def _said(order: str, kind: str, open_pieces: int | None, **fields: object) -> Sending:
    event = {"id": f"{order}/{kind}", "type": kind, "order": order, **fields}
    return Sending(event, order, open_pieces)


def _in_days(days: int) -> str:
    return (datetime.now(UTC) + timedelta(days)).date().isoformat()
