"""The search over orders for shops that suit `lanes`."""

import numpy as np

from shopwolf.solver.kernels.dispatch import follow_sequences
from shopwolf.solver.kernels.lanes import anneal_lanes, new_lanes
from shopwolf.solver.kernels.rng import Rng
from shopwolf.solver.kernels.tables import Indices, Timetable, cloned
from shopwolf.solver.kernels.timing import new_machines
from shopwolf.solver.tuned.survey import Survey


def can_sprint(survey: Survey) -> bool:
    tables = survey.tables
    idle = not tables.machine_free.any() and np.ptp(survey.base.end[0]) == 0
    return bool(tables.plain and idle and tables.is_open.all() and survey.alike.all())


class Sprint:
    """A `mirrored` one plans from the last stage back, which reaches other plans."""

    def __init__(self, survey: Survey, order: Indices, mirrored: bool, rng: Rng) -> None:
        self._survey, self._rng, self._mirrored = survey, rng, mirrored
        step = -1 if mirrored else 1
        counts = np.diff(survey.tables.first_machine)
        self._lanes, self._unit = new_lanes(survey.quickest[::step], counts[::step])
        self._lanes.orders[:] = order[::step]

    def run(self, temperature: float, steps: int) -> Timetable:
        """Search on, and return the best plan so far."""
        lanes, tables = self._lanes, self._survey.tables
        anneal_lanes(lanes, temperature / self._unit, steps, self._rng)
        queues = lanes.queues[:, :, 0] & lanes.constants[0, 0]
        sequences = queues[:0:-1, ::-1] if self._mirrored else queues[:-1]
        timetable = cloned(self._survey.base)
        follow_sequences(tables, new_machines(tables), timetable, sequences.astype(np.uint32, "C"))
        return timetable
