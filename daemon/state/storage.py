"""The state as JSON. The shop changes seldom, so it is stored apart."""

from typing import Any

from shopwolf.config.shop import Shop
from shopwolf.daemon.state.state import (
    Cycle,
    Disturbance,
    LastRun,
    Mark,
    OrderRecord,
    State,
    Summary,
)
from shopwolf.solver.model import Objectives, Operation, Outage


def dump(state: State) -> dict[str, Any]:
    """All but the shop. Named tuples become JSON arrays, so their field order is the format."""
    return {
        "revision": state.revision,
        "time": state.time,
        "mode": state.mode,
        "cycle": state.cycle,
        "orders": list(state.orders.values()),
        "operations": state.operations,
        "marks": list(state.marks.items()),
        "outages": state.outages,
        "last_runs": state.last_runs,
        "pending": list(state.pending.items()),
        "summary": state.summary,
        "front": state.front,
        "silence": state.silence,
    }


def load(data: dict[str, Any], shop: Shop) -> State:
    """The state that `dump` was given, with the shop that it had."""
    orders = (OrderRecord(*row) for row in data["orders"])
    summary = Summary._make(data["summary"])
    return State(
        shop=shop,
        revision=data["revision"],
        time=data["time"],
        mode=data["mode"],
        cycle=data["cycle"] and Cycle._make(data["cycle"]),
        orders={order.id: order._replace(batches=tuple(order.batches)) for order in orders},
        operations=tuple(Operation._make([*row, row[3]][:9]) for row in data["operations"]),
        marks={tuple(key): Mark._make(mark) for key, mark in data["marks"]},
        outages={name: tuple(map(Outage._make, rows)) for name, rows in data["outages"].items()},
        last_runs={name: LastRun._make(row) for name, row in data["last_runs"].items()},
        pending={order: Disturbance._make(row) for order, row in data["pending"]},
        summary=summary._replace(objectives=Objectives._make(summary.objectives)),
        front=tuple(map(Objectives._make, data["front"])),
        silence=data["silence"],
    )
