"""Whether a complete plan gains enough over a calmer one to be worth the work that it moves."""

from shopwolf.config.settings import Goal
from shopwolf.daemon.state.cycles import work_ends
from shopwolf.daemon.state.state import State

_SAME_TARDINESS = 1e-9
# The share of the time left until all work is done that a plan must save.
_LEAST_SAVING: dict[Goal, float] = {"makespan": 0.0, "on-time": 0.1, "stable": 1.0}


def is_less_tardy(rival: State, calm: State) -> bool:
    return _tardiness(rival) < _tardiness(calm) - _SAME_TARDINESS


def ends_much_sooner(rival: State, calm: State) -> bool:
    """Only the goal `makespan` pays for an earlier end with lateness."""
    goal, end = calm.shop.solver.goal, work_ends(calm)
    if goal != "makespan" and is_less_tardy(calm, rival):
        return False
    return end - work_ends(rival) > _LEAST_SAVING[goal] * (end - calm.time)


def _tardiness(state: State) -> float:
    return sum(order.priority * state.lateness(name) for name, order in state.orders.items())
