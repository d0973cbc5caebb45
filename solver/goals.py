"""What each goal prefers, as weighted sums that are compared one after the other."""

import numpy as np

from shopwolf.config.settings import Goal
from shopwolf.solver.kernels.arrays import Floats
from shopwolf.solver.kernels.score import Score

# Seconds of makespan that a second of strain costs, and a second of changeover or set-up.
STRAIN_PRICE = 0.5
PREPARATION_PRICE = 0.25
# Seconds of tardiness that a second of strain costs: no plan is turned over for a minute's gain.
STRAIN_TO_TARDINESS = 1 / 2000


def ranking(goal: Goal, replan: bool) -> Floats:
    lean = Score(strain=STRAIN_PRICE, preparation=PREPARATION_PRICE, precedence=1)
    trade = lean._replace(makespan=1)
    # With the same share of all that follows, so that this decides between plans equally late.
    on_time = Score(*(weight * STRAIN_TO_TARDINESS / STRAIN_PRICE * replan for weight in trade))
    on_time = on_time._replace(risk=1)
    ranks = {
        "on-time": [on_time, trade],
        "makespan": [Score(makespan=1), Score(tardiness=1), lean],
        "stable": [Score(movement=1), Score(tardiness=1), trade],
    }
    return np.array([Score(breach=1), *ranks[goal], Score(deviation=1)], np.float64)
