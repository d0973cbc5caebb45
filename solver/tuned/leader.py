"""A leader of the pack, and the neighbourhoods that it searches."""

import numpy as np

from shopwolf.solver.kernels.archive import CHAMPION, new_archive, timetable_in
from shopwolf.solver.kernels.dispatch import BEST, CURRENT, anneal_order, new_dispatcher
from shopwolf.solver.kernels.rng import Rng
from shopwolf.solver.kernels.tables import Floats, Indices, Timetable
from shopwolf.solver.kernels.walk import Mix, anneal_chain, walk_from
from shopwolf.solver.tuned.survey import Survey

ARCHIVE_SIZE = 50

_ANY_BATCH = np.zeros(0, np.uint32)
# Shift, swap, cross over, refit, send home, slide.
_FIRST_PLAN = np.array([0.40, 0.80, 0.88, 1.0, 1.0, 1.0])
_REPLAN = np.array([0.22, 0.42, 0.44, 0.80, 0.92, 1.0])
FOCUS = 0.5


class Leader:
    """It shares nothing that changes with other leaders, so each can have a thread."""

    def __init__(self, survey: Survey, goal: Floats, rng: Rng) -> None:
        self.tables, self.rng = survey.tables, rng
        self.archive = new_archive(survey.base, goal, ARCHIVE_SIZE)
        self.dispatcher = new_dispatcher(survey.tables, survey.base)
        self._walk = walk_from(survey.tables, survey.base)

    @property
    def best_plan(self) -> Timetable:
        return timetable_in(self.archive, CHAMPION)

    @property
    def best_wolf(self) -> Indices:
        """The best that the last `reorder` met."""
        return np.array(self.dispatcher.wolves[BEST])

    def take_wolf(self, wolf: Indices) -> None:
        self.dispatcher.wolves[[CURRENT, BEST]] = wolf

    def take_plan(self, timetable: Timetable) -> None:
        self._walk = walk_from(self.tables, timetable)

    def reorder(self, aim: Floats, temperature: float, evaluations: int) -> float:
        """Search the order of batches, from the wolf taken last."""
        return anneal_order(
            self.tables, self.dispatcher, self.archive, aim, temperature, evaluations, self.rng
        )

    def refine(self, aim: Floats, temperature: float, evaluations: int) -> float:
        """Search single operations and gaps, from the plan taken last."""
        late = 0.8 if aim[3] > aim[0] or aim[1] > aim[0] else 0.0
        mix = Mix(_REPLAN if self.tables.replan else _FIRST_PLAN, FOCUS, late, _ANY_BATCH)
        return anneal_chain(
            self.tables, self._walk, self.archive, mix, aim, temperature, evaluations, self.rng
        )
