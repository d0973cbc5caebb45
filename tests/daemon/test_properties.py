"""What holds on any stream of events. The driver checks every plan as `shopwolf check` does."""

import json
from contextlib import suppress
from random import Random

import pytest

from shopwolf.config import limits
from shopwolf.config.errors import InputError
from shopwolf.config.parse import parse_shop
from shopwolf.daemon.explain.views import order_states
from shopwolf.daemon.state import storage
from tests.daemon import streams
from tests.daemon.driver import (
    Driver,
    by_due_date,
    cancel,
    down,
    finished,
    hours,
    insert,
    search,
    up,
    when,
)
from tests.daemon.streams import play
from tests.support.shops import TINY_TOML, at


def work_off(shop):
    """Mend every machine, and report the work that no clock will end."""
    hour = hours(shop.state.time) + 1
    shop.send(hour, *(up(machine) for machine in shop.state.lost))
    if shop.state.shop.policy.progress == "reported":
        shop.send(hour, {"type": "plan.requested"})
        reports = [
            finished(op.order, op.stage, op.batch, id=str(op.key)) for op in shop.state.operations
        ]
        shop.send(hour + 1, *reports)
    shop.run_until()


def assert_every_order_ended(shop):
    assert set(order_states(shop.state, at(1e6)).values()) <= {"finished", "cancelled"}
    last_seen = {order["order"]: (order, plan) for plan in shop.plans for order in plan["orders"]}
    for name, (order, plan) in last_seen.items():
        if order["state"] != "cancelled":
            # A batch that was cut to nothing keeps the steps that it had run.
            batches = {
                op["batch"]: op["quantity"] for op in plan["operations"] if op["order"] == name
            }
            assert order["finish"] is not None
            assert sum(batches.values()) >= order["quantity"]
    return last_seen


@pytest.mark.parametrize("seed", range(10))
def test_order_events_never_move_started_work_nor_plan_in_the_past(seed):
    shop = Driver(streams.shop_for(seed, "clock"))
    begun, earlier = {}, 0
    for hour in play(shop, seed, [streams.order_event]):
        for op in shop.state.operations:
            place = op.machine, op.start
            assert place == begun[op.key] if op.key in begun else op.start >= earlier
        begun |= {
            op.key: (op.machine, op.start) for op in shop.state.operations if op.start < at(hour)
        }
        earlier = at(hour)
    assert shop.failures == []


@pytest.mark.parametrize("progress", ["clock", "reported"])
@pytest.mark.parametrize("seed", range(8))
def test_with_everything_going_wrong_no_order_is_lost_and_every_order_ends(seed, progress):
    shop = Driver(streams.shop_for(seed, progress), search if seed % 2 else by_due_date)
    inserted = []

    def order_event(rng, state, hour):
        event = streams.order_event(rng, state, hour)
        inserted.extend([event["order"]] if event["type"] == "order.inserted" else [])
        return event

    rng = Random(seed)
    for hour in play(shop, seed, [order_event, streams.floor_event]):
        shop.restart()
        if rng.random() < 0.1:
            with suppress(InputError):
                shop.change_shop(hour, streams.altered(rng, shop.state.shop))
    work_off(shop)
    assert shop.failures == []
    assert assert_every_order_ended(shop).keys() == set(inserted)


@pytest.mark.parametrize("progress", ["clock", "reported"])
@pytest.mark.parametrize("seed", range(10))
def test_reported_times_stay_as_they_were_reported(seed, progress):
    shop = Driver(streams.shop_for(seed, progress), by_due_date)
    ends = {}
    for _ in play(shop, seed, [streams.order_event, streams.floor_event, streams.floor_event]):
        for op in shop.state.operations:
            if op.key in shop.state.marks and shop.state.marks[op.key].end_reported:
                assert ends.setdefault(op.key, op.end) == op.end
        assert {key for key in ends if key[0] in shop.state.orders} <= shop.times().keys()
    assert ends


def test_the_same_events_give_the_same_plans_on_any_number_of_threads():
    runs = []
    for threads in (1, 2):
        shop = Driver(streams.shop_for(3, "clock", threads=threads))
        list(play(shop, 3, [streams.order_event, streams.floor_event]))
        runs.append((shop.plans, shop.decisions))
    assert runs[0] == runs[1]


def test_times_sixty_times_as_long_take_the_same_search_work():
    def evaluations(scale):
        counts = []

        def counting(problem, seed):
            solution = search(problem, seed)
            counts.append(solution.evaluations)
            return solution

        unit = "hours" if scale == 60 else "minutes"
        shop = Driver(parse_shop(TINY_TOML.replace("hours", unit)).shop, counting)
        shop.send(0, *(insert(k, "AB"[k % 2], 3 + k, due_in=f"{k * scale}m") for k in range(8)))
        return counts

    assert evaluations(60) == evaluations(1)


def test_the_state_stays_flat_even_in_one_endless_cycle(monkeypatch):
    monkeypatch.setattr(limits, "CLOSED_ORDERS_IN_PLAN", 5)
    monkeypatch.setattr(limits, "PAST_OUTAGES_PER_MACHINE", 5)
    shop = Driver(parse_shop(TINY_TOML).shop, by_due_date)
    shop.send(0, insert("far", "A", release=when(50_000)))
    sizes = []
    for number in range(100, 200):
        hour = 10 * number
        shop.send(hour, insert(f"a{number}", "B", due_in=2), insert(f"b{number}", "A"))
        shop.send(hour + 0.5, cancel(f"b{number}"), down("C2", until=hour + 1))
        sizes.append(len(json.dumps(storage.dump(shop.state))))
    assert max(sizes[50:]) <= 1.05 * max(sizes[10:20])
