"""Holds, completion, pins, announced downtime and overtime."""

import pytest

from shopwolf.config import limits
from tests.daemon.driver import (
    Driver,
    by_due_date,
    change,
    down,
    finished,
    insert,
    on_order,
    opened,
    started,
    up,
    when,
    workshop,
)
from tests.support.shops import make_shop

ACCEPTED, NO_CHANGE = ("accepted", None), ("duplicate", "no_change")


@pytest.fixture
def shop():
    """C1 cuts a, b and c from 8 to 11, and W welds them from 9 to 12."""
    driver = workshop()
    driver.send(8, *(insert(name, "P", 10, due=when(20 + k)) for k, name in enumerate("abc")))
    return driver


def announced(machine, since, until=None, **more):
    return down(machine, until, **{"from": when(since)}, **more)


def test_a_held_order_keeps_what_runs_counts_in_no_tardiness_and_resumes_at_once(shop):
    shop.send(8.5, on_order("held", "a", reason="no drawing"))
    shop.restart()
    shop.send(50, on_order("held", "a"))
    assert shop.answer == NO_CHANGE
    shop.send(50, change("a", priority=2))
    assert (shop.order("a")["state"], shop.order("a")["hold_reason"]) == ("held", "no drawing")
    assert shop.plan["objectives"]["tardiness_hours"] == 0
    assert [key for key in shop.times() if key[0] == "a"] == [("a", 1, "cut")]
    shop.send(60, on_order("resumed", "a"))
    assert shop.span("a", "weld") == (60, 61)


def test_a_resumed_order_does_not_wait_for_the_cycle(shop):
    shop.send(8, insert("d", "P", 1, hold=True))
    assert shop.order("d")["state"] == "held"
    shop.send(8.5, on_order("resumed", "d"))
    assert shop.order("d")["state"] == "planned"
    shop.send(8.5, on_order("resumed", "d", id=1))
    assert "is not held" in shop.warnings


def test_a_completed_order_ends_with_what_it_was_running(shop):
    shop.send(8.5, on_order("completed", "a"))
    assert (shop.order("a")["state"], shop.order("a")["finish"]) == ("finished", when(8.5))
    assert (shop.span("a", "cut"), ("a", 1, "weld") in shop.times()) == ((8, 8.5), False)
    shop.send(9, on_order("completed", "a"))
    assert shop.answer == NO_CHANGE
    shop.send(9, change("a", priority=2))
    assert shop.answer == ("rejected", "order_closed")


def test_completing_an_order_that_the_clock_has_finished_keeps_its_finish(shop):
    shop.send(11, on_order("completed", "a"))
    assert (shop.answer, shop.order("a")["finish"]) == (ACCEPTED, when(10))


def test_a_pin_to_a_machine_moves_the_work_there_for_good(shop):
    shop.send(8.5, on_order("pinned", "c", machine="C2"))
    shop.send(8.5, {"type": "plan.requested"})
    assert shop.times()["c", 1, "cut"][0] == "C2"
    assert [op["order"] for op in shop.plan["operations"] if op.get("pinned")] == ["c"]
    shop.send(8.5, on_order("unpinned", "c"))
    assert not any(op.get("pinned") for op in shop.plan["operations"])


def test_work_that_is_pinned_as_planned_does_not_make_way_for_a_rush_order(shop):
    shop.send(8.5, on_order("pinned", "b"))
    shop.send(8.5, insert("rush", "P", 10, due=when(11)), {"type": "plan.requested"})
    assert (shop.span("b", "cut"), shop.span("b", "weld")) == ((9, 10), (10, 11))


@pytest.mark.parametrize(("order", "start"), [("c", 10.25), ("b", 30), ("new", 15)])
def test_a_pinned_start_holds_and_other_work_gives_way(shop, order, start):
    shop.send(8.5, insert("new", "P", 10))
    shop.send(8.5, on_order("pinned", order, stage="weld", start=when(start)))
    assert shop.span(order, "weld") == (start, start + 1)
    assert (shop.order(order)["state"], shop.failures) == ("planned", [])


@pytest.mark.parametrize(("resumed", "start"), [(9, 30), (40, 41)])
def test_a_pinned_start_outlasts_a_hold_unless_it_passes(shop, resumed, start):
    shop.send(8.5, on_order("pinned", "c", stage="weld", start=when(30)))
    shop.send(8.6, on_order("held", "c"))
    shop.send(resumed, on_order("resumed", "c"))
    assert (shop.span("c", "weld")[0], shop.failures) == (start, [])


def test_only_facts_push_a_pin_and_the_decision_says_so(shop):
    shop.send(8.5, on_order("pinned", "b", stage="cut"))
    decision = shop.send(8.5, down("C1", until=10))
    assert shop.span("b", "cut")[0] == 10.5
    assert "pin" in decision["why"]


@pytest.mark.parametrize(
    ("pin", "reason", "because"),
    [
        ({"order": "b", "start": when(7)}, "pin_cannot_hold", "has passed"),
        ({"order": "b", "machine": "C1", "start": when(8.75)}, "pin_cannot_hold", "still running"),
        ({"order": "b", "stage": "weld", "start": when(9.5)}, "pin_cannot_hold", "earlier steps"),
        ({"order": "b", "machine": "C1", "start": when(10.5)}, "pin_cannot_hold", "pin"),
        ({"order": "b", "machine": "C2"}, "pin_cannot_hold", "down until further notice"),
        ({"order": "b", "stage": "cut", "machine": "W"}, "ineligible_machine", "C1, C2"),
        ({"order": "a", "stage": "cut"}, "already_started", "has started"),
        ({"order": "b", "batch": 2}, "unknown_operation", "no batch 2"),
    ],
)
def test_a_pin_that_cannot_hold_is_rejected_in_its_first_receipt(shop, pin, reason, because):
    shop.send(8.5, on_order("pinned", "c", stage="cut"), down("C2"))
    assert shop.send(8.5, {"type": "order.pinned"} | pin) is None
    assert shop.answer == ("rejected", reason)
    assert because in shop.receipts[-1]["message"]


def test_a_pin_can_take_the_place_that_another_gives_up_in_the_same_message(shop):
    shop.send(8.5, on_order("pinned", "c", stage="cut"))
    shop.send(8.5, on_order("unpinned", "c"), on_order("pinned", "b", machine="C1", start=when(10)))
    assert shop.span("b", "cut") == (10, 11)


def test_announced_downtime_stops_the_machine_only_then_and_there_may_be_several(shop):
    shop.send(8.5, announced("W", 10, 12), announced("W", 200, 208))
    shop.send(8.6, down("W", until=8.8), announced("W", 10, 12))
    assert shop.answer == NO_CHANGE
    shop.send(8.7, up("W"))
    spans = [(outage["start"], outage["end"]) for outage in shop.plan["outages"]]
    assert spans == [(when(8.6), when(8.7)), (when(10), when(12)), (when(200), when(208))]
    assert [shop.span(name, "weld") for name in "ab"] == [(9, 10), (12, 13)]


def test_a_time_far_ahead_with_an_until_is_an_announcement_and_says_so(shop):
    before = shop.times()
    shop.send(8.5, down("C1", until=208, time=when(200)))
    assert "read as `from`" in shop.warnings
    assert shop.plan["outages"] == [{"machine": "C1", "start": when(200), "end": when(208)}]
    assert shop.times() == before


def test_announced_downtime_with_no_end_blocks_once_it_begins(shop):
    shop.send(8.5, announced("W", 10.5))
    assert shop.span("a", "weld") == (9, 10)
    shop.run_until(11)
    assert shop.order("c")["state"] == "blocked"
    assert "needs W" in shop.order("c")["blocked_reason"]
    shop.send(20, up("W"))
    assert [shop.span(name, "weld") for name in "bc"] == [(10, 20.5), (20.5, 21.5)]


def test_announcements_have_a_limit(shop, monkeypatch):
    monkeypatch.setattr(limits, "OUTAGES_AHEAD_PER_MACHINE", 2)
    shop.send(8.5, *(announced("W", hour, hour + 1) for hour in (30, 40, 50)))
    assert shop.answer == ("rejected", "invalid_field")


@pytest.mark.parametrize("scope", [{}, {"stage": "cut"}, {"machine": "C"}])
def test_overtime_shortens_work_that_is_under_way(scope):
    days = {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "16:00"}]}}
    layout = make_shop({"cut": ["C"]}, {"P": {"C": 10}}, calendars=days, calendar="days")
    shop = Driver(layout, by_due_date)
    shop.send(8, insert("a", "P"))
    shop.send(9, opened(16, 20, **scope))
    shop.restart()
    assert shop.span("a", "cut") == (8, 18)
    shop.send(9, opened(10, 12, id=1))
    assert "open already" in shop.warnings
    shop.send(9, opened(2, 4))
    assert "04:00 has passed" in shop.warnings


def test_a_finish_that_comes_after_its_order_has_left_the_plan_counts(shop):
    shop.send(11, started("c", "weld"))
    shop.send(12.5, insert("d", "P", 10))
    assert "c" not in shop.state.orders
    shop.send(21, finished("c", "weld"))
    assert (shop.answer, shop.order("c")["finish"]) == (ACCEPTED, when(21))
    assert shop.span("d", "weld") == (21, 22)
    shop.send(30, insert("e", "P"))
    shop.send(31, finished("c", "weld", id="again"))
    assert (shop.answer, "c" in shop.state.orders) == (NO_CHANGE, False)


def test_resuming_an_order_whose_work_is_done_only_finishes_it():
    shop = workshop()
    shop.send(8, insert("a", "P", 10))
    shop.send(9.5, on_order("held", "a"))
    assert shop.send(12, on_order("resumed", "a"))["mode"] == "none"
    assert (shop.order("a")["state"], shop.order("a")["finish"]) == ("finished", when(10))
