from datetime import datetime
from math import exp

import pytest

from shopwolf.config.shop import Shop
from shopwolf.daemon import Scheduler
from shopwolf.daemon.explain import forecasts
from tests.support.shops import at

DAYS = {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "16:00"}]}}
FIELDS = ("expected_finish", "safe_finish", "on_time_chance")
NINE_IN_TEN = 1.28


def scheduler(route, variation="learned", progress="clock", machines=1, **more):
    stages = [
        {"name": name, "machines": [f"{name}{n}" for n in range(machines)]} for name in ("a", "b")
    ]
    shop = {
        "name": "test",
        "time_unit": "hours",
        "stages": stages,
        "products": {"P": {"route": route}},
        "calendars": DAYS,
        "policy": {"variation": variation, "progress": progress},
        "solver": {"effort": 50, "threads": 1},
    }
    return Scheduler(Shop.model_validate(shop | more))


def order(name, due=None, quantity=1):
    fields = {"order": name, "product": "P", "quantity": quantity, "due": due and at(due)}
    return {"type": "order.inserted", **fields}


def entry(daemon, name):
    return next(one for one in daemon.plan["orders"] if one["order"] == name)


def hour(stamp):
    return (datetime.fromisoformat(stamp).timestamp() - at(0)) / 3600


def run_orders(daemon, hours, first=0, product="P"):
    """One order a day through the step `a`, each taking so long."""
    for day, taken in enumerate(hours, first):
        operation = {"order": f"SO-{day}", "stage": "a"}
        daemon.send([order(f"SO-{day}") | {"product": product}], at(24 * day))
        daemon.send([{"type": "operation.started", **operation}], at(24 * day))
        finished = {"type": "operation.finished", "id": day, **operation}
        daemon.send([finished], at(24 * day + taken))


def test_without_variation_orders_end_as_planned_and_a_held_one_has_no_forecast():
    daemon = scheduler([{"stage": "a", "time": 2}])
    daemon.send([order("late", 9), order("good", 20), order("undated"), order("held")], at(8))
    daemon.send([{"type": "order.held", "order": "held"}], at(8))
    for name, chance in {"late": 0, "good": 1, "undated": None}.items():
        one = entry(daemon, name)
        assert [one[field] for field in FIELDS] == [one["finish"], one["finish"], chance]
    assert [entry(daemon, "held")[field] for field in FIELDS] == [None] * 3


@pytest.mark.parametrize("variation", [0, 0.2])
def test_a_waiting_order_is_expected_when_it_then_ends(variation):
    daemon = scheduler([{"stage": "a", "time": 1}], variation)
    daemon.send([order("long", 60, 20), order("next", 90, 20)], at(0))
    daemon.send([order("far", 2000)], at(1))
    far = entry(daemon, "far")
    assert (far["state"], far["finish"], far["on_time_chance"]) == ("waiting", None, 1)
    assert hour(far["expected_finish"]) == pytest.approx(41, abs=30 * variation)


def test_one_run_has_the_quantiles_of_its_lognormal_time():
    daemon = scheduler([{"stage": "a", "time": 10, "wait": 5}], 0.3)
    daemon.send([order("SO", 15)], at(0))
    one = entry(daemon, "SO")
    assert one["expected_finish"] == one["finish"]
    assert hour(one["safe_finish"]) == pytest.approx(5 + 10 * exp(0.3 * NINE_IN_TEN), rel=0.01)
    assert one["on_time_chance"] == 0.5


def test_an_overrun_past_the_shift_ends_on_the_next_working_day():
    daemon = scheduler([{"stage": "a", "time": 7}], 0.3, calendar="days")
    daemon.send([order("SO")], at(4 * 24 + 8))
    safe = hour(entry(daemon, "SO")["safe_finish"])
    assert safe == pytest.approx(7 * 24 + 7 * exp(0.3 * NINE_IN_TEN), abs=0.1)


@pytest.mark.parametrize("shared", ["machine", "tool"])
def test_an_order_inherits_the_overruns_of_those_ahead(shared):
    step = {"stage": "a", "time": 10, "uses": ["tool"] * (shared == "tool")}
    daemon = scheduler([step], 0.2, machines=1 + (shared == "tool"), resources={"tool": {}})
    daemon.send([order(f"SO-{n}", 10 * n) for n in range(1, 5)], at(0))
    last = entry(daemon, "SO-4")
    assert hour(last["finish"]) == 40
    assert hour(last["safe_finish"]) == pytest.approx(40.8 + NINE_IN_TEN * 4.1, abs=1.2)


def test_the_same_events_give_the_same_forecasts():
    plans = []
    for _ in range(2):
        daemon = scheduler([{"stage": "a", "time": 2}, {"stage": "b", "time": 3}], 0.3)
        daemon.send([order(f"SO-{n}", 12) for n in range(4)], at(0))
        plans.append(daemon.plan)
    assert plans[0] == plans[1]
    assert any(0 < one["on_time_chance"] < 1 for one in plans[0]["orders"])


def test_variation_is_learned_once_there_are_enough_reports():
    daemon = scheduler([{"stage": "a", "time": 2}], progress="reported")
    hours = [2 * exp(0.2 * sign) for sign in (1, -1) * 5]
    run_orders(daemon, hours[:-1])
    assert "variation" not in daemon.plan
    run_orders(daemon, hours[-1:], first=9)
    assert daemon.plan["variation"] == 0.21
    assert not daemon.plan.get("step_times")


def test_a_step_that_always_takes_longer_is_listed_and_forecast_with_its_real_time():
    daemon = scheduler([{"stage": "a", "time": 2}], progress="reported")
    forgotten_scan = 20
    run_orders(daemon, [2.9, 3.1, forgotten_scan, 3, 3, 3])
    (step,) = daemon.plan["step_times"]
    assert (step["reports"], step["listed_minutes"], step["better_minutes"]) == (5, 120, 180)
    assert step["why"].startswith("P took 50% longer at step a than listed")
    daemon.send([order("new")], at(200))
    assert hour(entry(daemon, "new")["expected_finish"]) == pytest.approx(203, abs=0.01)


def test_a_step_with_a_fixed_time_gets_better_values_for_both():
    daemon = scheduler([{"stage": "a", "time": 0.5, "fixed": 1.5}], progress="reported")
    run_orders(daemon, [1] * 5)
    assert daemon.plan["step_times"][0]["why"].endswith(
        "On a0, 15 min a piece and 45 min a batch would fit better than 30 and 90."
    )


def test_one_steps_steady_difference_is_neither_scatter_nor_blamed_on_other_steps():
    products = {name: {"route": [{"stage": "a", "time": 2}]} for name in "PQ"}
    daemon = scheduler([], progress="reported", products=products)
    run_orders(daemon, [4] * 10)
    run_orders(daemon, [2 * exp(0.1), 2 * exp(-0.1)] * 5, first=10, product="Q")
    assert daemon.plan["variation"] == 0.07
    daemon.send([order("new") | {"product": "Q"}], at(999))
    assert entry(daemon, "new")["expected_finish"] == entry(daemon, "new")["finish"]


def test_a_retracted_report_teaches_nothing():
    daemon = scheduler([{"stage": "a", "time": 2}], progress="reported")
    run_orders(daemon, [3] * 5)
    assert daemon.plan["step_times"]
    daemon.send([{"type": "event.retracted", "target": 4}], at(100))
    assert not daemon.plan.get("step_times")


def test_between_samplings_forecasts_move_with_the_plan_in_working_time(monkeypatch):
    monkeypatch.setattr(forecasts, "_ALWAYS_SAMPLED", 0)
    daemon = scheduler([{"stage": "a", "time": 2}], 0.2, calendar="days")
    daemon.send([order("first", 11), order("second", 12.5), order("third", 99)], at(8))
    before = entry(daemon, "second")
    daemon.send([{"type": "machine.down", "machine": "a0", "until": at(8.5)}], at(8.25))
    after = entry(daemon, "second")
    assert daemon.plan["mode"] == "repair"
    for field in ("finish", "expected_finish", "safe_finish"):
        assert hour(after[field]) - hour(before[field]) == pytest.approx(0.25)
    assert 0.5 < after["on_time_chance"] < before["on_time_chance"]
    daemon.send([order("new", 999)], at(9))
    assert 24 + 8 < hour(entry(daemon, "new")["expected_finish"]) < 24 + 9


def test_orders_yet_to_come_are_allowed_for_until_they_have_proved_harmless():
    def allowance(daemon, name, day):
        daemon.send([order(name, 24 * day + 999)], at(24 * day))
        return hour(entry(daemon, name)["safe_finish"]) - hour(entry(daemon, name)["finish"])

    route = [{"stage": "a", "time": 12}, {"stage": "b", "time": 1}]
    daemon = scheduler(route, 0.05)
    alone, second, *_, last = (allowance(daemon, f"SO-{day}", day) for day in range(21))
    assert alone == pytest.approx(12 * 0.05 * NINE_IN_TEN, abs=0.1)
    assert second - alone > 1
    assert last - alone == pytest.approx((second - alone) / 2, abs=0.15)


def test_an_order_with_slack_allows_for_a_replan_that_lets_others_pass():
    def allowance(others):
        daemon = scheduler([{"stage": "a", "time": 10}], 0.01)
        book = [order("first", 10), order("SO", 40), *(order(f"B{n}", 99) for n in range(others))]
        daemon.send(book, at(0))
        assert hour(entry(daemon, "SO")["finish"]) == 20
        return hour(entry(daemon, "SO")["safe_finish"]) - 20

    assert allowance(others=0) < 0.5
    assert 2 < allowance(others=3) < 10


def test_a_replan_may_spend_an_orders_slack_but_is_not_expected_to_make_it_late(monkeypatch):
    monkeypatch.setattr(forecasts, "_ALWAYS_SAMPLED", 0)
    daemon = scheduler([{"stage": "a", "time": 10}], 0.01)
    daemon.send(
        [order("first", 11), order("SO", 22), *(order(f"B{n}", 99) for n in range(3))], at(0)
    )
    sampled = entry(daemon, "SO")
    daemon.send([{"type": "machine.down", "machine": "a0", "until": at(1.1)}], at(1))
    moved = entry(daemon, "SO")
    assert [hour(one["finish"]) for one in (sampled, moved)] == [20, 20.1]
    for one in (sampled, moved):
        assert (hour(one["safe_finish"]), one["on_time_chance"]) == (22, 1)


def test_one_more_order_does_not_put_a_long_book_at_risk():
    daemon = scheduler([{"stage": "a", "time": 2}], 0.05)
    daemon.send([order(f"SO-{n}", 2 * n + 6) for n in range(60)], at(0))
    daemon.send([order("new", 999), {"type": "plan.requested"}], at(0.1))
    assert min(one["on_time_chance"] for one in daemon.plan["orders"]) > 0.9
