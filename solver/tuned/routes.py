"""A route is what one leader does in a given number of rounds: a task for each, as it cools.

Routes are generators, so each task is made only after the rounds before it have been merged.
Temperatures are shares of a typical operation's duration, from the first round to the last.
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

Route = Iterator[Task]
Aim = Callable[[], Floats]
Range = tuple[float, float]

ORDER_SHARE = 0.4
ORDERS = 0.1, 0.02
OPERATIONS = 0.1, 0.01
REPLAN = 0.3, 0.04
SPRINT = 0.08, 0.014
SOFTNESS = 0.06, 0.045
SQUEEZE = 0.08, 0.025  # as shares of the softness
MK_SHARE = 0.4
URGING_SHARE = 0.65
URGENCY = 8.0, 3000.0


def _cooling(leader: Leader, temperatures: Range, rounds: int) -> list[float]:
    return list(leader.survey.typical_duration * np.geomspace(*temperatures, rounds))


def over_orders(leader: Leader, aim: Aim, rounds: int) -> Route:
    for temperature in _cooling(leader, ORDERS, rounds):
        yield Task("orders", partial(leader.reorder, aim(), temperature))


def over_operations(leader: Leader, aim: Aim, start: Callable[[], Timetable], rounds: int) -> Route:
    leader.take_plan(start())
    for temperature in _cooling(leader, REPLAN if leader.tables.replan else OPERATIONS, rounds):
        yield Task("operations", partial(leader.refine, aim(), temperature))


def afresh(leader: Leader, aim: Aim, rounds: int) -> Route:
    """The order of batches first, then single operations."""
    coarse = int(rounds * ORDER_SHARE)
    yield from over_orders(leader, aim, coarse)
    yield from over_operations(leader, aim, lambda: leader.best_plan, rounds - coarse)


def mending(leader: Leader, calm: Timetable, best: Callable[[], Timetable], rounds: int) -> Route:
    """Make room for what is late in the previous plan, then polish the best that any leader has.

    Tardiness weighs little at first and ever more, so the cheapest ways to cut it are taken first.
    """
    urgent = int(rounds * URGING_SHARE)
    weights = iter(np.geomspace(*URGENCY, urgent))
    yield from over_operations(leader, lambda: urging(next(weights)), lambda: calm, urgent)
    yield from over_operations(leader, lambda: urging(URGENCY[1]), best, rounds - urgent)


def for_makespan(leader: Leader, rounds: int, mirrored: bool) -> Route:
    """The same two legs for the makespan alone, with the faster searches of a plain shop."""
    coarse = int(rounds * MK_SHARE)
    if can_sprint(leader.survey):
        sprint = Sprint(leader.survey, leader.best_order, mirrored, leader.rng)
        for temperature in _cooling(leader, SPRINT, coarse):
            yield Task("sprint", leader.noting(partial(sprint.run, temperature)))
    else:
        yield from over_orders(leader, lambda: MAKESPAN, coarse)
    squeeze = Squeeze(leader.survey, leader.plan_for(MAKESPAN), leader.rng)
    heats = np.geomspace(*SQUEEZE, rounds - coarse)
    for softness, heat in zip(_cooling(leader, SOFTNESS, len(heats)), heats, strict=True):
        yield Task("squeeze", leader.noting(partial(squeeze.run, softness, heat)))
