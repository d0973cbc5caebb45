"""How far later orders and replans push an order back, learned from those that have finished."""

from math import inf

from shopwolf.config.times import DAY
from shopwolf.daemon.state.experience import Experience, FirstForecast
from shopwolf.daemon.state.state import State
from shopwolf.solver.availability import shop_time

_FIRST_GUESS = 0.55
# So many finished orders weigh as much as the first guess.
_ORDERS_TO_MATCH_IT = 20
_KEPT_MARGINS = 200
_KEPT_ARRIVALS = 20
_HIGHEST = 5
# A few orders within minutes say nothing of how many a day brings.
_SHORTEST_WATCH = DAY


def updated(before: State, state: State) -> Experience:
    """With the orders that have come or ended since `before`, even if they have left the plan."""
    experience, now, ends = state.experience, state.time, state.plan.ends
    last = experience.arrivals[-1] if experience.arrivals else 0
    new = sorted({order.arrival for order in state.orders.values() if order.arrival > last})
    first, margins = dict(experience.first), list(experience.margins)
    for name in [name for name in first if ends.get(name, 0) <= now]:
        latest = state if name in state.orders else before
        order = latest.orders.get(name)
        if order is None or order.status not in ("placed", "waiting"):
            del first[name]
        elif latest.is_over(name, now) and (forecast := first.pop(name)).exposure:
            margins.append(_needed(state, forecast, latest.finish(name) or now))
    return experience._replace(
        first=first if len(first) < len(experience.first) else experience.first,
        margins=tuple(margins[-_KEPT_MARGINS:]),
        arrivals=(*experience.arrivals, *new)[-_KEPT_ARRIVALS:],
    )


def _needed(state: State, forecast: FirstForecast, finish: int) -> int:
    undisturbed, exposure = forecast
    beyond = shop_time(state.shop, undisturbed).between(undisturbed, max(undisturbed, finish))
    return round(1000 * min(beyond / exposure, _HIGHEST))


def safe_margin(experience: Experience) -> float:
    """The margin that nine orders in ten get by with."""
    if not (count := len(experience.margins)):
        return _FIRST_GUESS
    learned = sorted(experience.margins)[min(count - 1, (count + 1) * 9 // 10)] / 1000
    return _FIRST_GUESS + (learned - _FIRST_GUESS) * count / (count + _ORDERS_TO_MATCH_IT)


def arrival_gap(state: State) -> float:
    """The usual seconds between arrivals; endless while all orders have come at once."""
    arrivals = state.experience.arrivals
    if len(arrivals) < 2:
        return inf
    return max(state.time - arrivals[0], _SHORTEST_WATCH) / (len(arrivals) - 1)
