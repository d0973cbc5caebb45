"""Passes every plan before it leaves. It shares no code with what makes plans."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from shopwolf.config.times import format_time
from shopwolf.solver.availability import Clocks
from shopwolf.solver.checker.changes import changes_are_sound
from shopwolf.solver.checker.rules import Rules, describe
from shopwolf.solver.model import Key, Operation, Problem


def violations(
    problem: Problem,
    operations: Sequence[Operation],
    *,
    whole: bool = True,
    passed: Sequence[Operation] = (),
) -> list[str]:
    """All that is wrong with a plan, started operations included; empty if it is feasible.

    whole:  if not, a batch may stop short of its route's end.
    passed: a plan that has passed in the same shop, with the same outages and overtime. That saves
            checking again what the two have in common.
    """
    plan = {op.key: op for op in operations}
    found = list(doubled(operations)) if len(plan) < len(operations) else []
    for fact in problem.started:
        if (op := plan.pop(fact.key, None)) != fact:
            found.append(_moved(problem, fact, op))

    wanted = _open_operations(problem)
    coming = []
    for key, op in plan.items():
        if (pieces := wanted.pop(key, None)) is None:
            found.append(f"{describe(op)}: is not among the work to be planned")
        elif op.quantity != pieces:
            found.append(f"{describe(op)}: has {op.quantity} pieces, but the batch has {pieces}")
        else:
            coming.append(op)
    found += [missing(*key) for key in (wanted if whole else _skipped(problem, wanted, coming))]
    found += _in_the_past(problem, coming)

    orders = {order.id: order for order in problem.orders}
    rules = Rules(
        problem.shop,
        orders,
        problem.now,
        facts=set(problem.started),
        clocks=Clocks(problem),
        outages=problem.outages,
        families=problem.families,
        last_steps=problem.last_steps,
        other_uses=problem.other_uses,
        pins=problem.pins,
    )
    if passed and not found and changes_are_sound(rules, operations, passed):
        return []
    return [*found, *rules.broken_by([*problem.started, *coming])]


def _skipped(problem: Problem, absent: Iterable[Key], coming: Sequence[Operation]) -> list[Key]:
    """Those that a later operation of their batch has left out."""
    position = {order.id: problem.shop.route_of(order).position for order in problem.orders}
    reached: dict[tuple[str, int], int] = {}
    for op in coming:
        reached[op[:2]] = max(reached.get(op[:2], 0), position[op.order][op.step])
    return [key for key in absent if position[key[0]][key[2]] < reached.get(key[:2], 0)]


def doubled(operations: Sequence[Operation]) -> Iterator[str]:
    counts = Counter(op.key for op in operations)
    for op in operations:
        if (count := counts.pop(op.key, 0)) > 1:
            yield f"{describe(op)}: is listed {count} times"


def missing(order: str, batch: int, step: str) -> str:
    return f"order {order} batch {batch} at {step}: is missing"


def _moved(problem: Problem, fact: Operation, op: Operation | None) -> str:
    began = f"{describe(fact)}: started at {format_time(fact.start, problem.shop.zone)}"
    if op is None:
        return f"{began}, but is missing"
    changed = (name for name, old, new in zip(op._fields, fact, op, strict=True) if old != new)
    return f"{began}, but its {' and '.join(changed)} changed"


def _open_operations(problem: Problem) -> dict[Key, int]:
    """The pieces of every operation that is still to be planned."""
    routes = {order.id: problem.shop.route_of(order) for order in problem.orders}
    first: dict[tuple[str, int], int] = {
        (order.id, entry.batch): routes[order.id].position.get(entry.step, 0)
        for order in problem.orders
        for entry in order.entries
    }
    for op in problem.started:
        if route := routes.get(op.order):
            first[op[:2]] = max(first.get(op[:2], 0), route.position.get(op.step, -1) + 1)
    return {
        (order.id, batch, step.name): pieces
        for order in problem.orders
        for batch, pieces in enumerate(order.batches, 1)
        if pieces
        for step in routes[order.id].steps[first.get((order.id, batch), 0) :]
    }


def _in_the_past(problem: Problem, coming: Sequence[Operation]) -> Iterator[str]:
    now, zone = problem.now, problem.shop.zone
    begun = {
        (op.key, op.machine, op.changeover_start)
        for op in problem.planned
        if op.changeover_start is not None and op.changeover_start < now
    }
    for op in coming:
        changeover = op.changeover_start
        if op.start < now:
            yield f"{describe(op)}: starts in the past, at {format_time(op.start, zone)}"
        elif (
            changeover is not None
            and changeover < now
            and (op.key, op.machine, changeover) not in begun
        ):
            when = format_time(changeover, zone)
            yield f"{describe(op)}: its changeover starts in the past, at {when}"
