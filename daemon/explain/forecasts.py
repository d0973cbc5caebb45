"""When each open order is likely to be done, and which of the shop file's times are off."""

from dataclasses import replace
from typing import Literal

from typing_extensions import TypedDict

from shopwolf.config.times import MINUTE, format_time
from shopwolf.daemon.facts import variation
from shopwolf.daemon.messages.documents import StepTime
from shopwolf.daemon.state.experience import Forecast
from shopwolf.daemon.state.problems import problem_of
from shopwolf.daemon.state.state import State
from shopwolf.solver import shift
from shopwolf.solver.objectives import finishes


class ForecastFields(TypedDict, total=False):
    expected_finish: str | None
    safe_finish: str | None
    on_time_chance: float | None


def renewed(state: State) -> State:
    """The state with forecasts for its plan."""
    forecasts = {}
    if state.waiting:
        finish = finishes(shift.fallback(problem_of(state)))
        forecasts = {o.id: _certain(finish[o.id], o.due) for o in state.waiting if o.id in finish}
    return replace(state, experience=state.experience._replace(forecasts=forecasts))


def _certain(finish: int, due: int | None) -> Forecast:
    return Forecast(finish, finish, None if due is None else float(finish <= due))


def of(state: State, name: str) -> Forecast | None:
    """An open order's forecast. One that is blocked or held has none."""
    forecast = state.experience.forecasts.get(name)
    if forecast is None and (finish := state.finish(name)) is not None:
        return _certain(finish, state.orders[name].due)
    return forecast


def fields(state: State, name: str) -> ForecastFields:
    """An order's forecast as published. One that is over has none."""
    if state.order_state(name, state.summary.time) in ("finished", "cancelled"):
        return {}
    if (forecast := of(state, name)) is None:
        return ForecastFields(expected_finish=None, safe_finish=None, on_time_chance=None)
    return ForecastFields(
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
