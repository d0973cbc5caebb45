"""Plans made without a search: the current one retimed, or filled up by due date.

Retiming keeps machines and sequences, but work gives way to what is pinned to a start. It leaves
out a planned operation that is no longer open or whose machine can no longer take it, and any that
follows a missing one in its batch; `fallback` places those again. Each function returns the whole
plan, started operations included.
"""

from collections.abc import Mapping, Sequence, Set

from shopwolf.solver.availability import FOREVER
from shopwolf.solver.model import Key, Operation, Problem
from shopwolf.solver.objectives import finishes
from shopwolf.solver.remaining import OpenBatch
from shopwolf.solver.retiming.floor import Floor
from shopwolf.solver.retiming.holding import held
from shopwolf.solver.retiming.overtaking import overtaking
from shopwolf.solver.retiming.pin_obstacles import pin_obstacle
from shopwolf.solver.retiming.pins import reservations, retimed
from shopwolf.solver.retiming.planner import Planner, batches_of
from shopwolf.solver.retiming.sliding import ends_in_time, pull_forward, put_off

__all__ = ["fallback", "held", "just_in_time", "left_shift", "overtaking", "pin_obstacle", "repair"]


def repair(problem: Problem, not_before: Mapping[Key, int] | None = None) -> tuple[Operation, ...]:
    """Push on what must be pushed on, by as little as will do. Only a pin makes work earlier."""
    return retimed(problem, batches_of(problem), not_before).floor.plan()


def left_shift(
    problem: Problem, until: int = FOREVER, not_before: Mapping[Key, int] | None = None
) -> tuple[Operation, ...]:
    """All that is planned to start before `until` as early as it can go, unless frozen or reserved.

    Nothing gets later, unless the plan had become infeasible or is made just in time.
    """
    planner = retimed(problem, batches_of(problem), not_before)
    if problem.shop.policy.finish_ahead is None:
        _pull_forward(planner, until)
        return planner.floor.plan()
    # Work that has time to spare comes forward, and goes back, only to let other work end sooner.
    in_time, calm = ends_in_time(planner.floor, planner.batches), planner.copy()
    _pull_forward(calm, until, {op.key for op in problem.planned if op.order in in_time})
    _pull_forward(planner, until)
    ends, soonest = finishes(calm.floor.plan()), finishes(planner.floor.plan())
    gains = any(end < ends[order] for order, end in soonest.items() if order not in in_time)
    return _in_time(planner if gains else calm)


def fallback(problem: Problem) -> tuple[Operation, ...]:
    """The repaired plan, and behind it all unplaced work by due date. Always feasible.

    Each such operation takes the first gap that more urgent work has left for it.
    """
    planner = retimed(problem, batches_of(problem))
    if problem.shop.policy.finish_ahead is not None and any(
        map(planner.steps_left, planner.batches)
    ):
        _pull_forward(planner, FOREVER)
    planner.open_up(reservations(problem, planner.batches))
    for batch in sorted(planner.batches.values(), key=_urgency):
        for _ in planner.steps_left(name := (batch.order.id, batch.number)):
            planner.reserve(planner.find(name, None, 0))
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


def _pull_forward(planner: Planner, until: int, fixed: Set[Key] = frozenset()) -> None:
    problem = planner.floor.problem
    thaw = problem.now + problem.shop.policy.freeze
    pull_forward(planner, fixed | reservations(problem, planner.batches), thaw, until)


def _in_time(planner: Planner) -> tuple[Operation, ...]:
    problem = planner.floor.problem
    if problem.shop.policy.finish_ahead is not None:
        fixed = {op.key for op in held(problem)}
        put_off(planner.floor, planner.batches, fixed | reservations(problem, planner.batches))
    return planner.floor.plan()


def _urgency(batch: OpenBatch) -> tuple[int, float, int]:
    order = batch.order
    return FOREVER if order.due is None else order.due, -order.priority, order.release
