"""What a floor and a planner send besides orders: counts, holds, pins, overtime and mistakes.

No plan is known here. So an order's incident comes soon after it arrives, when it is still open
under any plan, and reports are of its first step.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from typing import Any

from shopwolf.adapters.generator.due_dates import Office
from shopwolf.config.routes import Step
from shopwolf.config.times import DAY, HOUR, MINUTE
from shopwolf.solver.availability import WorkingTime

# In a retraction, `target` is the earlier event itself until the log has its ids.
Event = dict[str, Any]

_CUSTOMERS = 12


def incidents(office: Office, orders: Sequence[Event]) -> Iterator[Event]:
    """Every other one of these insertions gets an incident, each kind in its turn."""
    kinds = cycle(office.rng.sample(_KINDS, len(_KINDS)))
    for number, inserted in enumerate(orders):
        inserted["label"] = f"Synthetic {inserted['product']}"[:60]
        inserted["customer"] = f"Customer {office.rng.randint(1, _CUSTOMERS)}"
        if number % 2 == 0:
            yield from next(kinds)(_Order(office, inserted))
    for week in range(office.scenario.weeks):
        yield from _planners_week(office, week)


class _Order:
    """Tells one order's story, with a clock that moves on from its arrival."""

    def __init__(self, office: Office, inserted: Event) -> None:
        self.rng, self.inserted = office.rng, inserted
        self.route = office.shop.routes[inserted["product"]]
        self.pieces = office.shop.split(inserted["product"], inserted["quantity"])[0]
        self.office, self._time = office, inserted["time"]

    def after(self, work: float, kind: str, **fields: object) -> Event:
        self._time = self.office.later(self._time, max(work, MINUTE))
        return {"type": kind, "time": self._time, "order": self.inserted["order"], **fields}

    def soon(self, kind: str, **fields: object) -> Event:
        return self.after(MINUTE, kind, **fields)


def _counted(order: _Order, scrap: int = 0) -> Iterator[Event]:
    step, good = order.route.steps[0], order.pieces - scrap
    times = order.route.times(order.pieces)[step.name]
    machine = order.rng.choice(list(times))
    operation = {"batch": 1, "step": step.name, "machine": machine}
    half = times[machine] * order.rng.uniform(0.8, 1.3) / 2
    yield order.soon("operation.started", **operation)
    yield order.after(half, "operation.progressed", **operation, done=good // 2)
    yield order.after(half, "operation.finished", **operation, done=good, scrap=scrap)


def _scrapped(order: _Order) -> Iterator[Event]:
    return _counted(order, scrap=min(order.pieces - 1, 1 + order.pieces // 10))


def _reworked(order: _Order) -> Iterator[Event]:
    yield from _counted(order)
    step = order.route.steps[0].name
    yield order.soon("order.reworked", batch=1, step=step, pieces=1 + order.pieces // 10)


def _held(order: _Order) -> Iterator[Event]:
    yield order.soon("order.held", reason="material missing")
    yield order.after(order.rng.uniform(1, 8) * HOUR, "order.resumed")


def _completed(order: _Order) -> Iterator[Event]:
    yield order.soon("order.completed")


def _pinned(order: _Order) -> Iterator[Event]:
    """The planner tries a machine for the last step, and then a start as well."""
    step = order.route.steps[-1]
    machine = order.rng.choice(list(step.piece_times))
    pin = {"batch": 1, "step": step.name, "machine": machine}
    yield order.soon("order.pinned", **pin)
    shop, due = order.office.shop, order.inserted["due"]
    start = WorkingTime(shop.calendar_of(machine), shop.zone, due).next_open(due)
    yield order.soon("order.pinned", **pin, start=start)
    yield order.after(order.rng.uniform(5, 30) * MINUTE, "order.unpinned")


def _cancelled_by_mistake(order: _Order) -> Iterator[Event]:
    yield (mistake := order.soon("order.cancelled"))
    time = mistake["time"] + order.rng.randint(1, 60) * MINUTE
    yield {"type": "event.retracted", "time": time, "target": mistake}


def _changed(order: _Order) -> Iterator[Event]:
    quantity = max(1, round(order.inserted["quantity"] * order.rng.uniform(0.5, 1)))
    yield order.soon("order.changed", quantity=quantity, priority=order.rng.randint(2, 5))
    due = order.office.some_time(order.inserted["time"], order.inserted["due"], (0.8, 0.9))
    yield order.soon("order.expedited", due=due)


def _in_progress(order: _Order) -> Iterator[Event]:
    order.inserted["at_step"] = order.rng.choice(order.route.steps[1:] or order.route.steps).name
    yield from ()


def _with_own_route(order: _Order) -> Iterator[Event]:
    """The product's route, with one step a second time at its end."""
    steps = order.route.steps
    again = {**_stated(order.rng.choice(steps)), "step": "once more"}
    order.inserted["route"] = [*map(_stated, steps), again]
    yield from ()


def _stated(step: Step) -> Event:
    durations = {"fixed": step.fixed, "setup": step.setup, "wait": step.wait}
    return {
        "stage": step.stage.name,
        "step": step.name,
        "times": {machine: f"{time:f}s" for machine, time in step.piece_times.items()},
        "family": step.family,
        "pause": step.pause,
        "uses": list(step.uses),
        "setup_uses": list(step.setup_uses),
    } | {name: f"{seconds}s" for name, seconds in durations.items() if seconds}


_KINDS: list[Callable[[_Order], Iterator[Event]]] = [
    _counted,
    _scrapped,
    _reworked,
    _held,
    _completed,
    _pinned,
    _cancelled_by_mistake,
    _changed,
    _in_progress,
    _with_own_route,
]


def _planners_week(office: Office, week: int) -> Iterator[Event]:
    """A short stop, a service announced a day or two ahead, overtime on day six, and a replan."""
    rng, shop = office.rng, office.shop
    start, end = (office.scenario.week_start(shop, week + more) for more in (0, 1))
    time, machine = office.some_time(start, end, (0, 0.5)), rng.choice(list(shop.stage_of))
    yield {"type": "machine.down", "time": time, "machine": machine}
    time = office.later(time, rng.uniform(10, 30) * MINUTE)
    yield {"type": "machine.up", "time": time, "machine": machine}
    service = office.later(time + rng.randint(1, 2) * DAY, MINUTE)
    span = {"from": service, "until": office.later(service, rng.uniform(1, 4) * HOUR)}
    yield {"type": "machine.down", "time": time, "machine": machine, **span}
    time, opens = office.some_time(start, start + 4 * DAY), start + 5 * DAY + 8 * HOUR
    span = {"from": opens, "until": opens + 6 * HOUR}
    yield {"type": "machine.opened", "time": time, "stage": rng.choice(shop.stages).name, **span}
    yield {"type": "plan.requested", "time": office.some_time(start, end)}
