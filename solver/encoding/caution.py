"""What the search guards against where durations vary, beyond each order's expected tardiness.

The prices were found with the closed loop of `benchmarks/noise.py`.
"""

import numpy as np

from shopwolf.config.times import HOUR, MINUTE
from shopwolf.solver.kernels.arrays import Records
from shopwolf.solver.kernels.tables import Caution
from shopwolf.solver.model import Problem

NEXT_WITHIN = 2 * HOUR

_MACHINE_TIME, _PUT_OFF = 0.3, 0.25
_SOON, _NEXT_CHANGED = 1.5, 0.1  # in typical durations of an operation
_LOST_HOURS, _MARGIN = 0.1, 15 * MINUTE


def caution_for(problem: Problem, tasks: Records) -> Caution:
    typical = float(np.mean(tasks["quickest"] + tasks["setup"] / 2))
    priority = float(np.mean([order.priority for order in problem.orders]))
    return Caution(
        _MACHINE_TIME * priority,
        _PUT_OFF * priority,
        int(_SOON * typical),
        _NEXT_CHANGED * typical * priority,
        _LOST_HOURS * priority,
        _MARGIN,
    )
