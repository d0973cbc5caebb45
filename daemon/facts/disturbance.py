"""The disturbance degree.

    S = sum over disturbed orders of (alpha x beta x W) / T

alpha weighs the level, beta = 1 + 1/LT the lead time in hours, W is the order's work not yet
started and T the working time left in the cycle.
"""

from collections.abc import Iterable, Mapping
from statistics import fmean

from shopwolf.config.times import HOUR, MINUTE
from shopwolf.daemon.messages.documents import Level, Term
from shopwolf.daemon.state.state import Disturbance, OrderRecord, State
from shopwolf.solver.availability import WorkingTime, shop_time

ALPHA: dict[Level, float] = {"general": 1.0, "medium": 1.5, "severe": 2.0}
_LEAST_TIME_LEFT = MINUTE
_PRECEDENCE = ("changed", "cancelled", "inserted", "expedited")


def open_work(state: State, order: OrderRecord) -> float:
    """W in seconds: the unstarted operations' set-up, and mean time on eligible machines."""
    route = state.shop.route_of(order)
    return sum(
        step.setup + fmean(route.times(pieces)[step.name].values())
        for _, pieces, steps in state.open_steps(order)
        for step in steps
    )


class ShopHours:
    """Working time from now on: by the shop's calendar, or else the mean over its machines."""

    def __init__(self, state: State) -> None:
        shop, self._now = state.shop, state.time
        self._clocks = [shop_time(shop, self._now)]
        if shop.calendar is None and shop.calendars:
            calendars = map(shop.calendar_of, shop.stage_of)
            self._clocks = [WorkingTime(own, shop.zone, self._now) for own in calendars]

    def left_until(self, instant: int) -> float:
        return fmean(clock.between(self._now, instant) for clock in self._clocks)

    def hold(self, work: float, instant: int) -> bool:
        """Whether that much is left until `instant`, without unrolling years to a far date."""
        enough = max(clock.advance(self._now, int(work) + 1) for clock in self._clocks)
        return instant >= enough or self.left_until(instant) >= work


def insertion_level(state: State, hours: ShopHours, due: int | None, work: float) -> Level:
    if due is not None and not hours.hold(work, due):
        return "severe"
    return _by_due_date(state, due)


def expediting_level(state: State, order: str, due: int) -> Level:
    finish = state.finish(order)
    return "severe" if finish is not None and finish > due else _by_due_date(state, due)


def cancellation_level(state: State, order: str) -> Level:
    started = any(state.has_started(op, state.time) for op in state.plan.by_order.get(order, ()))
    return "medium" if started else "general"


def _by_due_date(state: State, due: int | None) -> Level:
    in_cycle = due is not None and state.cycle is not None and due <= state.cycle.end
    return "medium" if in_cycle else "general"


def merged(disturbances: Iterable[Disturbance]) -> Disturbance:
    """Several disturbances of one order count once, as the gravest of them."""
    kinds, levels, works = zip(*disturbances, strict=True)
    return Disturbance(
        max(kinds, key=_PRECEDENCE.index), max(levels, key=ALPHA.__getitem__), max(works)
    )


def terms(state: State, disturbances: Mapping[str, Disturbance]) -> list[Term]:
    """Each order's share of S. Cancelled work is gone by now, so its W is the one noted then."""
    found = []
    for name, (kind, level, noted) in disturbances.items():
        order = state.orders[name]
        work = noted if kind == "cancelled" else open_work(state, order)
        lead = order.lead_time
        beta = 1.0 if lead is None else 1 + HOUR / max(lead, HOUR)
        found.append(
            Term(order=name, level=level, alpha=ALPHA[level], beta=beta, work_hours=work / HOUR)
        )
    return found


def degree(shares: Iterable[Term], seconds_left: float) -> float:
    """S. T counts as at least a minute, so S is finite in a cycle's last closed hours too."""
    weighted = sum(term["alpha"] * term["beta"] * term["work_hours"] for term in shares)
    return round(weighted * HOUR / max(seconds_left, _LEAST_TIME_LEFT), 6)
