"""What a leader minimises at the moment: one weight for each measure of `Score`."""

import numpy as np

from shopwolf.config.settings import Goal
from shopwolf.solver.goals import STRAIN_PRICE
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.tables import Floats
from shopwolf.solver.tuned.survey import Survey

# A goal ranks its measures strictly. A walk needs to give way a little, so it only weighs them.
_FIRST_RANK = 20.0

MAKESPAN = np.array(Score(makespan=1), float)


def for_goal(goal: Goal, survey: Survey, best: Score, progress: float) -> Floats:
    """Temperatures are in seconds, so the measure that can still improve has the weight 1."""
    if goal == "makespan":
        aim = Score(makespan=1, strain=1e-4)
        if best.makespan <= survey.least_makespan:
            aim = aim._replace(makespan=_FIRST_RANK, tardiness=1)
    elif goal == "stable" and survey.tables.replan:
        aim = Score(movement=_FIRST_RANK, tardiness=1, makespan=1 / _FIRST_RANK)
    elif best.tardiness > survey.least_tardiness and progress < 0.9:
        aim = Score(tardiness=1, makespan=1 / _FIRST_RANK, strain=STRAIN_PRICE / _FIRST_RANK)
    else:
        aim = Score(tardiness=_FIRST_RANK, makespan=1, strain=STRAIN_PRICE)
    return np.array(aim, float)


def urging(weight: float) -> Floats:
    """The trade of f1 against f3, with a second of tardiness worth `weight` seconds of strain."""
    half = weight * STRAIN_PRICE / 2
    return np.array(Score(1, strain=STRAIN_PRICE, tardiness=half, batch_tardiness=half), float)


def for_front(survey: Survey, draw: np.random.Generator) -> Floats:
    """A random blend of those of f1, f2 and f3 that the problem has."""
    present = np.array([True, survey.dated, survey.tables.replan])
    weights = draw.dirichlet([0.6] * 3) * present + 1e-3
    f1, f2, f3 = weights / weights.sum()
    return np.array(Score(f1, 2 * f2, f3 * STRAIN_PRICE / 20))
