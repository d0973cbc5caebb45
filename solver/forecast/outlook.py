"""From a plan's trials to dates, with an allowance for replans and for orders yet to come.

The trials keep the plan as it is. But until its last step starts, an order can be passed by new
orders or by the work behind it. That time is its exposure, and the allowance is a share of it, the
margin. A replan spends an order's slack readily, but only new orders push it past its due date.
"""

from collections.abc import Sequence
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from shopwolf.solver.availability import FOREVER, shop_time
from shopwolf.solver.forecast.sampling import Variation, horizon_of, hours_of, sample_finishes
from shopwolf.solver.forecast.trials import Hours, Integers, Reals
from shopwolf.solver.model import Operation, Problem

SAFE_SHARE = 0.9
# The share of the allowance for new orders that an order gives up its due date for.
_PAST_DUE = 0.4


class Inflow(NamedTuple):
    """gap: the usual seconds between arrivals. margin: what nine orders in ten get by with."""

    gap: float
    margin: float


class Outlook(NamedTuple):
    """One entry for each order. `undisturbed` is the safe finish if the plan never changed."""

    expected: list[int]
    safe: list[int]
    chance: list[float]
    undisturbed: list[int]
    exposure: list[int]


def outlook(
    problem: Problem,
    running: Sequence[Operation],
    last_starts: Sequence[int],
    variation: Variation,
    inflow: Inflow,
) -> Outlook:
    """`last_starts` has, for each order, when the plan begins the last of its operations."""
    now, shop = problem.now, problem.shop
    trials = np.sort(sample_finishes(problem, running, variation, shop.solver.seed))
    median, safe = (round(share * (trials.shape[1] - 1)) for share in (0.5, SAFE_SHARE))
    horizon = horizon_of(now, int(trials.max(initial=0)))
    hours = hours_of([shop_time(shop, now)], now, horizon)
    due = np.array([order.due or FOREVER for order in problem.orders], np.int64) - now
    ahead = np.maximum(np.array(last_starts, np.int64) - now, 0)
    waits, ends = _worked(hours, ahead), _worked(hours, trials[:, median])
    newcomers, done_before = ahead / inflow.gap, np.searchsorted(np.sort(ends), ends)
    to_come = waits * newcomers / (newcomers + done_before + 1)
    exposure = np.maximum(to_come, np.minimum(waits, ends.max(initial=0) - ends))
    within_slack = np.minimum(_pushed(hours, trials, inflow.margin * exposure), due[:, None])
    pushed = np.maximum(within_slack, _pushed(hours, trials, inflow.margin * _PAST_DUE * to_come))
    return Outlook(
        expected=(pushed[:, median] + now).tolist(),
        safe=(pushed[:, safe] + now).tolist(),
        chance=(pushed <= due[:, None]).mean(axis=1).round(2).tolist(),
        undisturbed=(trials[:, safe] + now).tolist(),
        exposure=exposure.astype(np.int64).tolist(),
    )


def _pushed(hours: Hours, trials: Integers, safe_allowance: Reals) -> Integers:
    allowance = (safe_allowance[:, None] * _shape(trials.shape[1])).astype(np.int64)
    return np.where(allowance > 0, _instant(hours, _worked(hours, trials) + allowance), trials)


@cache
def _shape(trials: int) -> Reals:
    """The allowance at each quantile, as a share of the safe one. Most orders need little."""
    normal = NormalDist()
    scores = np.array([normal.inv_cdf((trial + 0.5) / trials) for trial in range(trials)])
    shape: Reals = np.maximum(scores + 0.5, 0) ** 1.5
    return shape / float(shape[round(SAFE_SHARE * (trials - 1))])


def _worked(hours: Hours, instants: Integers) -> Integers:
    span = np.searchsorted(hours.closes, instants, "right")
    worked: Integers = hours.worked[span] + np.maximum(instants - hours.opens[span], 0)
    return worked


def _instant(hours: Hours, work: Integers) -> Integers:
    span = np.maximum(np.searchsorted(hours.worked, work) - 1, 0)
    instants: Integers = hours.opens[span] + work - hours.worked[span]
    return instants
