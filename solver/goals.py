"""What each goal prefers, as weighted sums that are compared one after the other."""

import numpy as np

from shopwolf.config.settings import Goal
from shopwolf.solver.kernels.score import Score
from shopwolf.solver.kernels.tables import Floats

# Seconds of makespan that one second of strain costs.
STRAIN_PRICE = 0.5


def ranking(goal: Goal) -> Floats:
    trade = Score(makespan=1, strain=STRAIN_PRICE)
    ranks = {
        "on-time": [Score(tardiness=1), trade],
        "makespan": [Score(makespan=1), Score(tardiness=1), Score(strain=1)],
        "stable": [Score(movement=1), Score(tardiness=1), trade],
    }
    return np.array([*ranks[goal], Score(deviation=1)], np.float64)
