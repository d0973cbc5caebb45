from dataclasses import replace

from shopwolf.solver.lateness import explain
from shopwolf.solver.model import Order, Outage, Pin
from shopwolf.solver.objectives import order_finishes
from shopwolf.solver.retiming import fallback
from tests.support import presses
from tests.support.line import changeover, line, op, order, problem
from tests.support.random_shops import random_problem
from tests.support.shops import at


def reason(case, name, plan=None):
    found = explain(case, plan or fallback(case))[name]
    return found["cause"], found["machine"], found["why"]


def test_an_order_that_needs_more_than_its_lead_time_is_impossible():
    assert reason(problem(line(), order("A", due=2)), "A") == (
        "impossible",
        None,
        "Even in an empty shop it needs 3.0 h, and it had 2.0 h.",
    )


def test_its_own_batches_can_make_an_order_impossible():
    assert reason(problem(line(), Order("C", "C", (1, 1, 1), at(5))), "C")[0] == "impossible"


def test_a_queue_is_named_by_machine_and_the_orders_ahead():
    book = problem(line(), order("C1", due=2), order("C2", due=4), order("C3", due=5))
    assert explain(book, fallback(book)) == {
        "C3": {
            "cause": "queue",
            "machine": "C1",
            "behind": ["C1", "C2"],
            "why": "It waits 4.0 h at C1 behind C1, C2.",
        }
    }


def test_the_longest_queue_of_the_route_is_the_one_named():
    case = problem(line(), order("A", due=4), order("B", pieces=3))
    plan = [op("B", "C2", 0, 6, pieces=3), op("B", "P1", 6, 9, pieces=3)]
    plan += [op("A", "C1", 0, 2), op("A", "P1", 9, 10)]
    assert reason(case, "A", plan) == ("queue", "P1", "It waits 7.0 h at P1 behind B.")


def test_closed_hours_are_the_cause_only_where_an_empty_shop_would_not_help():
    days = line(calendar="days")
    alone = problem(days, order("C", pieces=6, due=22, release=8))
    assert reason(alone, "C")[::2] == (
        "closed",
        "Even in an empty shop it needs 12.0 h, and closed hours leave it 9.0 h.",
    )
    queued = problem(days, order("C1", pieces=4, due=16), order("C2", due=17))
    assert reason(queued, "C2") == ("queue", "C1", "It waits 8.0 h at C1 behind C1.")


def test_a_breakdown_that_accounts_for_the_lateness_outranks_a_longer_queue():
    down = {"C1": (Outage(at(9), at(12)),)}
    case = problem(line(), order("C1", pieces=4, due=8), order("C2", due=11), outages=down)
    assert reason(case, "C2") == ("breakdown", "C1", "It loses 3.0 h to a breakdown of C1.")


def test_work_that_overran_or_began_late_is_a_delay():
    case = problem(line(), order("C", due=3))
    overran = "Its work on C1 took 2.0 h longer than planned."
    assert reason(case, "C", [op("C", "C1", 0, 4)]) == ("delay", "C1", overran)
    began_late = "It starts on C1 5.0 h after it could have."
    assert reason(case, "C", [op("C", "C1", 5, 7)]) == ("delay", "C1", began_late)


def test_exactly_the_late_orders_have_a_reason():
    causes = set()
    for seed in range(150):
        case = random_problem(seed, routes=True)
        plan = fallback(case)
        finish, reasons = order_finishes(case.shop, case.orders, plan), explain(case, plan)
        assert set(reasons) == {o.id for o in case.orders if o.due and finish[o.id] > o.due}, seed
        assert all(name not in found["behind"] for name, found in reasons.items()), seed
        causes |= {found["cause"] for found in reasons.values()}
    assert causes >= {"impossible", "closed", "queue", "breakdown"}


def test_a_long_queue_outranks_a_date_that_was_a_little_too_tight():
    case = problem(line(), order("C1", pieces=400, due=0), order("C2", due=1))
    assert reason(case, "C2") == ("queue", "C1", "It waits 800.0 h at C1 behind C1.")


def test_a_late_release_outranks_a_short_queue():
    case = problem(line(), order("C1", due=0, release=99), order("C2", due=1, release=100))
    assert reason(case, "C2") == ("impossible", None, "It was due 99.0 h before it could start.")


def test_a_machine_that_stands_idle_is_no_queue():
    case = problem(line(), order("C1"), order("C2", due=3))
    found = reason(case, "C2", [op("C1", "C1", 0, 2), op("C2", "C1", 24, 26)])
    assert found == ("delay", "C1", "It starts on C1 22.0 h after it could have.")


def test_queues_are_summed_over_the_route():
    case = problem(line(), order("A", due=3), order("B", pieces=3), order("C", pieces=2))
    plan = [op("C", "C1", 0, 4, pieces=2), op("A", "C1", 4, 6), op("A", "P1", 9, 10)]
    plan += [op("B", "C2", 0, 6, pieces=3), op("B", "P1", 6, 9, pieces=3)]
    assert reason(case, "A", plan)[2] == (
        "It waits 4.0 h at C1 behind C. Over all its steps, this cause costs it 7.0 h."
    )


def test_a_short_queue_before_the_night_says_what_the_night_adds():
    case = problem(line(calendar="days"), order("C1", due=16), order("C2", due=17), now=14)
    case = replace(
        case, cycle_start=at(14), orders=tuple(o._replace(release=0) for o in case.orders)
    )
    assert (
        reason(case, "C2")[2]
        == "It waits 2.0 h at C1 behind C1. It also loses 15.0 h to closed hours."
    )


def test_a_tool_that_is_elsewhere_is_named_with_who_has_it():
    shop = presses.presses({"time": 2, "uses": ["mould"]})
    plan = [presses.op("A1", "P1", 0, 2), presses.op("A2", "P2", 2, 4)]
    found = explain(problem(shop, order("A1"), order("A2", due=2)), plan)["A2"]
    assert (found["cause"], found["behind"]) == ("resource", ["A1"])
    assert found["why"] == "It waits 2.0 h at P2 for mould, which is with A1."


def test_a_wait_a_changeover_and_a_pin_are_named():
    cooling = problem(presses.presses({"time": 1, "wait": 24}), order("A", due=5))
    assert "needs 25.0 h, with 24.0 h of waits in its route" in reason(cooling, "A")[2]
    shop = line(changeovers=[changeover("A", "C", 5)])
    assert reason(problem(shop, order("C", due=3), families={"C1": "A"}), "C")[::2] == (
        "setup",
        "It waits 5.0 h at C1 for its changeover or set-up.",
    )
    pinned = problem(line(), order("C", due=3), pins={("C", 1, "cut"): Pin("C1", at(30))})
    assert reason(pinned, "C")[::2] == (
        "pin",
        "It waits 30.0 h at C1, where it is pinned to start on 2026-03-03 06:00.",
    )


def test_only_the_orders_asked_for_are_explained():
    case = problem(line(), order("C1", due=1), order("C2", due=1))
    assert list(explain(case, fallback(case), only={"C2"})) == ["C2"]


def test_downtime_without_an_end_is_not_given_a_length():
    case = problem(line(), order("C", due=9), outages={"C1": (Outage(at(1), None),)})
    why = "It cannot end before C1 goes down on 2026-03-02 01:00, until further notice."
    assert reason(case, "C") == ("breakdown", "C1", why)
