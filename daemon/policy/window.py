"""Retiming only the next operations, so that a floor report costs the same in a plan of any size.

That is enough if all that changes is over before anything outside the window begins. If it is
not, the rest of a large plan moves back by a reserve more than it must. That gap takes up the
next delays, each of which would otherwise move the whole plan again. It makes no order late.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from statistics import fmean
from typing import NamedTuple

from shopwolf.config.times import MINUTE
from shopwolf.daemon.state.differences import differences
from shopwolf.daemon.state.solver_input import problem_of, with_plan
from shopwolf.daemon.state.state import State
from shopwolf.solver import retiming
from shopwolf.solver.availability import Clocks
from shopwolf.solver.model import Key, Operation, Problem

# The first window's operations, for each machine and at least. The second is larger.
OPERATIONS_PER_MACHINE = 8
LEAST_OPERATIONS = 120
_GROWTH, _TRIES = 6, 2
# In planned operations.
RESERVE_FROM = 1_000
_LEAST_DELAY, _LONGEST_RESERVE = 5 * MINUTE, 30 * MINUTE
_START = attrgetter("start")


class Retimed(NamedTuple):
    """The whole state, and for the checker the problem that was retimed and its plan."""

    state: State
    problem: Problem
    operations: Sequence[Operation]
    whole: bool = False


def retimed_nearby(before: State, state: State, pull_forward: bool) -> Retimed | None:
    """The repair or left shift of what the floor has changed, or None if it takes the whole plan.

    A left shift pulls the first half of the window. The gap behind that takes up later overruns.
    """
    if state.pushed_pins:  # what pushed one may have gone
        return None
    size = max(LEAST_OPERATIONS, OPERATIONS_PER_MACHINE * len(state.shop.stage_of))
    first = None
    for _ in range(_TRIES):
        if 3 * size > len(state.planned):
            break
        inside = state.planned[:size]
        problem = _cut_down(state, inside)
        if any(pin.start is not None for pin in problem.pins.values()):
            return None
        middle = inside[size // 2].start
        operations = _shifted(problem, middle if pull_forward else None)
        if len(operations) < len(problem.started) + size:
            return None
        moved = set(operations).difference(problem.started, inside)
        retimed = replace(state, operations=state.plan.edited(moved))
        if _is_contained(before, retimed, list(_first_outside(state, inside))):
            return Retimed(retimed, problem, operations)
        first = first or (problem, moved, middle)
        size *= _GROWTH
    if first is None or state.shop.policy.name != "guarded" or len(state.planned) < RESERVE_FROM:
        return None
    whole = problem_of(state, ("placed",))
    operations = _shifted(whole, first[2] if pull_forward else None, _with_reserve(state, *first))
    retimed = with_plan(state, operations)
    if not set(retimed.late) <= set(before.late):
        return None
    return Retimed(retimed, whole, operations, whole=True)


def _shifted(
    problem: Problem, pull_until: int | None, not_before: Mapping[Key, int] | None = None
) -> Sequence[Operation]:
    if pull_until is None:
        return retiming.repair(problem, not_before)
    return retiming.left_shift(problem, pull_until, not_before)


def _with_reserve(
    state: State, window: Problem, moved: Iterable[Operation], middle: int
) -> dict[Key, int]:
    """Later starts for the window's second half, unless it is frozen.

    By the clock no early finish closes a gap again, so there only a short delay is rounded up.
    """
    policy, clocks = state.shop.policy, Clocks(window)
    since, starts = max(middle, state.time + policy.freeze), {op.key: op.start for op in moved}
    later = [(op, clocks.of(op.machine)) for op in window.planned if op.start >= since]
    reserve = min(round(fmean(op.end - op.start for op in window.planned) / 2), _LONGEST_RESERVE)
    if policy.progress == "clock":
        delays = [clock.between(op.start, starts.get(op.key, op.start)) for op, clock in later]
        reserve, starts = min(reserve, _LEAST_DELAY), {}
        if not 0 < max(delays, default=0) < reserve:
            return {}
    return {op.key: clock.advance(starts.get(op.key, op.start), reserve) for op, clock in later}


def _cut_down(state: State, inside: Sequence[Operation]) -> Problem:
    """The window's orders, and those that run or ran last on a machine, with their started work."""
    lasts = {op.machine: op for op in state.started}.values()
    running = (op for op in state.started if op.end >= state.time)
    orders = {op.order: state.orders[op.order] for op in (*inside, *lasts, *running)}
    started = [op for op in state.started if op.order in orders]
    return problem_of(replace(state, orders=orders, operations=(*started, *inside)), ("placed",))


def _first_outside(state: State, inside: Sequence[Operation]) -> Iterator[Operation]:
    known = set(inside)
    for queue in state.plan.by_machine.values():
        later = queue[bisect_left(queue, inside[-1].start, key=_START) :]
        yield from [op for op in later[:2] if op not in known][:1]


def _is_contained(before: State, state: State, outside: Sequence[Operation]) -> bool:
    horizon = min(op.changeover_start or op.start for op in outside)
    horizon -= max(stage.transport for stage in state.shop.stages)
    old, new = differences(before.plan, state.plan)
    return (
        all(op.start < horizon for op in old)
        and all(op.end + state.step(op).wait <= horizon for op in new)
        and all(_predecessor(before, op) == _predecessor(state, op) for op in outside)
    )


def _predecessor(state: State, op: Operation) -> object:
    queue = state.plan.by_machine.get(op.machine, [])
    place = bisect_left(queue, op.start, key=_START)
    return place and queue[place - 1].key
