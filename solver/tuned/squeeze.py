"""The search over single operations for the makespan of a plain shop."""

import numpy as np

from shopwolf.solver.kernels.lines import lines_of
from shopwolf.solver.kernels.paths import Paths
from shopwolf.solver.kernels.rng import Rng
from shopwolf.solver.kernels.tables import Floats, Timetable
from shopwolf.solver.kernels.tabu import new_tabu, search_tabu
from shopwolf.solver.kernels.tighten import Press, tighten
from shopwolf.solver.tuned.survey import Survey

# A float holds exp(-700) to exp(700), and the longest path has to fit between them.
_EXPONENTS = 1100
_MOVES_PER_BATCH = 4


class Squeeze:
    """Starts from a whole plan, and keeps the shortest that it meets."""

    def __init__(self, survey: Survey, timetable: Timetable, rng: Rng) -> None:
        self._tables, self._rng = survey.tables, rng
        self._lines = lines_of(survey.tables, timetable)
        self._makespan = int(self._lines.least[0])
        self.press = Press(survey.alike, np.zeros((2, len(survey.work)), np.uint32), self._lines)

    def run(self, softness: float, heat: float, evaluations: int) -> Timetable:
        """Search on. A move for every third operation takes as long as evaluating one plan."""
        softness = max(softness, self._makespan / _EXPONENTS)
        moves = _MOVES_PER_BATCH * len(self._tables.duration)
        sweeps = -(-evaluations // (3 * _MOVES_PER_BATCH))
        tighten(self._tables, self.paths(softness), self.press, heat, sweeps, moves, self._rng)
        return self._lines.best

    def shake(self, evaluations: int) -> Timetable:
        """Go on by tabu search. A step takes as long as evaluating two plans."""
        search_tabu(self._tables, self._lines, new_tabu(self._tables), evaluations // 2, self._rng)
        return self._lines.best

    def paths(self, softness: float) -> Paths:
        """Half the makespan is taken off each end, so that the longest path weighs about 1."""
        tables, half = self._tables, self._makespan / 2

        def weight(seconds: np.ndarray) -> Floats:
            return np.ascontiguousarray(np.exp(np.clip(seconds / softness, -700, 700)))

        count, machines = tables.duration.shape
        head, tail = np.zeros((2, len(tables.transport) + 1, count))
        head[0], tail[-1] = weight(self._lines.best.end[0] - half), weight(np.array(-half))
        reaching, going_on, left_before, joined_after = np.zeros((4, machines, count + 1))
        reaching[:, 0] = weight(tables.machine_free - half)
        return Paths(
            self._lines.line,
            self._lines.length,
            weight(tables.duration.T) * np.ascontiguousarray(tables.duration.T > 0),
            weight(tables.transport),
            head,
            tail,
            np.zeros(count),
            np.zeros(count),
            reaching,
            going_on,
            left_before,
            joined_after,
        )
