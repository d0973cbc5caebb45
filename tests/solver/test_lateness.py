from shopwolf.solver.lateness import explain
from shopwolf.solver.model import Order, Outage
from shopwolf.solver.objectives import order_finishes
from shopwolf.solver.shift import fallback
from tests.support.line import line, op, order, problem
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
    for seed in range(300):
        case = random_problem(seed, routes=True)
        plan = fallback(case)
        finish, reasons = order_finishes(case.shop, case.orders, plan), explain(case, plan)
        assert set(reasons) == {o.id for o in case.orders if o.due and finish[o.id] > o.due}, seed
        assert all(name not in found["behind"] for name, found in reasons.items()), seed
        causes |= {found["cause"] for found in reasons.values()}
    assert causes >= {"impossible", "closed", "queue", "breakdown"}
