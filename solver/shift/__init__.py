"""Plans made without a search: the current one retimed, or filled up by due date.

Retiming keeps machines and sequences, but work gives way to what is pinned to a start. It leaves
out a planned operation that is no longer open or whose machine can no longer take it, and any that
follows a missing one in its batch; `fallback` places those again. Each function returns the whole
plan, started operations included.
"""

from collections.abc import Sequence

from shopwolf.solver.availability import FOREVER
from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.remaining import OpenBatch
from shopwolf.solver.shift.floor import Floor
from shopwolf.solver.shift.holding import held
from shopwolf.solver.shift.pin_obstacles import pin_obstacle
from shopwolf.solver.shift.pins import reservations, retimed
from shopwolf.solver.shift.planner import Planner, batches_of
from shopwolf.solver.shift.sliding import pull_forward, put_off

__all__ = ["fallback", "held", "just_in_time", "left_shift", "pin_obstacle", "repair"]


def repair(problem: Problem) -> tuple[Operation, ...]:
    """Push on what must be pushed on, by as little as will do. Only a pin makes work earlier."""
    return retimed(problem, batches_of(problem)).floor.plan()


def left_shift(problem: Problem, until: int = FOREVER) -> tuple[Operation, ...]:
    """All that is planned to start before `until` as early as it can go, unless frozen or reserved.

    Nothing gets later, unless the plan had become infeasible or is made just in time.
    """
    planner = retimed(problem, batches_of(problem))
    _pull_forward(planner, until)
    return _in_time(planner)


def fallback(problem: Problem) -> tuple[Operation, ...]:
    """The repaired plan, and behind it all unplaced work by due date. Always feasible."""
    planner = retimed(problem, batches_of(problem))
    if problem.shop.policy.finish_ahead is not None:
        _pull_forward(planner, FOREVER)
    planner.open_up(reservations(problem, planner.batches))
    for batch in sorted(planner.batches.values(), key=_urgency):
        for _ in planner.steps_left(name := (batch.order.id, batch.number)):
            planner.append(planner.find(name, None, 0))
    return _in_time(planner)


def just_in_time(problem: Problem, operations: Sequence[Operation]) -> tuple[Operation, ...]:
    """A feasible whole plan with its work as late as `finish_ahead` allows; unchanged without it.

    Held and reserved work stays, as does that of an order with no due date or no time to spare.
    """
    if problem.shop.policy.finish_ahead is None:
        return tuple(operations)
    planner = Planner(Floor(problem), batches_of(problem))
    planner.floor.load(operations, planner.batches)
    return _in_time(planner)


def _pull_forward(planner: Planner, until: int) -> None:
    problem = planner.floor.problem
    thaw = problem.now + problem.shop.policy.freeze
    pull_forward(planner, reservations(problem, planner.batches), thaw, until)


def _in_time(planner: Planner) -> tuple[Operation, ...]:
    problem = planner.floor.problem
    if problem.shop.policy.finish_ahead is not None:
        fixed = {op.key for op in held(problem)}
        put_off(planner.floor, planner.batches, fixed | reservations(problem, planner.batches))
    return planner.floor.plan()


def _urgency(batch: OpenBatch) -> tuple[int, float, int]:
    order = batch.order
    return FOREVER if order.due is None else order.due, -order.priority, order.release
