"""When each open order is likely to be done, and which of the shop file's times are off."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Literal

from shopwolf.config.times import MINUTE, format_time
from shopwolf.daemon.facts import margins, variation
from shopwolf.daemon.messages import documents
from shopwolf.daemon.messages.documents import StepTime
from shopwolf.daemon.state import cycles
from shopwolf.daemon.state.experience import Experience, FirstForecast, Forecast
from shopwolf.daemon.state.problems import last_families, order_of
from shopwolf.daemon.state.state import State
from shopwolf.solver import shift
from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.objectives import order_finishes


def renewed(state: State) -> State:
    """The state with forecasts for its plan. Without variation, placed orders end as planned."""
    experience = margins.updated(state)
    behind = _behind_the_plan(state)
    varies = variation.sigma(state) or variation.usual_factor(state) != 1
    if varies or (state.shop.policy.variation == "learned" and variation.steady_factors(state)):
        return replace(state, experience=_sampled(replace(state, experience=experience), behind))
    finishes = order_finishes(state.shop, map(order_of, state.waiting), behind)
    forecasts = {name: _certain(end, state.orders[name].due) for name, end in finishes.items()}
    return replace(state, experience=experience._replace(forecasts=forecasts))


def _behind_the_plan(state: State) -> Sequence[Operation]:
    """Where the waiting orders would go at the cycle's end, by due date."""
    if not state.waiting:
        return ()
    lasts = {operations[-1] for operations in state.plan.by_machine.values()}
    own = {op for order in state.waiting for op in state.by_order[order.id]}
    fixed = tuple(sorted(lasts | own))
    now = max(state.time, cycles.ending(state)[0])
    problem = Problem(
        state.shop,
        tuple(map(order_of, state.waiting)),
        now,
        now,
        started=fixed,
        families=last_families(state, lasts),
        outages=state.outages,
        overtime=state.overtime,
    )
    return sorted(shift.fallback(problem)[len(fixed) :], key=attrgetter("start"))


def _sampled(state: State, behind: Sequence[Operation]) -> Experience:
    from shopwolf.solver.forecast.outlook import Inflow, outlook
    from shopwolf.solver.forecast.sampling import Variation

    running = [op for op in state.started if not state.is_done(op, state.time)]
    planned = (*state.planned, *behind)
    last_starts = {op.order: op.start for op in (*running, *planned)}
    names = [name for name in last_starts if state.orders[name].status in ("placed", "waiting")]
    orders = tuple(order_of(state.orders[name]) for name in names)
    problem = Problem(state.shop, orders, state.time, state.time, planned=planned)
    problem = replace(problem, outages=state.outages, overtime=state.overtime)
    learns = state.shop.policy.variation == "learned"
    factors = variation.steady_factors(state) if learns else {}
    found = outlook(
        problem,
        running,
        [last_starts[name] for name in names],
        Variation(variation.sigma(state), variation.usual_factor(state), factors),
        Inflow(margins.arrival_gap(state), margins.safe_margin(state.experience)),
    )
    forecasts, first = {}, dict(state.experience.first)
    for order, expected, safe, chance, undisturbed, exposure in zip(orders, *found, strict=True):
        forecasts[order.id] = Forecast(expected, safe, None if order.due is None else chance)
        if order.id not in first:
            first[order.id] = FirstForecast(undisturbed, exposure)
    return state.experience._replace(forecasts=forecasts, first=first)


def _certain(finish: int, due: int | None) -> Forecast:
    return Forecast(finish, finish, None if due is None else float(finish <= due))


def of(state: State, name: str) -> Forecast | None:
    """An open order's forecast. One that is blocked or held has none."""
    forecast = state.experience.forecasts.get(name)
    if forecast is None and (finish := state.finish(name)) is not None:
        return _certain(finish, state.orders[name].due)
    return forecast


def fields(state: State, name: str) -> documents.Forecast:
    """An order's forecast as published. One that is over has none."""
    if state.order_state(name, state.summary.time) in ("finished", "cancelled"):
        return {}
    if (forecast := of(state, name)) is None:
        return documents.Forecast(expected_finish=None, safe_finish=None, on_time_chance=None)
    return documents.Forecast(
        expected_finish=format_time(forecast.expected, state.shop.zone),
        safe_finish=format_time(forecast.safe, state.shop.zone),
        on_time_chance=forecast.chance,
    )


def step_times(state: State) -> list[StepTime]:
    """The steps whose actual times differ steadily from the shop file's, the worst first."""
    factors = variation.steady_factors(state)
    worst = sorted(factors, key=lambda key: (-max(factors[key], 1 / factors[key]), key))
    return [_step_time(state, *key, factors[key]) for key in worst]


def _step_time(state: State, product: str, name: str, factor: float) -> StepTime:
    """The figures are for the step's quickest machine."""
    step = state.shop.routes[product].by_name[name]
    machine = min(step.piece_times, key=step.piece_times.__getitem__)
    per: Literal["piece", "batch"] = "piece" if step.piece_times[machine] else "batch"
    listed = float(step.piece_times[machine] or step.fixed) / MINUTE
    better = float(f"{listed * factor:.3g}")
    reports = len(state.experience.steps[product, name].ratios)
    return StepTime(
        product=product,
        step=name,
        reports=reports,
        factor=factor,
        machine=machine,
        listed_minutes=round(listed, 6),
        better_minutes=better,
        per=per,
        why=f"{product} took {abs(factor - 1):.0%} {'longer' if factor > 1 else 'less time'} at "
        f"{name} than listed, over its last {reports} runs. On {machine}, {better:g} min a {per} "
        f"would fit better than {listed:.4g}.",
    )
