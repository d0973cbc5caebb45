"""A plan's finishes under durations that vary, by running it many times."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from itertools import repeat
from statistics import NormalDist
from typing import NamedTuple
from zlib import crc32

import numpy as np

from shopwolf.config.times import DAY
from shopwolf.solver.availability import FOREVER, WorkingTime, clocks_of
from shopwolf.solver.forecast.trials import Hours, Integers, Network, Reals, run_trials
from shopwolf.solver.model import Operation, Problem

_TRIALS, _TRIALS_IF_LARGE = 101, 31
_LARGE_PLAN = 1_000
_DRAWS = 1021
_LONGEST_UNROLLED = 3650 * DAY


class Variation(NamedTuple):
    """Actual over listed time is lognormal. Its median is `usual`, or a product's step's own."""

    sigma: float
    usual: float = 1.0
    by_step: Mapping[tuple[str, str], float] = {}


def sample_finishes(
    problem: Problem, running: Sequence[Operation], variation: Variation, seed: int
) -> Integers:
    """Seconds from now to the end of each order's open work: a row an order, a column a trial.

    `running` are the started operations that have not ended. An operation meets the same draws
    in every revision, so that a forecast moves only when something has happened.
    """
    operations = [*running, *problem.planned]
    trials = _TRIALS if len(operations) <= _LARGE_PLAN else _TRIALS_IF_LARGE
    finishes = np.zeros((len(problem.orders) + 1, trials), np.int64)
    if operations:
        clocks = clocks_of(problem)
        network = _network(problem, operations, running, clocks, variation)
        horizon = horizon_of(problem.now, int(network.end.max()))
        run_trials(
            network,
            hours_of(dict.fromkeys(clocks.values()), problem.now, horizon),
            _factors(variation.sigma, seed, trials),
            np.zeros((len(operations), trials), np.int64),
            finishes,
        )
    return finishes[:-1]


def horizon_of(now: int, longest: int) -> int:
    """How far calendars are unrolled for work that takes so long from now."""
    return now + min(2 * longest, _LONGEST_UNROLLED) + 14 * DAY


def hours_of(clocks: Iterable[WorkingTime], now: int, horizon: int) -> Hours:
    """Beyond the horizon, every calendar counts as always open."""
    first, spans, worked = [0], [], []
    for clock in clocks:
        total = 0
        for opens, closes in (*clock.spans(now, horizon), (horizon, FOREVER)):
            spans.append((opens - now, closes - now))
            worked.append(total)
            total += closes - opens
        first.append(len(spans))
    return Hours(*(_integers(column) for column in (first, *zip(*spans, strict=True), worked)))


@lru_cache(maxsize=4)
def _factors(sigma: float, seed: int, trials: int) -> Reals:
    return np.exp(sigma * _normal_draws(seed, trials))


@lru_cache(maxsize=4)
def _normal_draws(seed: int, trials: int) -> Reals:
    """Each row has the same evenly spaced quantiles, in an order of its own."""
    quantiles = [NormalDist().inv_cdf((trial + 0.5) / trials) for trial in range(trials)]
    shuffles = np.random.RandomState(seed % 2**32).random_sample((_DRAWS, trials)).argsort()
    return np.array(quantiles)[shuffles]


def _integers(values: Iterable[int]) -> Integers:
    return np.fromiter(values, np.int64)


class _StepFacts(NamedTuple):
    position: int = 0
    lag: int = 0
    wait: int = 0
    unbroken: bool = False
    factor: float = 1.0


def _network(
    problem: Problem,
    operations: Sequence[Operation],
    running: Sequence[Operation],
    clocks: Mapping[str, WorkingTime],
    variation: Variation,
) -> Network:
    """Work of an order that is not to be placed counts for one more order, which nobody reads."""
    orders, batches, _, _, machines, starts, ends, changeovers, steps = zip(
        *operations, strict=True
    )
    numbers = dict.fromkeys(orders, len(problem.orders))
    numbers |= {order.id: number for number, order in enumerate(problem.orders)}
    rows, facts, uses = _steps(problem, variation)
    row = _integers(map(dict.get, map(rows.get, orders, repeat({})), steps, repeat(0)))
    position, lag, wait, unbroken = (_integers(int(f[n]) for f in facts)[row] for n in range(4))
    order, batch = _integers(map(numbers.__getitem__, orders)), _integers(batches)
    machine = _integers(map({name: n for n, name in enumerate(clocks)}.__getitem__, machines))
    calendars = {clock: n for n, clock in enumerate(dict.fromkeys(clocks.values()))}
    start = _integers(starts)
    prepares = _integers([changeover or FOREVER for changeover in changeovers])
    names = _integers(crc32(name.encode()) for name in (*(o.id for o in problem.orders), ""))
    elapsed = np.full(len(operations), -1, np.int64)
    elapsed[: len(running)] = [_elapsed(problem, op) for op in running]
    previous = _forerunners(order * (batch.max() + 1) + batch)
    return Network(
        order=order,
        ahead=_forerunners(machine),
        previous=previous,
        is_last=np.isin(np.arange(len(operations)), previous, invert=True),
        calendar=_integers(calendars[clock] for clock in clocks.values())[machine],
        prepares=np.maximum(np.minimum(prepares, start) - problem.now, 0),
        start=np.maximum(start - problem.now, 0),
        end=np.maximum(_integers(ends) - problem.now, 0),
        elapsed=elapsed,
        lag=lag,
        wait=wait,
        unbroken=unbroken,
        tool=_handovers(operations, row, uses),
        draw=(names[order] + 97 * batch + 13 * position) % _DRAWS,
        factor=np.array([one.factor for one in facts])[row],
    )


def _forerunners(groups: Integers) -> Integers:
    """For each entry, the index of the one before it in its group, or -1."""
    by_group = np.argsort(groups, kind="stable")
    found = np.full(len(groups), -1, np.int64)
    same = groups[by_group[1:]] == groups[by_group[:-1]]
    found[by_group[1:][same]] = by_group[:-1][same]
    return found


def _steps(
    problem: Problem, variation: Variation
) -> tuple[dict[str, dict[str, int]], list[_StepFacts], dict[int, tuple[str, ...]]]:
    """A row number for each order and step, each row's facts, and the resources of some rows."""
    rows: dict[str, dict[str, int]] = {}
    by_route: dict[object, dict[str, int]] = {}
    facts, uses = [_StepFacts(factor=variation.usual)], {}
    for order in problem.orders:
        if (route := problem.shop.route_of(order)) not in by_route:
            by_route[route], own = {}, variation.by_step if order.route is None else {}
            for position, step in enumerate(route.steps):
                by_route[route][step.name] = len(facts)
                if step.uses:
                    uses[len(facts)] = step.uses
                lag = route.steps[position - 1].wait + step.stage.transport if position else 0
                factor = own.get((order.product, step.name), variation.usual)
                facts.append(_StepFacts(position, lag, step.wait, not step.pause, factor))
        rows[order.id] = by_route[route]
    return rows, facts, uses


def _elapsed(problem: Problem, op: Operation) -> int:
    shop = problem.shop
    past = WorkingTime(shop.calendar_of(op.machine), shop.zone, op.start)
    return max(0, past.between(op.start, max(op.start, problem.now)))


def _handovers(
    operations: Sequence[Operation], row: Integers, uses: Mapping[int, tuple[str, ...]]
) -> Integers:
    """For each operation, the latest to end of those that give back a resource before it."""
    tool = np.full(len(operations), -1, np.int64)
    holders: dict[str, list[tuple[int, int]]] = {}
    for index in np.flatnonzero(np.isin(row, list(uses))).tolist():
        op, latest = operations[index], (0, -1)
        for name in uses[row[index]]:
            held = holders.setdefault(name, [])
            if held and held[0][0] <= (op.changeover_start or op.start):
                latest = max(latest, heappop(held))
            heappush(held, (op.end, index))
        tool[index] = latest[1]
    return tool
