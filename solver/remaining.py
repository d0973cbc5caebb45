"""What started work leaves to be planned, from when, and on which machines."""

from typing import NamedTuple

from shopwolf.config.routes import Route, Step
from shopwolf.config.shop import Shop
from shopwolf.solver.availability import lost_machines
from shopwolf.solver.model import Operation, Order, Problem

# Seconds that a batch runs, by step and machine. Shared between batches, so read only.
Times = dict[str, dict[str, int]]


class OpenBatch(NamedTuple):
    """A batch with work left.

    steps:   its open steps, in the route's order.
    times:   of those steps, on every machine that the route allows.
    usable:  the same, less the machines that are lost, lack the hours, or that a pin rules out.
    arrival: when it can be at the first of them, never before now.
    """

    order: Order
    number: int
    pieces: int
    steps: tuple[Step, ...]
    times: Times
    usable: Times
    arrival: int


def open_batches(problem: Problem) -> list[OpenBatch]:
    shop, now, lost = problem.shop, problem.now, lost_machines(problem)
    started: dict[tuple[str, int], list[Operation]] = {}
    for op in problem.started:
        started.setdefault(op[:2], []).append(op)
    pinned: dict[tuple[str, int], dict[str, str]] = {}
    for (name, number, step), pin in problem.pins.items():
        pinned.setdefault((name, number), {})[step] = pin.machine

    kinds: dict[tuple[Route, int, int], tuple[tuple[Step, ...], Times, Times]] = {}
    batches = []
    for order in problem.orders:
        route = shop.route_of(order)
        entries = {entry.batch: entry for entry in order.entries}
        for number, pieces in enumerate(order.batches, 1):
            first, arrival = 0, order.release
            if entry := entries.get(number):
                first, arrival = route.position.get(entry.step, 0), max(arrival, entry.ready)
            if past := started.get((order.id, number)):
                first, arrival = _after(route, past, first)
            if not pieces or first == len(route.steps):
                continue
            if (kind := kinds.get((route, pieces, first))) is None:
                kind = kinds[route, pieces, first] = _open_part(shop, route, pieces, first, lost)
            steps, times, usable = kind
            if pinned and (pins := pinned.get((order.id, number))):
                usable = {step: _only(by, pins.get(step)) for step, by in usable.items()}
            batches.append(
                OpenBatch(order, number, pieces, steps, times, usable, max(now, arrival))
            )
    return batches


def _after(route: Route, past: list[Operation], entry: int) -> tuple[int, int]:
    """The place in the route that follows a batch's started work, and its arrival there."""
    reached, end = max([(route.position.get(op.step, -1), op.end) for op in past])
    if (first := max(entry, reached + 1)) == len(route.steps):
        return first, end
    wait = route.steps[reached].wait if reached >= 0 else 0
    return first, end + wait + route.steps[first].stage.transport


def _open_part(
    shop: Shop, route: Route, pieces: int, first: int, lost: set[str]
) -> tuple[tuple[Step, ...], Times, Times]:
    steps, times = route.steps[first:], route.times(pieces)
    if first:
        times = {step.name: times[step.name] for step in steps}
    if not lost and not route.needs_hours:
        return steps, times, times
    usable = {
        step.name: {
            machine: seconds
            for machine, seconds in times[step.name].items()
            if machine not in lost and shop.can_run(step, machine, seconds)
        }
        for step in steps
        if lost or step.needs_hours
    }
    return steps, times, times | usable


def _only(times: dict[str, int], machine: str | None) -> dict[str, int]:
    """A pin to a machine that cannot take the work has no say."""
    return {machine: times[machine]} if machine is not None and machine in times else times


def busy_until(problem: Problem) -> dict[str, int]:
    """When each machine's started work ends, which may be long ago; 0 if it has none."""
    ends = dict.fromkeys(problem.shop.stage_of, 0)
    for op in problem.started:
        if op.machine in ends and op.end > ends[op.machine]:
            ends[op.machine] = op.end
    return ends


def running_holds(problem: Problem) -> list[tuple[str, int]]:
    """Each unit of a resource that running work holds, and until when."""
    shop = problem.shop
    if not shop.resources:
        return []
    orders, holds = {order.id: order for order in problem.orders}, []
    for op in problem.started:
        if op.end > problem.now:
            uses = problem.other_uses.get(op.key, ())
            if op.order in orders and (
                step := shop.route_of(orders[op.order]).by_name.get(op.step)
            ):
                uses = step.uses
            holds += [(resource, op.end) for resource in uses if resource in shop.resources]
    return holds
