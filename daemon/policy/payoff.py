"""Whether one plan gains enough over a calmer one to be worth the work that it moves.

Gains and costs are in seconds of lateness, weighted by priority.
"""

from collections.abc import Iterable, Mapping, Sequence
from statistics import NormalDist

from shopwolf.config.settings import Goal
from shopwolf.config.times import HOUR, MINUTE
from shopwolf.daemon.facts import variation
from shopwolf.daemon.state.cycles import work_ends
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Key, Operation

_SAME_TARDINESS = 1e-9
# The share of the time left until all work is done that a plan must save.
_LEAST_SAVING: dict[Goal, float] = {"makespan": 0.0, "on-time": 0.1, "stable": 1.0}

LEAST_GAIN = MINUTE
# What moving an operation costs, as a share of its length. That halves if it is a shift away.
_REORDERED, _RETIMED = 0.05, 0.005
_SHIFT = 8 * HOUR
_LONGEST_COUNTED = 2 * HOUR
_NORMAL = NormalDist()


def is_less_tardy(rival: State, calm: State) -> bool:
    spread = variation.spread(calm)
    return tardiness(rival, spread) < tardiness(calm, spread) - _SAME_TARDINESS


def pays(rival: State, calm: State, at_stake: Iterable[str] = ()) -> bool:
    """Keeping the date of an order `at_stake` is worth any move, if the lateness falls in all."""
    rescues = any(calm.lateness(name) and not rival.lateness(name) for name in at_stake)
    return (rescues and is_less_tardy(rival, calm)) or profit(rival, calm) > 0


def ends_much_sooner(rival: State, calm: State) -> bool:
    """Only the goal `makespan` pays for an earlier end with lateness."""
    goal, end = calm.shop.solver.goal, work_ends(calm)
    if goal != "makespan" and is_less_tardy(calm, rival):
        return False
    return end - work_ends(rival) > _LEAST_SAVING[goal] * (end - calm.time)


def profit(rival: State, calm: State) -> float:
    """The lateness that the rival saves, less the price of what it moves. Above 0, it pays."""
    spread = variation.spread(calm)
    if (gain := tardiness(calm, spread) - tardiness(rival, spread)) <= 0:
        return gain
    lightest = min(order.priority for order in calm.orders.values())
    return gain - max(LEAST_GAIN * lightest, _price(rival, calm))


def tardiness(state: State, spread: Mapping[str, int]) -> float:
    """The tardiness to expect if each finish varies by its `spread`."""
    total = 0.0
    for name, order in state.orders.items():
        if order.due is not None and (finish := state.finish(name)) is not None:
            total += order.priority * _expected_lateness(finish - order.due, spread.get(name, 0))
    return total


def _expected_lateness(late: int, deviation: int) -> float:
    if not deviation:
        return max(0, late)
    return late * _NORMAL.cdf(late / deviation) + deviation * _NORMAL.pdf(late / deviation)


def _price(rival: State, calm: State) -> float:
    """Another machine or another turn upsets the floor far more than another time does."""
    old = calm.plan.by_key
    shared = [op for op in rival.planned if op.key in old]
    was_behind, is_behind = _predecessors(calm.planned), _predecessors(shared)
    price = 0.0
    for op in shared:
        was = old[key := op.key]
        if op.machine != was.machine or is_behind[key] != was_behind.get(key):
            share = _REORDERED
        elif op.start != was.start:
            share = _RETIMED
        else:
            continue
        ahead = max(0, min(op.start, was.start) - calm.time)
        length = min(op.end - op.start, was.end - was.start, _LONGEST_COUNTED)
        price += share * length * calm.orders[op.order].priority / (1 + ahead / _SHIFT)
    return price


def _predecessors(operations: Sequence[Operation]) -> dict[Key, Key | None]:
    last: dict[str, Key] = {}
    found = {}
    for op in operations:
        found[key := op.key] = last.get(op.machine)
        last[op.machine] = key
    return found
