"""The state as JSON. The shop changes seldom, so it is stored apart."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from shopwolf.config.routes import RouteStep
from shopwolf.config.shop import Shop
from shopwolf.daemon.state import experience
from shopwolf.daemon.state.review import Review
from shopwolf.daemon.state.state import (
    Cycle,
    Disturbance,
    LastRun,
    Mark,
    OrderRecord,
    State,
    Summary,
)
from shopwolf.solver.availability import Span
from shopwolf.solver.model import Entry, Objectives, Operation, Outage, Pin

_REMEMBERED_ROUTES = 8_192


def dump(state: State) -> dict[str, Any]:
    """All but the shop. Named tuples become JSON arrays, so their field order is the format."""
    return {
        "revision": state.revision,
        "time": state.time,
        "mode": state.mode,
        "cycle": state.cycle,
        "orders": [dump_order(order) for order in state.orders.values()],
        "operations": state.operations,
        "marks": list(state.marks.items()),
        "outages": state.outages,
        "last_runs": state.last_runs,
        "pending": list(state.pending.items()),
        "summary": state.summary,
        "front": state.front,
        "silence": state.silence,
        "pins": list(state.pins.items()),
        "overtime": state.overtime,
        "experience": experience.dump(state.experience),
        "review": state.review,
    }


def load(data: dict[str, Any], shop: Shop) -> State:
    """The state that `dump` was given, with the shop that it had. Format 1 lacks later parts."""
    orders = (load_order(row) for row in data["orders"])
    summary = Summary._make(data["summary"])
    return State(
        shop=shop,
        revision=data["revision"],
        time=data["time"],
        mode=data["mode"],
        cycle=data["cycle"] and Cycle._make(data["cycle"]),
        orders={order.id: order for order in orders},
        operations=tuple(map(load_operation, data["operations"])),
        marks={tuple(key): Mark(*mark) for key, mark in data["marks"]},
        outages={name: tuple(map(Outage._make, rows)) for name, rows in data["outages"].items()},
        last_runs={name: LastRun(*row) for name, row in data["last_runs"].items()},
        pending={order: Disturbance._make(row) for order, row in data["pending"]},
        summary=summary._replace(objectives=Objectives._make(summary.objectives)),
        front=tuple(map(Objectives._make, data["front"])),
        silence=data["silence"],
        pins={tuple(key): Pin(*pin) for key, pin in data.get("pins", ())},
        overtime={name: load_spans(rows) for name, rows in data.get("overtime", {}).items()},
        experience=experience.load(data.get("experience")),
        review=Review(*data.get("review", ())),
    )


def dump_order(order: OrderRecord) -> Sequence[Any]:
    """The order itself, unless it has a route of its own."""
    if order.route is None:
        return order
    steps: Any = _dumped_route(_ById(order.route))
    return order._replace(route=steps)


def load_order(row: Sequence[Any]) -> OrderRecord:
    order = OrderRecord(*row)
    return order._replace(
        batches=tuple(order.batches),
        route=order.route and tuple(map(RouteStep.model_validate, order.route)),
        entries=tuple(map(Entry._make, order.entries)),
        remakes=tuple(order.remakes),
        reworks=tuple(order.reworks),
    )


def load_operation(row: Sequence[Any]) -> Operation:
    """In format 1 an operation has no step: its stage's name stands for it."""
    return Operation._make([*row, row[3]][:9])


def load_spans(rows: Iterable[Sequence[int]]) -> tuple[Span, ...]:
    return tuple((start, end) for start, end in rows)


class _ById:
    """A route as a cache key. Its steps hold tables, and so have no hash."""

    def __init__(self, route: tuple[RouteStep, ...]) -> None:
        self.route = route

    def __hash__(self) -> int:
        return id(self.route)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ById) and other.route is self.route


@lru_cache(maxsize=_REMEMBERED_ROUTES)
def _dumped_route(key: _ById) -> list[dict[str, Any]]:
    return [step.model_dump(mode="json", exclude_defaults=True) for step in key.route]
