"""What the policy makes of holds, rework, pins, announced downtime, overtime and retraction."""

import pytest

from shopwolf.daemon.explain.views import order_changes
from tests.daemon.driver import (
    Driver,
    by_due_date,
    cancel,
    change,
    down,
    finished,
    insert,
    on_order,
    opened,
    outcome,
    retract,
    rework,
    search,
    started,
    when,
)
from tests.support.shops import make_shop

DAYS = {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "16:00"}]}}


def line(**policy):
    """a, b and c are cut from 0, 4 and 8 h on, and then polished for 4 h each. None is pressing."""
    stages = {"cut": ["C", "D"], "polish": ["P"]}
    times = {"A": {"C": 1, "D": 9, "polish": 1}}
    shop = Driver(make_shop(stages, times, policy=policy), by_due_date)
    shop.send(0, *(insert(name, "A", 4, due=when(900 + k)) for k, name in enumerate("abc")))
    shop.search = search
    return shop


def test_a_resumed_order_is_planned_at_once():
    shop = line()
    shop.send(1, on_order("held", "b", reason="no steel"))
    held = shop.order("b")
    assert (held["state"], held["hold_reason"], held["expected_finish"]) == (
        "held",
        "no steel",
        None,
    )
    assert shop.send(2, on_order("resumed", "b"))["mode"] == "partial"
    assert shop.order("b")["state"] == "planned"


def test_rework_and_remakes_get_a_place():
    shop = line(remake=True)
    shop.send(4, finished("a", "cut", scrap=1))
    shop.send(7, finished("a", "polish"))
    shop.send(7, rework("a", "polish", 2))
    pieces = {op[1:4:2]: op.quantity for op in shop.state.by_order["a"]}
    assert (pieces[2, "cut"], pieces[2, "polish"], pieces[3, "polish"]) == (1, 1, 2)
    assert not shop.state.waiting


def test_a_pin_to_another_machine_moves_the_operation_there():
    shop = line()
    shop.send(1, on_order("pinned", "c", stage="cut", machine="D"))
    (pinned,) = (op for op in shop.plan["operations"] if op.get("pinned"))
    assert (pinned["order"], pinned["machine"]) == ("c", "D")


def test_a_decision_says_when_facts_push_a_pin():
    shop = line()
    assert shop.send(1, on_order("pinned", "b", stage="cut"))["rule"] == "pinned"
    assert "The pin of b on C is pushed to Mon 2 Mar 06:00." in shop.send(2, down("C", 4))["why"]


def test_work_leaves_a_machine_whose_loss_is_announced():
    shop = line()
    assert shop.send(1, down("C", **{"from": when(8)}))["rule"] == "machine_lost"
    assert shop.times()["c", 1, "cut"][0] == "D"


def test_overtime_rescues_a_late_order():
    shop = Driver(make_shop({"cut": ["C"]}, {"A": {"C": 1}}, calendar="days", calendars=DAYS))
    shop.send(8, insert("a", "A", 8, due=when(16)), insert("b", "A", 2, due=when(20)))
    assert shop.send(9, opened(16, 20))["changes"]["rescued"] == ["b"]
    assert shop.plan["overtime"] == [{"machine": "C", "start": when(16), "end": when(20)}]


@pytest.mark.parametrize(
    "mistake",
    [
        cancel("b", level="severe"),
        insert("rush", "A", 2, due=when(11)),
        change("b", quantity=9),
        down("C", 20),
        finished("c", "polish"),
        on_order("completed", "b"),
    ],
)
def test_a_retraction_brings_the_plan_back(mistake):
    shop = line()
    planned = shop.times()
    shop.send(1, mistake | {"id": "oops"})
    assert shop.times() != planned
    decision = shop.send(1.1, retract("oops"))
    assert (outcome(decision)[1:], shop.times()) == (("repair", "retracted"), planned)
    assert decision["why"].startswith("Event oops about ")


@pytest.mark.parametrize(
    ("event", "why"),
    [
        (change("b", quantity=6), "b grew from 4 to 6 pieces."),
        (finished("a", "cut"), "a ended 40 min late on C. 5 operations start 40 min later."),
        (started("c", "cut", machine="D"), "c started 3.3 h early on D instead of C."),
        (finished("b", "cut", done=1), "b has 1 of 4 pieces done on C."),
        (down("D"), "D is down until further notice."),
        (down("D", 30, **{"from": when(26)}), "D will be down from Tue 3 Mar 02:00 until"),
        (on_order("held", "c"), "c was held."),
        (insert("d", "A"), "d was inserted. S = "),
    ],
)
def test_a_decision_starts_with_what_happened(event, why):
    assert line().send(4 + 2 / 3, event)["why"].startswith(why)


def test_an_order_does_not_wait_for_a_machine_that_will_be_gone():
    shop = line()
    shop.send(1, down("P", **{"from": when(15)}))
    assert shop.send(2, insert("d", "A", due=when(9000)))["rule"] == "due_date_guard"


@pytest.mark.parametrize("due", [60, 200])
def test_work_that_is_planned_just_in_time_follows_its_due_date(due):
    shop = Driver(make_shop({"cut": ["C"]}, {"A": {"C": 1}}, policy={"finish_ahead": 50}))
    shop.send(0, insert("a", "A", 4, due=when(100)))
    shop.send(1, change("a", due=when(due)))
    assert shop.span("a", "cut") == (due - 54, due - 50)


@pytest.mark.parametrize("news", [insert("x", "A", priority=100), change("c", priority=100)])
def test_among_orders_without_dates_a_higher_priority_goes_first(news):
    shop = Driver(make_shop({"cut": ["C"]}, {"A": {"C": 1}}))
    shop.send(0, *(insert(name, "A", 4, priority=3 - k) for k, name in enumerate("abc")))
    shop.send(1, news)
    assert shop.span(news["order"], "cut")[0] == 4


def test_sales_hears_of_an_insertion_that_is_taken_back():
    shop = line()
    shop.send(1, insert("x", "A", due=when(20), id="oops"))
    before = shop.state
    shop.send(1, retract("oops"))
    (entry,) = order_changes(before, shop.state)
    assert (entry["order"], entry["state"], entry["finish"]) == ("x", "cancelled", None)
