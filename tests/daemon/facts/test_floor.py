"""Reports and breakdowns."""

import pytest

from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.daemon.explain.views import machine_queues, order_states
from shopwolf.daemon.state.cycles import PUSHES_IN_SILENCE, next_wake
from tests.daemon.driver import (
    Driver,
    by_due_date,
    cancel,
    down,
    finished,
    insert,
    outcome,
    search,
    started,
    up,
    when,
)
from tests.support.shops import at, make_shop


def floor(due=90, **policy):
    """C1 cuts a, b, c from 0 to 6; P polishes them from 2 to 8; x and y are on X from 0 to 20."""
    stages = {"cut": ["C1", "C2", "X"], "polish": ["P"]}
    products = {"A": {"C1": 2, "C2": 7, "P": 2}, "other": {"X": 10}}
    shop = Driver(make_shop(stages, products, policy=policy), by_due_date)
    book = [insert(name, "A", due=when(due + k)) for k, name in enumerate("abc")]
    shop.send(0, *book, insert("x", "other"), insert("y", "other"))
    return shop


def spans(shop, stage):
    return [shop.span(name, stage) for name in "abc"]


def test_a_report_that_matches_the_plan_moves_nothing():
    shop = floor()
    before = shop.times()
    assert outcome(shop.send(2, finished("a", "cut"))) == ("floor", "none", "plan_holds")
    assert shop.times() == before


def test_a_late_finish_shifts_only_what_depends_on_it():
    shop = floor()
    assert outcome(shop.send(4, finished("a", "cut"))) == ("floor", "repair", "floor_departure")
    assert spans(shop, "cut") == [(0, 4), (4, 6), (6, 8)]
    assert spans(shop, "polish") == [(4, 6), (6, 8), (8, 10)]
    assert shop.span("y", "cut") == (10, 20)
    assert shop.plan["cycle"]["end"] == when(20)


def test_an_early_finish_pulls_nothing_forward():
    shop = floor()
    shop.send(1, finished("a", "cut"))
    assert spans(shop, "cut") == [(0, 1), (2, 4), (4, 6)]


def test_a_delay_that_makes_an_order_late_calls_for_a_complete_plan():
    shop = floor(due=6)
    assert outcome(shop.send(4, finished("a", "cut"))) == ("floor", "complete", "repair_too_late")


def test_a_report_that_arrives_hours_later_does_not_undo_the_work_since():
    shop = floor()
    shop.send(7, finished("a", "cut", time=when(2.5)))
    assert spans(shop, "cut") == [(0, 2.5), (2.5, 4.5), (4.5, 6.5)]
    assert spans(shop, "polish") == [(2.5, 4.5), (4.5, 6.5), (6.5, 8.5)]


def test_a_late_start_keeps_the_machines_sequence():
    shop = floor()
    shop.send(3, started("a", "cut"))
    assert spans(shop, "cut") == [(3, 5), (5, 7), (7, 9)]


@pytest.mark.parametrize(("hour", "first"), [(1.5, (0, 1.5)), (0.5, (2.5, 4.5))])
def test_an_early_start_ends_presumed_work_that_is_half_done_and_delays_the_other(hour, first):
    shop = floor()
    shop.send(hour, started("b", "cut"))
    assert (shop.span("a", "cut"), shop.span("b", "cut")) == (first, (hour, hour + 2))


def test_a_start_on_another_machine_takes_that_machines_time():
    shop = floor()
    shop.send(1, started("c", "cut", machine="C2"))
    assert shop.times()["c", 1, "cut"] == ("C2", 1, 8)
    assert shop.span("c", "polish") == (8, 10)


def test_a_finish_that_is_reported_twice_counts_once_across_a_restart():
    shop = floor()
    shop.send(3, finished("a", "cut"))
    shop.restart()
    assert shop.send(3.5, finished("a", "cut")) is None
    assert shop.answer == ("duplicate", "no_change")
    assert shop.send(4, finished("a", "cut", id="again"))["revision"] == 2
    assert shop.span("a", "cut") == (0, 3)


@pytest.mark.parametrize("progress", ["clock", "reported"])
def test_a_finish_at_stage_two_counts_stage_one_as_done(progress):
    shop = floor(progress=progress)
    shop.send(5, finished("c", "polish"))
    assert shop.span("c", "cut")[1] <= shop.span("c", "polish")[0]
    assert shop.order("c")["state"] == "finished"


def test_a_start_that_arrives_after_its_finish_does_not_reopen_the_operation():
    shop = floor(progress="reported")
    shop.send(3, finished("x", "cut"))
    shop.send(3.1, started("x", "cut", time=when(0.5)))
    assert (shop.span("x", "cut"), shop.order("x")["state"]) == ((0.5, 3), "finished")


def test_a_report_after_the_cycle_has_run_out_brings_the_work_back():
    shop = floor()
    assert shop.send(22, finished("x", "cut"))["mode"] == "repair"
    assert shop.span("y", "cut") == (22, 32)
    assert shop.plan["cycle"] == {"start": when(0), "end": when(32)}


def test_work_on_a_waiting_order_gets_the_rest_of_it_planned():
    shop = floor()
    shop.send(1, insert("new", "A"))
    decision = shop.send(2, started("new", "cut", machine="C2"))
    assert outcome(decision) == ("floor", "partial", "unplaced_work")
    assert shop.span("new", "polish") == (9, 11)


@pytest.mark.parametrize(
    ("report", "reason", "named"),
    [
        (started("nobody", "cut"), "unknown_order", "nobody"),
        (started("a", "cut", 7), "unknown_operation", "batch 7"),
        (started("a", "cutt"), "unknown_stage", "'cut'"),
        (started("x", "polish"), "unknown_operation", "polish"),
        (started("a", "cut", machine="Z"), "unknown_machine", "Z"),
        (started("a", "cut", machine="X"), "ineligible_machine", "C1, C2"),
        (started("a", "cut", time="2000-01-01 00:10"), "invalid_field", "sender's clock"),
        (down("Z"), "unknown_machine", "Z"),
        (down("X", until=0.5), "invalid_field", "until"),
    ],
)
def test_a_report_on_something_unknown_is_rejected_by_name(report, reason, named):
    shop = floor()
    assert shop.send(1, report) is None
    assert shop.answer == ("rejected", reason)
    assert named in shop.receipts[-1]["message"]


def test_under_reported_the_clock_neither_starts_nor_ends_work():
    shop = floor(progress="reported")
    shop.send(0, started("a", "cut"))
    shop.run_until(4)
    states = order_states(shop.state, at(50))
    assert (states["a"], states["x"]) == ("running", "planned")
    assert shop.span("a", "cut")[0] == 0
    assert 2 < shop.span("a", "cut")[1] <= shop.span("b", "cut")[0]
    queue = machine_queues(shop.state, shop.plan)["C1"]
    assert [op["order"] for op in queue["operations"]] == list("abc")


def test_a_silent_floor_is_pushed_on_ever_more_rarely_and_then_left():
    shop = floor(progress="reported", due=900)
    shop.run_until(4)
    assert [decision["time"] for decision in shop.decisions[1:]] == [
        when(hour) for hour in (0.25, 0.75, 1.75, 3.75)
    ]
    assert outcome(shop.decisions[-1]) == ("floor", "repair", "floor_departure")
    shop.run_until()
    assert len(shop.plans) == 1 + PUSHES_IN_SILENCE
    shop.send(500, started("a", "cut"))
    assert next_wake(shop.state) == at(500.25)


def test_an_operation_resumes_after_a_breakdown():
    shop = floor()
    assert shop.send(1, down("C1", until=4))["mode"] == "repair"
    assert shop.decisions[-1]["why"].startswith("C1 is down until")
    assert shop.times()["a", 1, "cut"] == ("C1", 0, 5)
    assert spans(shop, "polish") == [(5, 7), (7, 9), (9, 11)]
    assert shop.plan["outages"] == [{"machine": "C1", "start": when(1), "end": when(4)}]


@pytest.mark.parametrize(("news", "end"), [(up("C1"), 3), (down("C1", until=9), 10)])
def test_news_of_a_breakdowns_end_moves_the_operations_end(news, end):
    shop = floor()
    shop.send(1, down("C1", until=4))
    shop.send(2, news)
    assert shop.span("a", "cut") == (0, end)


def test_a_breakdown_that_is_reported_late_takes_back_presumed_work():
    shop = floor()
    shop.send(5, down("C1", until=6, time=when(1)))
    assert spans(shop, "cut") == [(0, 7), (7, 9), (9, 11)]
    assert shop.span("a", "polish") == (7, 9)


def test_queued_work_leaves_a_machine_that_is_lost():
    shop = floor()
    shop.search = search
    assert outcome(shop.send(2, down("C1"))) == ("floor", "complete", "machine_lost")
    assert {shop.times()[name, 1, "cut"][0] for name in "bc"} == {"C2"}


def test_losing_a_machine_that_has_no_work_moves_nothing():
    shop = floor()
    before = shop.times()
    assert outcome(shop.send(1, down("C2"))) == ("floor", "none", "plan_holds")
    assert shop.times() == before


def one_of_two_is_lost(due, goal="on-time", policy="guarded", other=50):
    """M1 alone runs a, b, c and d from 0 to 8, while z keeps Z busy for `other` hours."""
    products = {"A": {"M1": 2, "M2": 2}, "other": {"Z": other}}
    settings = {"policy": {"name": policy}, "solver": {"goal": goal}}
    shop = Driver(make_shop({"cut": ["M1", "M2", "Z"]}, products, **settings), by_due_date)
    book = [insert(name, "A", due=when(due)) for name in "abcd"]
    shop.send(0, down("M2"), *book, insert("z", "other"))
    return shop


@pytest.mark.parametrize(
    ("setting", "mode", "because"),
    [
        ({"due": 9}, "none", "would gain too little"),
        ({"due": 6}, "complete", "lessens the lateness"),
        ({"due": 9, "other": 1}, "complete", "done sooner"),
        ({"due": 9, "other": 7.5}, "none", "would gain too little"),
        ({"due": 9, "other": 7.5, "goal": "makespan"}, "complete", "done sooner"),
        ({"due": 9, "other": 1, "goal": "stable"}, "none", "would gain too little"),
        ({"due": 9, "policy": "always"}, "complete", "every disturbance"),
    ],
)
def test_work_moves_to_a_machine_that_is_back_only_if_that_gains_something(setting, mode, because):
    shop = one_of_two_is_lost(**setting)
    decision = shop.send(1, up("M2"))
    assert decision["mode"] == mode
    assert because in decision["why"]
    assert (decision["changes"]["operations_moved"] > 0) == (mode == "complete")


def test_an_order_that_a_machines_return_frees_goes_into_idle_time():
    shop = one_of_two_is_lost(due=9)
    shop.send(1, down("Z"))
    decision = shop.send(2, up("Z"), insert("new", "other"))
    assert (decision["mode"], decision["changes"]["operations_moved"]) == ("partial", 0)
    assert [shop.span(name, "cut") for name in ("z", "new")] == [(0, 51), (51, 101)]


@pytest.mark.parametrize(("due", "mode"), [(30, "none"), (7, "complete")])
def test_time_that_a_blocked_order_leaves_is_used_to_rescue_another(due, mode):
    products = {"A": {"C": 5, "P": 1}, "B": {"C": 4}, "other": {"Z": 50}}
    shop = Driver(make_shop({"cut": ["C", "Z"], "polish": ["P"]}, products), by_due_date)
    book = [insert("a", "A", due=when(6)), insert("b", "B", due=when(due))]
    shop.send(0, *(event | {"release": when(2)} for event in book), insert("z", "other"))
    assert outcome(shop.send(1, down("P"))) == ("floor", mode, "blocked")
    assert shop.order("b")["late_hours"] == 0


@pytest.mark.parametrize("progress", ["clock", "reported"])
def test_work_with_nowhere_to_go_is_blocked_until_its_machine_is_back(progress):
    shop = floor(progress=progress)
    shop.send(0, started("x", "cut"))
    decision = shop.send(4, down("X"))
    assert "x and y are blocked" in decision["why"]
    shop.send(5, insert("z", "other"))
    shop.run_until(100)
    assert [shop.order(name)["state"] for name in "xyz"] == ["blocked"] * 3
    assert shop.order("y")["finish"] is None
    assert "blocked" not in [
        shop.order(name)["state"] for name in "abc" if name in shop.state.orders
    ]

    shop.restart()
    assert shop.send(100, up("X"))["mode"] == "complete"
    assert [shop.span(name, "cut") for name in "xyz"] == [(0, 106), (106, 116), (116, 126)]


def test_interrupted_work_moves_when_it_is_reported_on_another_machine():
    shop = floor()
    shop.send(0, started("a", "cut"))
    shop.send(1, down("C1"))
    assert shop.order("a")["state"] == "blocked"
    shop.send(1, started("a", "cut", machine="C2"))
    assert (shop.times()["a", 1, "cut"], shop.order("a")["state"]) == (("C2", 1, 8), "running")


def test_a_blocked_order_can_be_cancelled():
    shop = floor()
    shop.send(4, down("X"))
    shop.send(5, cancel("y"))
    shop.send(6, up("X"))
    assert ("y", 1, "cut") not in shop.times()


def test_a_breakdown_that_arrives_after_its_own_end_does_not_stop_the_machine():
    shop = floor()
    shop.send(3, up("X", time=when(2)))
    shop.send(3, down("X", time=when(1)))
    assert shop.answer == ("duplicate", "no_change")
    assert shop.state.outages == {}


def test_past_work_stays_valid_when_a_report_takes_away_the_changeover_before_it():
    products = {"A": {"M": 1, "N": 9}, "B": {"M": 1}}
    rules = [{"at": "cut", "time": 1}]
    shop = Driver(make_shop({"cut": ["M", "N"]}, products, changeovers=rules), by_due_date)
    book = [insert("b", "B"), insert("a1", "A"), insert("a2", "A")]
    shop.send(0, *book)
    assert [shop.span(name, "cut") for name in ("b", "a1", "a2")] == [(0, 1), (2, 3), (3, 4)]
    shop.send(5, finished("a1", "cut", machine="N", time=when(1)))
    assert shop.span("a2", "cut") == (3, 4)
    assert plan_violations(shop.state.shop, shop.plan) == []


def test_a_cycle_with_nothing_left_to_do_does_not_end_before_it_starts():
    shop = Driver(make_shop({"cut": ["M"]}, {"A": {"M": 1}}), by_due_date)
    shop.send(0, down("M"), insert("a", "A"))
    shop.send(9, up("M", time=when(1)), finished("a", "cut", time=when(2)))
    assert shop.order("a")["state"] == "finished"
    assert shop.plan["cycle"] == {"start": when(9), "end": when(9)}
