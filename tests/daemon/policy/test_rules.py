"""Which mode answers which disturbance."""

import pytest

from shopwolf.solver.model import Solution
from tests.daemon.driver import (
    Driver,
    by_due_date,
    cancel,
    expedite,
    insert,
    outcome,
    search,
    when,
)
from tests.support.shops import make_shop

REQUEST = {"type": "plan.requested"}


def long_cycle(**policy):
    """One machine is busy for 100 h, and another is free. A piece of `small` takes 2 h."""
    products = {"long": {"M1": 100}, "small": {"M2": 2}}
    shop = Driver(make_shop({"mill": ["M1", "M2"]}, products, policy=policy))
    shop.send(0, insert("book", "long"))
    return shop


def line(search=by_due_date, **policy):
    """Two stages of one machine each; a piece takes an hour at either."""
    stages = {"cut": ["C"], "polish": ["P"]}
    return Driver(make_shop(stages, {"A": {"cut": 1, "polish": 1}}, policy=policy), search)


def test_the_first_order_starts_a_cycle_as_long_as_its_plan():
    shop = long_cycle()
    (decision,) = shop.decisions
    assert outcome(decision) == ("start", "complete", "no_cycle")
    assert (decision["s"], decision["revision"]) == (None, 1)
    assert shop.plan["cycle"] == {"start": when(0), "end": when(100)}
    assert shop.plan["objectives"]["plan_deviation"] == 0


@pytest.mark.parametrize("policy", ["guarded", "paper"])
def test_a_small_order_waits_for_the_cycle_to_end(policy):
    shop = long_cycle(name=policy)
    decision = shop.send(10, insert("late", "small", due=when(300)))
    assert outcome(decision) == ("event", "none", "below_threshold")
    assert (shop.order("late")["state"], shop.order("late")["finish"]) == ("waiting", None)

    shop.run_until()

    assert outcome(shop.decisions[-1]) == ("cycle", "complete", "cycle_end")
    assert shop.decisions[-1]["time"] == when(100)
    assert [order["order"] for order in shop.plan["orders"]] == ["late"]
    assert shop.span("late", "mill") == (100, 102)


def test_guarded_places_a_small_rush_order_at_once():
    shop = long_cycle()
    decision = shop.send(10, insert("rush", "small", due=when(20)))
    assert outcome(decision) == ("event", "partial", "due_date_guard")
    assert decision["s"] < 1
    assert shop.order("rush")["late_hours"] == 0


def test_the_papers_policy_lets_a_small_rush_order_be_late():
    shop = long_cycle(name="paper")
    assert shop.send(10, insert("rush", "small", due=when(20)))["mode"] == "none"
    shop.run_until()
    assert shop.order("rush")["late_hours"] == 82
    assert shop.decisions[-1]["changes"]["newly_late"] == ["rush"]


def test_always_reschedules_completely_on_every_order():
    decision = long_cycle(name="always").send(10, insert("late", "small", due=when(300)))
    assert outcome(decision) == ("event", "complete", "always")


@pytest.mark.parametrize(
    ("policy", "mode", "s"), [("guarded", "partial", 1.2), ("paper", "none", 0.6)]
)
def test_only_guarded_adds_up_what_it_has_not_acted_on(policy, mode, s):
    shop = long_cycle(name=policy)
    shop.send(0, insert("a", "small", 30))
    decision = shop.send(0, insert("b", "small", 30))
    assert (decision["mode"], decision["s"]) == (mode, s)


def test_s_at_the_threshold_is_not_above_it():
    decision = long_cycle().send(0, insert("a", "small", 50))
    assert (decision["s"], decision["mode"]) == (1, "none")


@pytest.mark.parametrize(
    ("fields", "level"),
    [
        ({"due_in": 19}, "severe"),
        ({"due_in": 20}, "medium"),
        ({"due_in": 91}, "general"),
        ({}, "general"),
        ({"level": "severe"}, "severe"),
    ],
)
def test_an_insertion_is_graded_by_its_due_date(fields, level):
    decision = long_cycle().send(10, insert("new", "small", 10, **fields))
    assert decision["terms"][0]["level"] == level


def test_an_order_cancelled_while_waiting_stops_counting():
    shop = long_cycle()
    shop.send(0, insert("a", "small", 30))
    shop.send(0, cancel("a"))
    assert shop.send(0, insert("b", "small", 30))["s"] == 0.6


def test_an_order_without_a_due_date_waits_only_so_long():
    shop = long_cycle(max_wait=24)
    shop.send(10, insert("undated", "small"))
    shop.run_until(50)
    assert outcome(shop.decisions[-1]) == ("cycle", "complete", "max_wait")
    assert shop.span("undated", "mill") == (34, 36)


def test_max_cycle_caps_the_cycle():
    shop = long_cycle(max_cycle=40)
    shop.run_until()
    assert [decision["time"] for decision in shop.decisions] == [when(0), when(40), when(80)]


@pytest.mark.parametrize(("policy", "start"), [("guarded", 2), ("paper", 21)])
def test_a_plan_that_runs_out_of_work_ends_the_cycle_early(policy, start):
    shop = line(name=policy, threshold=9)
    shop.send(0, insert("a", "A", due=when(5)), insert("b", "A", 10, due=when(50)))
    shop.send(0.5, cancel("b"), insert("c", "A", due=when(90)))
    shop.run_until()
    assert shop.span("c", "cut")[0] == start


def test_a_cycle_that_ends_with_nothing_left_is_silent():
    shop = long_cycle()
    shop.run_until()
    assert shop.decide(200, []) is None
    assert outcome(shop.send(300, insert("next", "small"))) == ("start", "complete", "no_cycle")


def test_a_missed_cycle_end_fires_once_and_plans_from_now():
    shop = long_cycle()
    shop.send(10, insert("late", "small", due=when(300)))
    shop.restart()
    assert shop.decide(150, [])["trigger"] == "cycle"
    assert shop.span("late", "mill") == (150, 152)


def test_a_large_cancellation_shifts_left():
    shop = line()
    orders = [("a", 2, 5), ("big", 20, 50), ("b", 1, 60), ("c", 2, 70)]
    shop.send(0, *(insert(name, "A", size, due=when(due)) for name, size, due in orders))

    decision = shop.send(1, cancel("big", level="severe"))

    assert outcome(decision) == ("event", "left_shift", "above_threshold")
    assert [shop.span(name, "cut") for name in "abc"] == [(0, 2), (2, 3), (3, 5)]
    assert [shop.span(name, "polish") for name in "abc"] == [(2, 4), (4, 5), (5, 7)]
    assert decision["changes"]["operations_moved"] == 4
    assert decision["changes"]["shift_hours"] == 20 + 20 + 38 + 38


def test_cancelling_during_an_operation_lets_it_end_and_frees_the_rest():
    shop = line(threshold=9)
    shop.send(0, insert("a", "A", 4, due=when(10)), insert("b", "A", due=when(20)))
    decision = shop.send(1, cancel("a"))
    assert (decision["mode"], decision["terms"][0]["level"]) == ("none", "medium")
    assert shop.times() == {
        ("a", 1, "cut"): ("C", 0, 4),
        ("b", 1, "cut"): ("C", 4, 5),
        ("b", 1, "polish"): ("P", 8, 9),
    }
    assert shop.order("a")["state"] == "cancelled"


def test_a_rush_order_moves_neither_done_nor_running_work():
    shop = line(search)
    shop.send(0, insert("a", "A", 4))
    before = shop.times()
    shop.send(5, insert("rush", "A", due_in=1))
    assert shop.times() == before | {
        ("rush", 1, "cut"): ("C", 5, 6),
        ("rush", 1, "polish"): ("P", 8, 9),
    }


def test_a_late_partial_plan_stands_if_nothing_would_do_better():
    shop = line(search)
    shop.send(0, insert("a", "A", 4))
    assert shop.send(5, insert("rush", "A", due_in=1))["mode"] == "partial"


def test_an_expedited_date_that_the_plan_misses_is_guarded():
    shop = line(threshold=99)
    shop.send(0, *(insert(f"o{k}", "A", due=when(50 + k)) for k in range(6)))
    shop.search = search
    decision = shop.send(0.5, expedite("o5", 3))
    assert outcome(decision) == ("event", "complete", "due_date_guard")
    assert shop.span("o5", "polish") == (2, 3)


def test_frozen_work_stays_put_even_for_a_rush_order():
    shop = line(freeze=3)
    shop.send(0, *(insert(f"o{k}", "A", due=when(50 + k)) for k in range(6)))
    shop.search = search
    shop.send(0.5, insert("rush", "A", due=when(3)))
    assert [shop.span(f"o{k}", "cut")[0] for k in range(4)] == [0, 1, 2, 3]
    assert shop.span("rush", "cut") == (4, 5)


def test_an_impossible_due_date_still_gets_a_plan_that_says_so():
    shop = line(search)
    shop.send(0, insert("a", "A", 5, due_in=4))
    assert shop.order("a")["late_hours"] == 6
    assert shop.order("a")["late_reason"]["cause"] == "impossible"


def test_two_overdue_orders_start_now_on_two_free_machines():
    shop = Driver(make_shop({"mill": ["M1", "M2"]}, {"A": {"mill": 3}}))
    shop.send(10, insert("a", "A", due=when(1)), insert("b", "A", due=when(2)))
    assert shop.span("a", "mill") == shop.span("b", "mill") == (10, 13)


def test_one_bad_order_does_not_spoil_its_array():
    shop = line()
    shop.send(0, insert("a", "A"), insert("b", "A", -1), insert("c", "A"))
    assert [receipt["status"] for receipt in shop.receipts] == ["accepted", "rejected", "accepted"]
    assert shop.receipts[1]["message"].startswith("quantity: ")
    assert [order["state"] for order in shop.plan["orders"]] == ["planned", "planned"]


def test_events_that_come_together_get_one_decision():
    shop = line()
    shop.send(0, *(insert(k, "A", id=f"e{k}") for k in range(50)))
    assert [decision["events"] for decision in shop.decisions] == [[f"e{k}" for k in range(50)]]


def test_a_request_that_changes_nothing_makes_no_revision():
    shop = line()
    shop.send(0, insert("a", "A", 3))
    decision = shop.send(1, REQUEST)
    assert (*outcome(decision), decision["revision"]) == ("request", "complete", "requested", 1)
    assert outcome(shop.send(50, REQUEST)) == ("request", "none", "no_work")


def test_a_clock_that_jumps_back_moves_no_started_work():
    shop = line(search)
    shop.send(0, insert("a", "A", 4), insert("b", "A", 4))
    shop.send(7, REQUEST)
    begun = {key: times for key, times in shop.times().items() if times[1] < 7}
    shop.send(1, insert("rush", "A", due_in=1))
    assert begun.items() <= shop.times().items()
    assert shop.span("rush", "cut")[0] >= 7
    assert shop.plan["time"] == when(7)


def crashing(problem, seed):
    raise MemoryError("no room")


def overlapping(problem, seed):
    solution = by_due_date(problem, seed)
    at_once = (op._replace(start=problem.now) for op in solution.operations)
    return Solution(tuple(at_once), solution.objectives)


@pytest.mark.parametrize(("faulty", "failure"), [(crashing, "no room"), (overlapping, "order a")])
def test_a_failed_search_gives_a_feasible_fallback(faulty, failure):
    shop = line(faulty)
    decision = shop.send(0, insert("a", "A", due=when(9)), insert("b", "A", due=when(3)))
    assert decision["fallback"]
    assert failure in shop.failures[0]
    assert (shop.span("b", "polish"), shop.span("a", "polish")) == ((1, 2), (2, 3))
