"""How far actual times are from the shop file's, learned from the floor's reports."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from math import exp, log, sqrt
from typing import NamedTuple, TypeVar
from zlib import crc32

from shopwolf.config.routes import Route, Step
from shopwolf.daemon.state.experience import Experience, Timings
from shopwolf.daemon.state.state import State
from shopwolf.solver.availability import Clocks
from shopwolf.solver.model import Key, Operation, Problem

ENOUGH_RUNS = 10
ENOUGH_RUNS_OF_A_STEP = 5
_KEPT_RUNS = 300
_KEPT_RUNS_OF_A_STEP = 20
# A run this many times longer or shorter than listed is taken for a wrong or forgotten scan.
_IMPLAUSIBLE = 8
_LEAST_DIFFERENCE = log(1.1)
_STANDARD_ERRORS = 4
# An order's finish varies with its own runs, and with those of the orders that it waits for.
_SPREAD = 1.5
_OWN_ROUTES, _TAGS = 0, 2**16

_Entry = TypeVar("_Entry")


class _Run(NamedTuple):
    """`step` names the product and step, unless the order has a route of its own."""

    step: tuple[str, str] | None
    listed: int
    ratio: int

    @property
    def tagged(self) -> tuple[int, int]:
        """As `Experience.ratios` holds it."""
        tag = 1 + crc32(repr(self[:2]).encode()) % _TAGS if self.step else _OWN_ROUTES
        return tag, self.ratio


def sigma(state: State) -> float:
    """The standard deviation of the logarithm of actual over listed time."""
    stated = state.shop.policy.variation
    return _learned(state.experience.ratios)[1] if stated == "learned" else stated


def usual_factor(state: State) -> float:
    """The median of actual over listed time, at steps that have no factor of their own."""
    learns = state.shop.policy.variation == "learned"
    return exp(_learned(state.experience.ratios)[0]) if learns else 1.0


def own_factors(state: State) -> dict[tuple[str, str], float]:
    """The steady factors that forecasts go by. A stated variation leaves the times as listed."""
    return steady_factors(state) if state.shop.policy.variation == "learned" else {}


def is_any(state: State) -> bool:
    return bool(sigma(state) or usual_factor(state) != 1 or own_factors(state))


def steady_factors(state: State) -> dict[tuple[str, str], float]:
    """Actual over listed time, for each product and step where the two differ steadily."""
    factors, routes = {}, state.shop.routes
    for (product, name), timings in state.experience.steps.items():
        if timings.factor is not None and product in routes:
            step = routes[product].by_name.get(name)
            if step is not None and _digest(step) == timings.listed:
                factors[product, name] = timings.factor
    return factors


def spread(state: State) -> Mapping[str, int]:
    """For each open order with a due date, the standard deviation of its finish, in seconds."""
    if not (deviation := sigma(state)):
        return {}
    spreads, now, ahead = {}, state.time, cache(_work_ahead)
    for name, order in state.orders.items():
        if order.due is not None and order.status in ("placed", "waiting"):
            work, operations = (
                ahead(state.shop.route_of(order), max(order.batches)),
                state.by_order[name],
            )
            if operations and operations[0].start <= now:
                left = (work.get(op.step, 0) for op in operations if not state.is_done(op, now))
                seconds = max(left, default=0)
            else:
                seconds = max(work.values(), default=0)
            spreads[name] = round(_SPREAD * deviation * seconds)
    return spreads


def _work_ahead(route: Route, pieces: int) -> dict[str, float]:
    """By step, the seconds that a batch runs from there to its end, on a middling machine."""
    ahead, total = {}, 0.0
    for step, times in reversed(route.times(pieces).items()):
        ahead[step] = total = total + sum(times.values()) / max(1, len(times))
    return ahead


def learn(before: State, state: State, keys: Iterable[Key]) -> State:
    """The state with what it shows of these operations, in place of what `before` showed."""
    experience = state.experience
    for key in sorted(keys):
        if (old := _run(before, key)) != (new := _run(state, key)):
            experience = _revised(experience, old, new)
    return state if experience is state.experience else replace(state, experience=experience)


def _run(state: State, key: Key) -> _Run | None:
    """Only an operation whose start and finish were both reported says anything."""
    mark = state.marks.get(key)
    if mark is None or not (mark.done and mark.start_reported and mark.end_reported):
        return None
    order, operation = state.orders[key[0]], state.plan.by_key.get(key)
    if operation is None or (order.route is None and order.product not in state.shop.routes):
        return None
    route = state.shop.route_of(order)
    if (
        mark.left
        or mark.interrupted
        or not (listed := route.times(operation.quantity).get(key[2], {}).get(operation.machine))
    ):
        return None
    ratio = _worked(state, operation, route.by_name[key[2]]) / listed
    if not 1 / _IMPLAUSIBLE < ratio < _IMPLAUSIBLE:
        return None
    step = (order.product, key[2]) if order.route is None else None
    return _Run(step, _digest(route.by_name[key[2]]), round(1000 * log(ratio)))


def _worked(state: State, operation: Operation, step: Step) -> int:
    """A run that cannot pause has gone on past the end of its shift."""
    if not step.pause:
        return operation.end - operation.start
    shop = Problem(state.shop, (), state.time, 0, outages=state.outages, overtime=state.overtime)
    clock = Clocks(shop, operation.start).of(operation.machine, step.uses)
    return clock.between(operation.start, operation.end)


def _revised(experience: Experience, old: _Run | None, new: _Run | None) -> Experience:
    ratios, steps = experience.ratios, dict(experience.steps)
    if old is not None:
        ratios = _without(ratios, old.tagged)
        if old.step is not None and (known := steps.get(old.step)) is not None:
            steps[old.step] = _timings(known.listed, _without(known.ratios, old.ratio))
    if new is not None:
        ratios = (*ratios, new.tagged)[-_KEPT_RUNS:]
        if new.step is not None:
            known = steps.get(new.step)
            earlier = known.ratios if known and known.listed == new.listed else ()
            steps[new.step] = _timings(new.listed, (*earlier, new.ratio)[-_KEPT_RUNS_OF_A_STEP:])
    return experience._replace(ratios=ratios, steps={k: v for k, v in steps.items() if v.ratios})


def _without(ratios: tuple[_Entry, ...], ratio: _Entry) -> tuple[_Entry, ...]:
    """Without the latest of this value."""
    if ratio not in ratios:
        return ratios
    place = len(ratios) - 1 - ratios[::-1].index(ratio)
    return ratios[:place] + ratios[place + 1 :]


def _timings(listed: int, ratios: tuple[int, ...]) -> Timings:
    return Timings(listed, ratios, _steady_factor(ratios))


def _steady_factor(ratios: Sequence[int]) -> float | None:
    """A difference is steady if it is large, and far beyond what the scatter explains."""
    if (count := len(ratios)) < ENOUGH_RUNS_OF_A_STEP:
        return None
    mean, error = _mean(ratios), sqrt(_squares(ratios) / (count - 1) / count)
    steady = abs(mean) >= max(_LEAST_DIFFERENCE, _STANDARD_ERRORS * error)
    return round(exp(mean), 3) if steady else None


@lru_cache(maxsize=4)
def _learned(runs: tuple[tuple[int, int], ...]) -> tuple[float, float]:
    """The mean and the standard deviation. A steady difference is that step's own affair."""
    if len(runs) < ENOUGH_RUNS:
        return 0.0, 0.0
    by_step: dict[int, list[int]] = defaultdict(list)
    for tag, ratio in runs:
        by_step[tag].append(ratio)
    usual, steady = by_step.pop(_OWN_ROUTES, []), []
    for ratios in by_step.values():
        if _steady_factor(ratios[-_KEPT_RUNS_OF_A_STEP:]):
            steady.append(ratios)
        else:
            usual += ratios
    groups = list(filter(None, (usual, *steady)))
    deviation = sqrt(sum(map(_squares, groups)) / (len(runs) - len(groups)))
    return round(_mean(usual), 2) if len(usual) >= ENOUGH_RUNS else 0.0, round(deviation, 2)


def _mean(ratios: Sequence[int]) -> float:
    return sum(ratios) / len(ratios) / 1000


def _squares(ratios: Sequence[int]) -> float:
    """The sum of the squared distances from their mean."""
    count, total = len(ratios), sum(ratios)
    return (count * sum(ratio * ratio for ratio in ratios) - total * total) / count / 1000**2


def _digest(step: Step) -> int:
    times = sorted((machine, float(time)) for machine, time in step.piece_times.items())
    return crc32(repr((step.fixed, times)).encode())
