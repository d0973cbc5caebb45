"""When each open order is likely to be done, and which of the shop file's times are off."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import isclose
from operator import attrgetter
from statistics import NormalDist
from typing import Literal

from shopwolf.config.times import DAY, MINUTE, format_time
from shopwolf.daemon.facts import margins, variation
from shopwolf.daemon.messages import documents
from shopwolf.daemon.messages.documents import StepTime
from shopwolf.daemon.policy.due_date_guard import behind_the_plan
from shopwolf.daemon.state.experience import Experience, FirstForecast, Forecast, Sampling
from shopwolf.daemon.state.solver_input import order_of
from shopwolf.daemon.state.state import State
from shopwolf.solver.availability import WorkingTime, shop_time
from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.objectives import order_finishes

# A larger plan is not sampled for every report. Its forecasts move with the planned finishes.
_ALWAYS_SAMPLED = 500
_MOST_REVISIONS_BETWEEN = 30
_NORMAL = NormalDist()
_SURE = 0.999
_SAFE_SCORE, _SURE_SCORE = _NORMAL.inv_cdf(0.9), _NORMAL.inv_cdf(_SURE)
_FAR_OFF = 365 * DAY
_FINISH = attrgetter("finish")
_OPEN = ("placed", "waiting")


def renewed(before: State, state: State) -> State:
    """The state with forecasts for its plan. Without variation, placed orders end as planned."""
    state = replace(state, experience=margins.updated(before, state))
    behind = behind_the_plan(state)
    waiting = order_finishes(state.shop, map(order_of, state.waiting), behind)
    if not variation.is_any(state):
        forecasts = {name: _certain(end, state.orders[name].due) for name, end in waiting.items()}
        experience = state.experience._replace(forecasts=forecasts, sampling=Sampling())
    elif _needs_sampling(state):
        experience = _sampled(state, behind, waiting)
    else:
        experience = _with_newcomers(state, waiting)
    return replace(state, experience=experience)


def _needs_sampling(state: State) -> bool:
    last, known, ends = state.experience.sampling, state.experience.forecasts, state.plan.ends
    newcomers = sum(ends.get(name, 0) > state.time for name in state.orders.keys() - known.keys())
    return (
        len(state.planned) <= _ALWAYS_SAMPLED
        or state.mode == "complete"
        or state.revision > last.revision + _MOST_REVISIONS_BETWEEN
        or state.time > last.time + DAY
        or not isclose(variation.sigma(state), last.sigma, rel_tol=0.1)
        or newcomers >= len(known) / 4
    )


def _sampled(state: State, behind: Sequence[Operation], waiting: Mapping[str, int]) -> Experience:
    from shopwolf.solver.forecast.outlook import Inflow, outlook
    from shopwolf.solver.forecast.sampling import Variation

    now, sigma = state.time, variation.sigma(state)
    running = [op for op in state.started if not state.is_done(op, now)]
    planned = (*state.planned, *behind)
    last_starts = {op.order: op.start for op in (*running, *planned)}
    records = [order for name in last_starts if (order := state.orders[name]).status in _OPEN]
    orders = tuple(map(order_of, records))
    problem = Problem(state.shop, orders, now, now, planned=planned)
    found = outlook(
        replace(problem, outages=state.outages, overtime=state.overtime),
        running,
        [last_starts[order.id] for order in orders],
        Variation(sigma, variation.usual_factor(state), variation.own_factors(state)),
        Inflow(margins.arrival_gap(state), margins.safe_margin(state.experience)),
    )
    forecasts, first = {}, dict(state.experience.first)
    for order, expected, safe, chance, undisturbed, exposure in zip(orders, *found, strict=True):
        name, due = order.id, order.due
        finish = state.finish(name) or waiting.get(name, expected)
        forecasts[name] = Forecast(expected, safe, None if due is None else chance, finish, due)
        if name not in first:
            first[name] = FirstForecast(undisturbed, exposure)
    sampling = Sampling(state.revision, now, sigma)
    return state.experience._replace(forecasts=forecasts, first=first, sampling=sampling)


def _with_newcomers(state: State, waiting: Mapping[str, int]) -> Experience:
    """An order that was not sampled goes by the one that is planned to end nearest to it."""
    known, reader = state.experience.forecasts, Reader(state)
    unsampled = ((name, state.finish(name) or 0) for name in state.orders.keys() - known.keys())
    ends = {name: end for name, end in sorted(unsampled) if end > state.time} | dict(waiting)
    if not ends:
        return state.experience
    forecasts, by_finish = dict(known), sorted(known.values(), key=_FINISH)
    for name, end in ends.items():
        nearest = by_finish[min(bisect_left(by_finish, end, key=_FINISH), len(known) - 1)]
        forecasts[name] = reader.moved(known.get(name, nearest), end, state.orders[name].due)
    return state.experience._replace(forecasts=forecasts)


def _certain(finish: int, due: int | None) -> Forecast:
    return Forecast(finish, finish, None if due is None else float(finish <= due), finish, due)


class Reader:
    """The forecasts of one state. Use one reader for all its orders, on one thread."""

    def __init__(self, state: State) -> None:
        self._state = state

    @cached_property
    def _hours(self) -> WorkingTime:
        return shop_time(self._state.shop, self._state.experience.sampling.time)

    def of(self, name: str) -> Forecast | None:
        """An open order's forecast. One that is blocked or held has none."""
        order, finish = self._state.orders[name], self._state.finish(name)
        if order.status not in _OPEN:
            return None
        if (made := self._state.experience.forecasts.get(name)) is None:
            return None if finish is None else _certain(finish, order.due)
        now = finish or made.finish, order.due
        return made if now == (made.finish, made.due) else self.moved(made, *now)

    def moved(self, made: Forecast, finish: int, due: int | None) -> Forecast:
        """The forecast as far from another planned finish, in working time."""
        hours = self._hours
        later = hours.between(made.finish, finish)
        expected, safe = (
            hours.advance(date, later) if later >= 0 else hours.retreat(date, -later)
            for date in (made.expected, made.safe)
        )
        if due is None:
            return Forecast(expected, safe, None, finish, due)
        score = self._score(expected, safe, due)
        if due == made.due and made.chance is not None:
            sampled = _NORMAL.inv_cdf(min(max(made.chance, 1 - _SURE), _SURE))
            normal = self._score(made.expected, made.safe, due)
            score += sampled - min(max(normal, -_SURE_SCORE), _SURE_SCORE)
        if score >= _SAFE_SCORE and finish <= due:
            expected, safe = min(expected, due), min(safe, due)
        return Forecast(expected, safe, round(_NORMAL.cdf(score), 2), finish, due)

    def _score(self, expected: int, safe: int, due: int) -> float:
        """How many standard deviations the due date is off, if finishes were normal."""
        slack = self._hours.between(expected, min(due, safe + _FAR_OFF))
        return _SAFE_SCORE * slack / max(1, self._hours.between(expected, safe))

    def fields(self, name: str) -> documents.Forecast:
        """An order's forecast as published. One that is over has none."""
        state = self._state
        if state.order_state(name, state.summary.time) in ("finished", "cancelled"):
            return {}
        if (forecast := self.of(name)) is None:
            return documents.Forecast(expected_finish=None, safe_finish=None, on_time_chance=None)
        expected = format_time(forecast.expected, state.shop.zone)
        same = forecast.safe == forecast.expected
        return documents.Forecast(
            expected_finish=expected,
            safe_finish=expected if same else format_time(forecast.safe, state.shop.zone),
            on_time_chance=forecast.chance,
        )


def fields(state: State, name: str) -> documents.Forecast:
    return Reader(state).fields(name)


def step_times(state: State) -> list[StepTime]:
    """The steps whose actual times differ steadily from the shop file's, the worst first."""
    factors = variation.steady_factors(state)
    worst = sorted(factors, key=lambda key: (-max(factors[key], 1 / factors[key]), key))
    return [_step_time(state, *key, factors[key]) for key in worst]


def _step_time(state: State, product: str, name: str, factor: float) -> StepTime:
    """The figures are for the step's quickest machine. The sentence corrects a fixed time too."""
    step = state.shop.routes[product].by_name[name]
    machine = min(step.piece_times, key=step.piece_times.__getitem__)
    both = {"piece": float(step.piece_times[machine]), "batch": step.fixed}
    listed = {per: seconds / MINUTE for per, seconds in both.items() if seconds}
    better = {per: float(f"{minutes * factor:.3g}") for per, minutes in listed.items()}
    new = " and ".join(f"{minutes:g} min a {per}" for per, minutes in better.items())
    old = " and ".join(f"{minutes:.4g}" for minutes in listed.values())
    per: Literal["piece", "batch"] = "piece" if "piece" in listed else "batch"
    reports = len(state.experience.steps[product, name].ratios)
    return StepTime(
        product=product,
        step=name,
        reports=reports,
        factor=factor,
        machine=machine,
        listed_minutes=round(listed[per], 6),
        better_minutes=better[per],
        per=per,
        why=f"{product} took {abs(factor - 1):.0%} {'longer' if factor > 1 else 'less time'} at "
        f"step {name} than listed, over its last {reports} runs. On {machine}, {new} would fit "
        f"better than {old}.",
    )
