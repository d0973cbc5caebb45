"""Arrivals, and due dates that a good plan can mostly meet.

An ordinary order is promised about what first come, first served would achieve: mostly more, but
sometimes less, so that sequence matters. A rush order is promised a small multiple of what it needs
alone, so it has to overtake.
"""

from random import Random
from typing import NamedTuple

from shopwolf.adapters.generator.demand import Demand
from shopwolf.adapters.generator.scenario import Scenario
from shopwolf.config.shop import Shop
from shopwolf.config.times import MINUTE
from shopwolf.solver.availability import shop_time
from shopwolf.solver.model import Order, Problem
from shopwolf.solver.objectives import order_finishes
from shopwolf.solver.retiming.floor import Floor
from shopwolf.solver.retiming.planner import Planner, batches_of

_RUSH_SHARE = 0.15
_RUSH_LEAD = (1.5, 3.0)
_USUAL_LEAD = (0.7, 1.6)
_LEAST_LEAD = (1.2, 1.5)


class Promise(NamedTuple):
    """An order, whose `release` is its arrival, and when it is due."""

    order: Order
    due: int


class Office:
    """Draws instants, on whole minutes, in the working time of the shop's default calendar."""

    def __init__(self, shop: Shop, scenario: Scenario, rng: Random) -> None:
        self.shop, self.scenario, self.rng = shop, scenario, rng
        self.start = scenario.week_start(shop, 0)
        self.end = scenario.week_start(shop, scenario.weeks)
        self._clock = shop_time(shop, self.start)

    def some_time(self, start: int, end: int, shares: tuple[float, float] = (0, 1)) -> int:
        """An instant at a random share of the working time from `start` to `end`, or beyond."""
        work = self._clock.between(start, end) * self.rng.uniform(*shares)
        return self.later(start, work)

    def later(self, start: int, work: float) -> int:
        instant = self._clock.advance(start, round(work))
        return instant + -instant % MINUTE

    def rush_date(self, order: Order, now: int, lead: tuple[float, float] = _RUSH_LEAD) -> int:
        finish = self._finishes([order], now)[order.id]
        return max(finish, self.some_time(now, finish, lead))

    def promises(self, demands: list[Demand]) -> list[Promise]:
        arrivals = sorted(self._arrivals(len(demands)))
        orders = [
            Order(f"SO-{number:04}", product, self.shop.split(product, quantity), release=arrival)
            for number, ((product, quantity), (arrival, _)) in enumerate(
                zip(demands, arrivals, strict=True), 1
            )
        ]
        finish = self._finishes(orders, self.start)
        return [
            Promise(o, self.rush_date(o, o.release) if rush else self._usual(o, finish[o.id]))
            for o, (_, rush) in zip(orders, arrivals, strict=True)
        ]

    def _finishes(self, orders: list[Order], now: int) -> dict[str, int]:
        """First come, first served: no batch overtakes an earlier one on a machine."""
        problem = Problem(self.shop, tuple(orders), now, now)
        planner = Planner(Floor(problem), batches_of(problem))
        for name, batch in planner.batches.items():
            for _ in batch.steps:
                planner.append(planner.find(name, None, 0))
        return order_finishes(self.shop, orders, planner.floor.plan())

    def _usual(self, order: Order, finish: int) -> int:
        soonest = self.rush_date(order, order.release, _LEAST_LEAD)
        return max(soonest, self.some_time(order.release, finish, _USUAL_LEAD))

    def _arrivals(self, count: int) -> list[tuple[int, bool]]:
        """When each order comes, and whether it is a rush order."""
        if self.scenario.kind == "steady":
            return [(self.some_time(self.start, self.end), False) for _ in range(count)]
        weeks, rush = self.scenario.weeks, int(count * _RUSH_SHARE)
        books = [
            self._clock.next_open(self.scenario.week_start(self.shop, w)) for w in range(weeks)
        ]
        return [
            *((books[number % weeks], False) for number in range(count - rush)),
            *((self.some_time(self.start, self.end), True) for _ in range(rush)),
        ]
