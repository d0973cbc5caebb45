"""What a leader minimises at the moment, and how hot it searches."""

from typing import NamedTuple

import numpy as np

from shopwolf.config.settings import Goal
from shopwolf.solver.goals import PREPARATION_PRICE, STRAIN_PRICE, STRAIN_TO_TARDINESS
from shopwolf.solver.kernels.arrays import Floats
from shopwolf.solver.kernels.calendars import NEVER
from shopwolf.solver.kernels.local_search.costs import Aim
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.tuned.survey import Survey

# A goal ranks its measures strictly. A search needs to give way a little, so it only weighs them.
_FIRST_RANK = 20.0

# From the first round to the last: temperatures, and how early an order begins to cost.
_LATE_HEAT, _ON_TIME_HEAT, _MENDING_HEAT = (0.3, 0.02), (0.1, 0.01), (0.7, 0.07)
_ONE_LONG_SEARCH = 3.0  # of a whole first plan can be so much hotter than windows and laps
_SOFTNESS = 2.4, 0.1
_POLISH_FROM = 0.3


class Heat(NamedTuple):
    """The temperature is a share of a typical operation's duration."""

    aim: Aim
    temperature: float


def between(first: float, last: float, progress: float) -> float:
    """Geometrically from one to the other."""
    return float(first * (last / first) ** progress)


class Aims:
    """Temperatures are in seconds, so the measure that can still improve has the weight 1."""

    def __init__(self, survey: Survey, goal: Goal) -> None:
        self._survey, self._goal = survey, goal
        self._a_second_late = 1 / max(survey.typical_priority, 1e-9) if survey.dated else 0.0
        # A small problem has few ways out of a dead end, so it is searched hotter.
        smallness = max(1.0, 300 / survey.operations)
        self._warmth = min(3.0, smallness) ** 0.5
        self._mending_heat = _MENDING_HEAT[0] * min(8.0, smallness), _MENDING_HEAT[1]
        is_long = survey.is_small and not (survey.is_tiny or survey.replan)
        self._late_warmth = _ONE_LONG_SEARCH if is_long else self._warmth

    def is_late(self, best: Score) -> bool:
        """Whether tardiness is what there is to gain."""
        return self._goal == "on-time" and best.risk > self._survey.least_tardiness

    def for_wolves(self) -> Floats:
        late = self._a_second_late * (_FIRST_RANK if self._goal != "makespan" else 1e-3)
        strain = STRAIN_PRICE * self._survey.replan / _FIRST_RANK
        weights = Score(1, risk=late, strain=strain, preparation=PREPARATION_PRICE, precedence=1)
        return np.array(weights, float)

    def afresh(self, best: Score, end: int, progress: float) -> Heat:
        """For a plan that owes little to a previous one. `end` is its makespan in shop time."""
        typical, uncertain = self._survey.typical_duration, self._survey.tables.is_uncertain
        if not self.is_late(best) or (progress > 0.9 and not uncertain):
            cooled = between(*_ON_TIME_HEAT, progress)
            return Heat(self._finishing(end), cooled * self._warmth)
        progress = min(1.0, progress / 0.9)
        aim = Aim(
            tardiness=self._a_second_late,
            makespan=0.05,
            strain=STRAIN_TO_TARDINESS * 6,
            preparation=0.1,
            work=0.05,
            precedence=1 / _FIRST_RANK,
            softness=typical * between(*_SOFTNESS, progress),
            closed_hours=min(1.0, 1.5 * progress),
            end_from=end - typical,
        )
        return Heat(aim, between(*_LATE_HEAT, progress) * self._late_warmth)

    def polishing(self, best: Score, end: int, progress: float) -> Heat:
        """The later part of `afresh`, for a plan that is good already."""
        return self.afresh(best, end, _POLISH_FROM + (1 - _POLISH_FROM) * progress)

    def _finishing(self, end: int) -> Aim:
        """The goal's ranks as weights, for when its first has no more to give."""
        first = _FIRST_RANK * (10 if self._survey.replan else 1)
        aim = Aim(
            tardiness=self._a_second_late * first,
            makespan=1.0,
            strain=STRAIN_PRICE,
            preparation=PREPARATION_PRICE,
            precedence=1.0,
            end_from=end - self._survey.typical_duration,
            ends_by=NEVER if self._survey.replan else end,
        )
        if self._goal == "makespan":
            tardiness = self._a_second_late / _FIRST_RANK
            return aim._replace(tardiness=tardiness, strain=1e-3, precedence=1e-3, ends_by=end)
        return aim._replace(strain=first * 10) if self._goal == "stable" else aim

    def mending(self, best: Score, end: int, progress: float) -> Heat:
        """Tardiness weighs ever more, so the cheapest ways to cut it come first."""
        aim = self._finishing(end)
        if self._goal == "on-time":
            urgency = between(5.0, 1 / STRAIN_TO_TARDINESS, min(1.0, progress / 0.8))
            softness = self._survey.typical_duration * 0.1 * (progress < 0.8)
            aim = aim._replace(
                tardiness=self._a_second_late * STRAIN_PRICE * urgency, softness=softness
            )
        return Heat(aim, between(*self._mending_heat, progress))

    def calming(self, best: Score, end: int, progress: float) -> Heat:
        """Bring back to its old place whatever can go there without lateness."""
        return Heat(self.mending(best, end, 1.0).aim, between(*self._mending_heat, progress))

    def for_front(self, best: Score, end: int, draw: np.random.Generator) -> Heat:
        """A random blend of those of f1, f2 and f3 that the problem has."""
        survey = self._survey
        weights = draw.dirichlet([0.6] * 3) * [True, survey.dated, survey.replan] + 1e-3
        f1, f2, f3 = (weights / weights.sum()).tolist()
        squares = f2 / max(best.deviation, survey.typical_duration) / len(survey.tables.orders)
        end_from = end - survey.typical_duration
        return Heat(Aim(0.0, f1, squares, f3 * STRAIN_PRICE / 20, end_from=end_from), 0.02)
