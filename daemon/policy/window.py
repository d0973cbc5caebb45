"""Retiming only the next operations, so that a floor report costs the same in a plan of any size.

That is enough if all that changes is over before anything outside the window begins.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from shopwolf.daemon.state.differences import differences
from shopwolf.daemon.state.problems import problem_of
from shopwolf.daemon.state.state import State
from shopwolf.solver import shift
from shopwolf.solver.model import Operation, Problem

# The first window's operations, for each machine and at least. The second is larger.
OPERATIONS_PER_MACHINE = 8
LEAST_OPERATIONS = 120
_GROWTH, _TRIES = 6, 2
_START = attrgetter("start")


class Retimed(NamedTuple):
    """The whole state, and for the checker the window's problem and its plan."""

    state: State
    problem: Problem
    operations: Sequence[Operation]


def retimed_nearby(before: State, state: State, pull_forward: bool) -> Retimed | None:
    """The repair or left shift of what the floor has changed, or None if it reaches too far.

    A left shift pulls the first half of the window. The gap behind that takes up later overruns.
    """
    size = max(LEAST_OPERATIONS, OPERATIONS_PER_MACHINE * len(state.shop.stage_of))
    for _ in range(_TRIES):
        if 3 * size > len(state.planned):
            break
        inside = state.planned[:size]
        problem = _cut_down(state, inside)
        if any(pin.start is not None for pin in problem.pins.values()):
            return None
        if pull_forward:
            operations = shift.left_shift(problem, until=inside[size // 2].start)
        else:
            operations = shift.repair(problem)
        if len(operations) < len(problem.started) + size:
            return None
        moved = set(operations).difference(problem.started, inside)
        retimed = replace(state, operations=state.plan.edited(moved))
        if _is_contained(before, retimed, list(_first_outside(state, inside))):
            return Retimed(retimed, problem, operations)
        size *= _GROWTH
    return None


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
        and all(_forerunner(before, op) == _forerunner(state, op) for op in outside)
    )


def _forerunner(state: State, op: Operation) -> object:
    queue = state.plan.by_machine.get(op.machine, [])
    place = bisect_left(queue, op.start, key=_START)
    return place and queue[place - 1].key
