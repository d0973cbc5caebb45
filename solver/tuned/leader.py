"""A leader of the pack, and the neighbourhoods that it searches."""

from collections.abc import Callable

import numpy as np

from shopwolf.solver.kernels.archive import CHAMPION, new_archive, submit, timetable_in
from shopwolf.solver.kernels.dispatch import BEST, CURRENT, HABITS, anneal_order, new_dispatcher
from shopwolf.solver.kernels.focus import Focus
from shopwolf.solver.kernels.rng import Rng
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.tables import Floats, Indices, Timetable
from shopwolf.solver.kernels.walk import Mix, anneal_chain, walk_from
from shopwolf.solver.tuned.survey import Survey

ARCHIVE_SIZE = 50

_ANY_BATCH = np.zeros(0, np.uint32)
# Shift, swap, cross over, refit, send home, slide.
_FIRST_PLAN = np.cumsum([40, 40, 8, 12, 0, 0]) / 100
_REPLAN = np.cumsum([28, 28, 4, 20, 16, 4]) / 100


class Leader:
    """It shares nothing that changes with other leaders, so each can have a thread."""

    def __init__(self, survey: Survey, goal: Floats, rng: Rng) -> None:
        self.survey, self.tables, self.rng = survey, survey.tables, rng
        self.archive = new_archive(survey.base, goal, ARCHIVE_SIZE)
        self.dispatcher = new_dispatcher(survey.tables, survey.base)
        self._walk = walk_from(survey.tables, survey.base)

    @property
    def best_score(self) -> Score:
        return Score(*self.archive.scores[CHAMPION])

    @property
    def best_plan(self) -> Timetable:
        return timetable_in(self.archive, CHAMPION)

    def plan_for(self, aim: Floats) -> Timetable:
        """The plan in its archive that suits an aim best."""
        kept = np.flatnonzero(np.isfinite(self.archive.scores[:, 0]))
        return timetable_in(self.archive, int(kept[np.argmin(self.archive.scores[kept] @ aim)]))

    @property
    def best_wolf(self) -> Indices:
        """The best that the last `reorder` met."""
        return np.array(self.dispatcher.wolves[BEST])

    @property
    def best_order(self) -> Indices:
        return self.best_wolf[HABITS:]

    def decode_wolf(self) -> Timetable:
        """The plan of the wolf at which the last `reorder` ended."""
        self.reorder(np.array(Score()), 0.0, 1)
        return self.dispatcher.timetable

    def take_wolf(self, wolf: Indices) -> None:
        self.dispatcher.wolves[[CURRENT, BEST]] = wolf

    def take_plan(self, timetable: Timetable) -> None:
        self._walk = walk_from(self.tables, timetable)

    def noting(self, search: Callable[[int], Timetable]) -> Callable[[int], None]:
        """A search with its result offered to the archive."""
        return lambda evaluations: submit(self.tables, self.archive, search(evaluations))

    def reorder(self, aim: Floats, temperature: float, evaluations: int) -> float:
        """Search the order of batches, from the wolf taken last."""
        return anneal_order(
            self.tables, self.dispatcher, self.archive, aim, temperature, evaluations, self.rng
        )

    def refine(self, aim: Floats, temperature: float, evaluations: int) -> float:
        """Search single operations and gaps, from the plan taken last."""
        replan = self.tables.replan
        mix = Mix(_REPLAN if replan else _FIRST_PLAN, _focus(Score(*aim), replan), _ANY_BATCH)
        return anneal_chain(
            self.tables, self._walk, self.archive, mix, aim, temperature, evaluations, self.rng
        )


def _focus(aim: Score, replan: bool) -> Focus:
    for_dates = max(aim.tardiness, aim.deviation) > aim.makespan
    if replan:
        return Focus(0.24, 0.06, 0.6) if for_dates else Focus(0.0, 0.2, 0.6)
    return Focus(late=0.4, end=0.1) if for_dates else Focus(end=0.5)
