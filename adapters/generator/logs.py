"""A whole log: orders, second thoughts about some of them, and breakdowns."""

from collections.abc import Iterator
from itertools import chain
from random import Random

from shopwolf.adapters.generator.demand import draw_demand
from shopwolf.adapters.generator.due_dates import Office, Promise
from shopwolf.adapters.generator.incidents import Event, incidents
from shopwolf.adapters.generator.scenario import Scenario
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR, MINUTE, format_time

_EXPEDITED_SHARE = 0.08
_CANCELLED_SHARE = 0.04
_BREAKDOWNS_A_MACHINE_WEEK = 0.08
_KNOWN_END_SHARE = 0.7
_REPAIR_HOURS = (1, 6)
_SOURCE = "synthetic"


def generate(shop: Shop, scenario: Scenario) -> list[Event]:
    """The events as JSON, in order of time. The same shop and scenario give the same log."""
    office = Office(shop, scenario, Random(scenario.seed))
    events = []
    for promise in office.promises(draw_demand(shop, scenario, office.rng)):
        events.append([_inserted(promise), *_second_thoughts(office, promise)])
    log = [*chain.from_iterable(events), *_breakdowns(office)]
    if scenario.every_event:
        log += incidents(office, [inserted for inserted, *more in events if not more])
    log.sort(key=lambda event: event["time"])
    ids = {id(event): f"e{number}" for number, event in enumerate(log, 1)}
    for event in log:
        for field in event.keys() & {"time", "due", "from", "until", "start"}:
            event[field] = format_time(event[field], shop.zone)
        if "target" in event:
            event |= {"target": ids[id(event["target"])], "target_source": _SOURCE}
    return [{"id": ids[id(event)], "source": _SOURCE, **event} for event in log]


def _inserted(promise: Promise) -> Event:
    order = promise.order
    return {
        "type": "order.inserted",
        "time": order.release,
        "order": order.id,
        "product": order.product,
        "quantity": sum(order.batches),
        "due": promise.due,
    }


def _second_thoughts(office: Office, promise: Promise) -> Iterator[Event]:
    order, chance = promise.order, office.rng.random()
    time = max(order.release + MINUTE, office.some_time(order.release, promise.due, (0.05, 0.4)))
    if chance < _CANCELLED_SHARE:
        yield {"type": "order.cancelled", "time": time, "order": order.id}
    elif chance < _CANCELLED_SHARE + _EXPEDITED_SHARE:
        due = max(office.rush_date(order, time), office.some_time(time, promise.due, (0.4, 0.7)))
        if due < promise.due:
            yield {"type": "order.expedited", "time": time, "order": order.id, "due": due}


def _breakdowns(office: Office) -> Iterator[Event]:
    rng, shop, scenario = office.rng, office.shop, office.scenario
    for machine in shop.stage_of:
        repaired = 0
        for week in range(scenario.weeks):
            if rng.random() >= _BREAKDOWNS_A_MACHINE_WEEK:
                continue
            time = office.some_time(
                scenario.week_start(shop, week), scenario.week_start(shop, week + 1)
            )
            if time <= repaired:
                continue
            repaired = office.later(time, rng.uniform(*_REPAIR_HOURS) * HOUR)
            down = {"type": "machine.down", "time": time, "machine": machine}
            if rng.random() < _KNOWN_END_SHARE:
                yield {**down, "until": repaired}
            else:
                yield down
                yield {"type": "machine.up", "time": repaired, "machine": machine}
