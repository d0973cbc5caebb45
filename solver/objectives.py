"""What a plan is worth, in hours.

f1         last end - cycle start
f2         sqrt(mean((due - finish)^2)) over placed orders with a due date
f3         shift_weight x sum |start shift| + machine_weight x (operations added + removed),
           where a change of machine is one of each
tardiness  sum of priority x max(0, finish - due)

An order's finish is its last end, and then the wait after its route's last step.
"""

from collections.abc import Iterable, Sequence
from math import sqrt
from typing import NamedTuple

from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR
from shopwolf.solver.model import Objectives, Operation, Order, Problem


class Movement(NamedTuple):
    """What became of the operations that two plans share."""

    shared: int
    moved: int
    shift_hours: float
    machine_changes: int


def measure(problem: Problem, operations: Sequence[Operation]) -> Objectives:
    """The objectives of a whole plan, started operations included."""
    objectives = by_ends(problem, finishes(operations))
    if not problem.replan:
        return objectives
    return objectives._replace(plan_deviation=_plan_deviation(problem, operations))


def by_ends(problem: Problem, ends: dict[str, int]) -> Objectives:
    """All but f3, from when each order's last operation ends."""
    finish = _with_last_waits(problem.shop, problem.orders, ends)
    lateness = [
        (order.priority, finish[order.id] - order.due)
        for order in problem.orders
        if order.due is not None and order.id in finish
    ]
    squares = sum(late * late for _, late in lateness)
    return Objectives(
        makespan=max(0, max(ends.values(), default=0) - problem.cycle_start) / HOUR,
        delivery_deviation=sqrt(squares / len(lateness)) / HOUR if lateness else 0.0,
        plan_deviation=0.0,
        tardiness=sum(priority * late for priority, late in lateness if late > 0) / HOUR,
    )


def finishes(operations: Iterable[Operation]) -> dict[str, int]:
    """When each order's last operation ends."""
    finish: dict[str, int] = {}
    for op in operations:
        if op.end > finish.get(op.order, -1):
            finish[op.order] = op.end
    return finish


def order_finishes(
    shop: Shop, orders: Iterable[Order], operations: Iterable[Operation]
) -> dict[str, int]:
    """When each of these orders that has operations is finished: after its route's last wait."""
    return _with_last_waits(shop, orders, finishes(operations))


def _with_last_waits(shop: Shop, orders: Iterable[Order], ends: dict[str, int]) -> dict[str, int]:
    return {o.id: ends[o.id] + shop.route_of(o).last_wait for o in orders if o.id in ends}


def movement(before: Iterable[Operation], after: Iterable[Operation]) -> Movement:
    """Start shifts and machine changes of the operations in both plans."""
    earlier = {op.key: op for op in before}
    shared = moved = shift = machine_changes = 0
    for op in after:
        if (old := earlier.get(op.key)) is None:
            continue
        shared += 1
        if op.start != old.start or op.machine != old.machine:
            moved += 1
            shift += abs(op.start - old.start)
            machine_changes += op.machine != old.machine
    return Movement(shared, moved, shift / HOUR, machine_changes)


def _plan_deviation(problem: Problem, operations: Sequence[Operation]) -> float:
    moves = movement(problem.planned, operations)
    added = len(operations) - len(problem.started) - moves.shared
    removed = len(problem.planned) - moves.shared + problem.dropped
    settings = problem.shop.solver
    changes = added + removed + 2 * moves.machine_changes
    return settings.shift_weight * moves.shift_hours + settings.machine_weight * changes
