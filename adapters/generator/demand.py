"""Products and quantities that load a shop's bottleneck as much as asked."""

from collections.abc import Sequence
from functools import cache
from random import Random
from statistics import fmean
from typing import NamedTuple

from shopwolf.adapters.generator.scenario import Scenario
from shopwolf.config.errors import InputError
from shopwolf.config.impossible_steps import never_runs
from shopwolf.config.limits import BATCHES_PER_ORDER
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR
from shopwolf.solver.availability import WorkingTime, machine_clocks

MOST_ORDERS = 50_000
_PILOT_ORDERS = 200
_LOAD_TOLERANCE = 0.05
_SCALING_STEPS = 8


class Demand(NamedTuple):
    product: str
    quantity: int


class Capacity:
    """The open time of a shop's machines, tools and crews from `start` to `end`."""

    def __init__(self, shop: Shop, start: int, end: int) -> None:
        self._shop = shop
        clocks = machine_clocks(shop, start, {})
        self._open = {m: max(1, clock.between(start, end)) for m, clock in clocks.items()}
        self._resources = {}
        for name, resource in shop.resources.items():
            clock = WorkingTime(shop.calendars.get(resource.calendar or ""), shop.zone, start)
            hours = min(clock.between(start, end), max(self._open.values()))
            self._resources[name] = resource.capacity * max(1, hours)
        self._changeover = cache(self._mean_changeover)

    def load(self, demands: Sequence[Demand]) -> float:
        """The busiest one's share of its open time, with one set-up an order and step.

        Batches with the fewest machines to choose from go first, each where it leaves the least
        load.
        """
        operations = []
        for product, quantity in demands:
            batches, route = self._shop.split(product, quantity), self._shop.routes[product]
            for pieces in batches:
                for step in route.steps:
                    operations.append((route.times(pieces)[step.name], step, len(batches)))
        loads = dict.fromkeys(self._open, 0.0)
        held = dict.fromkeys(self._resources, 0.0)
        for times, step, sharing in sorted(operations, key=lambda op: len(op[0])):
            setups = {m: (self._changeover(m, step.family) + step.setup) / sharing for m in times}
            load, machine = min(
                (loads[m] + (time + setups[m]) / self._open[m], m) for m, time in times.items()
            )
            loads[machine] = load
            for name in {*step.uses, *step.setup_uses}:
                work = setups[machine] + (times[machine] if name in step.uses else 0)
                held[name] += work / self._resources[name]
        return max([*loads.values(), *held.values()])

    def _mean_changeover(self, machine: str, family: str) -> float:
        shop = self._shop
        families = (
            next((s.family for s in route.steps if machine in s.piece_times), shop.family(product))
            for product, route in shop.routes.items()
        )
        return fmean(shop.changeover(machine, before, family) for before in families)


def draw_demand(shop: Shop, scenario: Scenario, rng: Random) -> list[Demand]:
    """Orders of a few runners and many rarer products, mostly of one to four batches."""
    products = [name for name, route in shop.routes.items() if route.steps]
    if not products:
        raise InputError(f"shop {shop.name}: has no products to order")
    rng.shuffle(products)
    popularity = [rank**-0.5 for rank in range(1, len(products) + 1)]
    usual = {product: _usual_batch(shop, product) for product in products}

    def draw(count: int) -> list[tuple[str, float]]:
        chosen = rng.choices(products, popularity, k=count)
        return [(product, usual[product] * rng.triangular(0.5, 4, 1.5)) for product in chosen]

    capacity = Capacity(shop, *(scenario.week_start(shop, week) for week in (0, scenario.weeks)))
    count = scenario.orders
    if count is None:
        pilot = capacity.load(_scaled(shop, draw(_PILOT_ORDERS), 1))
        count = max(1, round(_PILOT_ORDERS * scenario.load / pilot))
    if count > MOST_ORDERS:
        raise InputError(f"that load takes {count} orders; give --orders, at most {MOST_ORDERS}")
    return _fitted(shop, draw(count), capacity, scenario.load)


def _usual_batch(shop: Shop, product: str) -> float:
    """The batch size, or else what the slowest step makes in an hour."""
    slowest = max(min(step.piece_times.values()) for step in shop.routes[product].steps) or HOUR
    return shop.products[product].batch_size or max(0.5, HOUR / float(slowest))


def _scaled(shop: Shop, sizes: list[tuple[str, float]], scale: float) -> list[Demand]:
    demands = []
    for product, size in sizes:
        quantity = max(1, round(size * scale))
        most = BATCHES_PER_ORDER * (shop.products[product].batch_size or quantity)
        demands.append(Demand(product, _runnable(shop, product, min(quantity, most))))
    return demands


def _runnable(shop: Shop, product: str, quantity: int) -> int:
    """Few enough pieces for a step that cannot pause to fit into a shift."""
    route = shop.routes[product]
    while route.needs_hours and quantity > 1:
        times = route.times(shop.split(product, quantity)[0])
        if not any(never_runs(shop, step, times[step.name]) for step in route.steps):
            break
        quantity //= 2
    return quantity


def _fitted(
    shop: Shop, sizes: list[tuple[str, float]], capacity: Capacity, wanted: float
) -> list[Demand]:
    """Scale all quantities until the load is right. Pieces are whole, so it is never exact."""
    scale, tries = 1.0, []
    for _ in range(_SCALING_STEPS):
        demands = _scaled(shop, sizes, scale)
        tries.append((capacity.load(demands), demands))
        if abs(tries[-1][0] - wanted) < 0.002:
            break
        scale *= wanted / tries[-1][0]
    load, demands = min(tries, key=lambda attempt: abs(attempt[0] - wanted))
    if abs(load - wanted) > _LOAD_TOLERANCE:
        advice = "fewer --orders or more --weeks" if load > wanted else "more --orders"
        raise InputError(
            f"{len(sizes)} orders load shop {shop.name} to {load:.0%} at best, "
            f"not {wanted:.0%}; try {advice}"
        )
    return demands
