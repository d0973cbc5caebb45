"""A course is what one leader does in a given number of rounds: a task for each, as it cools.

Courses are generators, so each task is made only after the rounds before it have been merged.
Temperatures are shares of a typical operation's duration, in the first round and in the last.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from shopwolf.solver.kernels.tables import Floats, Timetable
from shopwolf.solver.tuned.aims import MAKESPAN, urging
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.rounds import Task
from shopwolf.solver.tuned.sprint import Sprint, can_sprint
from shopwolf.solver.tuned.squeeze import Squeeze

Course = Iterator[Task]
Aim = Callable[[], Floats]

_ORDERS = 0.1, 0.02
_OPERATIONS = 0.1, 0.01
_REPLAN = 0.7, 0.12
_SPRINT = 0.08, 0.014
_SOFTNESS = 0.06, 0.045
_SQUEEZE = 0.06, 0.02  # as shares of the softness

_COARSE_SHARE = 0.4
_TABU_SHARE, _TABU_OPERATIONS = 0.5, 120  # on larger problems it loses to the soft makespan
_URGING_SHARE = 0.8
_URGENCY = 5.0, 3000.0


def _cooling(leader: Leader, temperatures: tuple[float, float], rounds: int) -> list[float]:
    return list(leader.survey.typical_duration * np.geomspace(*temperatures, rounds))


def _warmth(leader: Leader) -> float:
    """A small problem has few ways out of a dead end, so it is searched hotter."""
    return min(3.0, max(1.0, 300 / leader.survey.operations))


def lap_length(leader: Leader) -> int:
    """After so many rounds a fresh start pays better than a longer search."""
    return max(5, leader.survey.operations**2 // 800)


def in_laps(leader: Leader, course: Callable[[int], Course], rounds: int) -> Course:
    laps = max(1, rounds // lap_length(leader))
    for lap in range(laps):
        yield from course((rounds + lap) // laps)


def over_orders(leader: Leader, aim: Aim, rounds: int) -> Course:
    for temperature in _cooling(leader, _ORDERS, rounds):
        yield Task("orders", partial(leader.reorder, aim(), temperature * _warmth(leader)))


def over_operations(leader: Leader, aim: Aim, start: Timetable, rounds: int) -> Course:
    leader.take_plan(start)
    warmth = 1.0 if leader.tables.replan else _warmth(leader) ** 0.5
    for temperature in _cooling(leader, _REPLAN if leader.tables.replan else _OPERATIONS, rounds):
        yield Task("operations", partial(leader.refine, aim(), temperature * warmth))


def afresh(leader: Leader, aim: Aim, rounds: int) -> Course:
    """The order of batches first, then single operations."""
    coarse = int(rounds * _COARSE_SHARE)
    yield from over_orders(leader, aim, coarse)
    yield from over_operations(leader, aim, leader.decode_wolf(), rounds - coarse)


def for_makespan(leader: Leader, mirrored: bool, rounds: int) -> Course:
    """The same legs for the makespan alone, with the faster searches of a plain shop."""
    shaking = int(rounds * _TABU_SHARE) if leader.survey.operations <= _TABU_OPERATIONS else 0
    coarse, warmth = int((rounds - shaking) * _COARSE_SHARE), _warmth(leader)
    if can_sprint(leader.survey):
        sprint = Sprint(leader.survey, leader.best_order, mirrored, leader.rng)
        for temperature in _cooling(leader, _SPRINT, coarse):
            yield Task("sprint", leader.noting(partial(sprint.run, temperature * warmth)))
        squeeze = Squeeze(leader.survey, sprint.run(0.0, 0), leader.rng)
    else:
        yield from over_orders(leader, lambda: MAKESPAN, coarse)
        squeeze = Squeeze(leader.survey, leader.decode_wolf(), leader.rng)
    heats = np.geomspace(*_SQUEEZE, rounds - shaking - coarse) * warmth**1.5
    for softness, heat in zip(_cooling(leader, _SOFTNESS, len(heats)), heats, strict=True):
        yield Task("squeeze", leader.noting(partial(squeeze.run, softness * warmth, heat)))
    yield from [Task("tabu", leader.noting(squeeze.shake))] * shaking


def mending(leader: Leader, calm: Timetable, best: Callable[[], Timetable], rounds: int) -> Course:
    """Make room for what is late in the previous plan, then polish the best that any leader has.

    Tardiness weighs little at first and ever more, so the cheapest ways to cut it are taken first.
    """
    urgent = int(rounds * _URGING_SHARE)
    weights = iter(np.geomspace(*_URGENCY, urgent))
    yield from over_operations(leader, lambda: urging(next(weights)), calm, urgent)
    yield from over_operations(leader, lambda: urging(_URGENCY[1]), best(), rounds - urgent)
