"""Runs a log's orders through the floor until all work is done, under a plan or under a rule."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from statistics import fmean
from typing import NamedTuple

from shopwolf.adapters.compare.simulation.dispatching import Atcs, Dispatcher
from shopwolf.adapters.compare.simulation.floor import Floor, Noise
from shopwolf.adapters.compare.simulation.following import Follower
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR
from shopwolf.daemon.decide import Search
from shopwolf.daemon.scheduler import Arrival, Loop, Turn, by_effort
from shopwolf.daemon.state.solver_input import problem_of
from shopwolf.daemon.state.state import OrderRecord, initial
from shopwolf.solver.availability import FOREVER

_ATCS_SETTINGS = [Atcs(*values) for values in product((0.5, 1.5, 4, 10), (0.25, 1, 4), (1, 1.75))]

# What comes from outside the floor, and when.
History = Sequence[tuple[int, Sequence[Arrival]]]


class Result(NamedTuple):
    """Of the orders with a due date; one that never finished is late until the run's end."""

    finishes: dict[str, int]
    with_due_date: int
    late: int
    tardiness_hours: float
    next_job_changes: int | None


def under_plan(
    shop: Shop,
    history: History,
    noise: Noise,
    keeps_times: bool,
    watch: Callable[[Turn], None] = lambda _: None,
    search: Search = by_effort,
) -> Result:
    shop = _reporting(shop)
    floor, loop = Floor(shop, noise), Loop(initial(shop), search=search)
    return _run(floor, Follower(loop, floor, keeps_times, watch), history)


def under_rule(shop: Shop, history: History, noise: Noise, rule: Atcs | None) -> Result:
    """Without a rule, by due date."""
    shop = _reporting(shop)
    floor = Floor(shop, noise)
    return _run(floor, Dispatcher(shop, floor, rule), history)


def tuned_atcs(cases: Sequence[tuple[Shop, History, Noise]]) -> Atcs:
    """The setting that is least tardy on these cases."""
    return min(
        _ATCS_SETTINGS,
        key=lambda rule: fmean(under_rule(*case, rule).tardiness_hours for case in cases),
    )


def _reporting(shop: Shop) -> Shop:
    """No planner is there to approve a plan."""
    policy = shop.policy.model_copy(update={"progress": "reported", "approval": False})
    return shop.model_copy(update={"policy": policy})


def _run(floor: Floor, lead: Follower | Dispatcher, history: History) -> Result:
    orders: dict[str, OrderRecord] = {}
    for arrivals in _moments(floor, lead, history):
        working = floor.open_orders() if arrivals else set()
        lead.hear(arrivals)
        if arrivals:
            floor.observe(problem_of(lead.state, ("placed", "waiting", "blocked")))
            for name, order in lead.state.orders.items():
                if name in working or name not in floor.ends or orders[name].status == "held":
                    orders[name] = order
        lead.dispatch()
        while floor.reports:
            lead.hear(())
            lead.dispatch()
    return _result(floor, orders.values(), lead.next_job_changes)


def _moments(
    floor: Floor, lead: Follower | Dispatcher, history: History
) -> Iterator[Sequence[Arrival]]:
    """Moves the floor on to each moment at which something happens."""
    for time, arrivals in (*history, (FOREVER, ())):
        while (moment := min(floor.next_moment, lead.wake or FOREVER)) < time:
            floor.move_on(max(moment, floor.now))
            yield ()
        if arrivals:
            floor.move_on(time)
            yield arrivals


def _result(floor: Floor, orders: Iterable[OrderRecord], next_job_changes: int | None) -> Result:
    counted = [order for order in orders if order.status not in ("cancelled", "held")]
    finished = floor.ends.keys() - floor.open_orders()
    finishes = {order.id: floor.ends[order.id] for order in counted if order.id in finished}
    lateness = [
        (order, max(0, finishes.get(order.id, floor.now) - order.due))
        for order in counted
        if order.due is not None
    ]
    return Result(
        finishes,
        with_due_date=len(lateness),
        late=sum(late > 0 or order.id not in finishes for order, late in lateness),
        tardiness_hours=sum(order.priority * late for order, late in lateness) / HOUR,
        next_job_changes=next_job_changes,
    )
