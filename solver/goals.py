"""What each goal prefers, as weighted sums that are compared one after the other."""

import numpy as np

from shopwolf.config.settings import Goal
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.tables import NEW, Floats, Tables

# An hour less makespan is worth shifting the previous plan's operations by a tenth of an hour each.
_MAKESPAN_PER_MEAN_SHIFT = 10.0


def strain_price(tables: Tables) -> float:
    """Seconds of makespan that one second of strain costs."""
    return min(1.0, _MAKESPAN_PER_MEAN_SHIFT / max(1, int((tables.old_start != NEW).sum())))


def ranking(goal: Goal, tables: Tables) -> Floats:
    trade = Score(makespan=1, strain=strain_price(tables))
    ranks = {
        "on-time": [Score(tardiness=1), trade],
        "makespan": [Score(makespan=1), Score(tardiness=1), Score(strain=1)],
        "stable": [Score(movement=1), Score(tardiness=1), trade],
    }
    return np.array([*ranks[goal], Score(deviation=1)], np.float64)
