from dataclasses import replace

from shopwolf.config.times import HOUR
from shopwolf.solver.checker import violations
from shopwolf.solver.objectives import order_finishes
from shopwolf.solver.retiming import fallback, held, just_in_time, left_shift
from tests.support.line import changeover, line, op, order, problem
from tests.support.random_shops import random_problem

A_DAY_AHEAD = {"finish_ahead": 24}


def with_finish_ahead(case, seconds):
    policy = case.shop.policy.model_copy(update={"finish_ahead": seconds})
    return replace(case, shop=case.shop.model_copy(update={"policy": policy}))


def test_every_step_starts_as_late_as_it_can():
    case = problem(line(policy=A_DAY_AHEAD, transport=1), order("A", due=100))
    assert fallback(case) == (op("A", "C1", 72, 74), op("A", "P1", 75, 76))


def test_work_without_a_date_stays_early_and_is_passed():
    case = problem(line(policy=A_DAY_AHEAD), order("C1", due=100), order("C2"))
    plan = fallback(case)
    assert plan == (op("C2", "C1", 2, 4), op("C1", "C1", 74, 76))
    assert left_shift(replace(case, planned=plan)) == (op("C2", "C1", 0, 2), plan[1])


def test_an_urgent_order_goes_ahead_of_work_that_was_put_off():
    planned = (op("C1", "C1", 74, 76),)
    orders = order("C1", due=100), order("C2", due=5)
    plan = fallback(problem(line(policy=A_DAY_AHEAD), *orders, planned=planned))
    assert plan == (op("C2", "C1", 2, 4), *planned)


def test_a_small_gain_is_not_worth_another_changeover():
    shop = line(policy={"finish_ahead": 0}, changeovers=[changeover("*", "*", 1)])
    plan = op("C1", "C1", 0, 2), op("C2", "C1", 2, 4), op("A", "C1", 5, 7, 4), op("A", "P1", 7, 8)
    for due, start in ((10, 0), (100, 98)):
        case = problem(shop, order("C1", due=due), order("C2"), order("A"))
        (first,) = (o for o in just_in_time(case, plan) if o.order == "C1")
        assert first.start - case.now == start * HOUR


def test_it_keeps_a_plan_feasible_and_makes_no_order_late():
    moved = 0
    for seed in range(120):
        early = with_finish_ahead(random_problem(seed, routes=True), None)
        plan = fallback(early)
        case = with_finish_ahead(replace(early, planned=plan[len(early.started) :]), HOUR)
        later = just_in_time(case, plan)
        assert violations(case, later) == [], seed
        starts = {o.key: o.start for o in later}
        assert all(starts[o.key] == o.start for o in held(case)), seed
        before, after = (order_finishes(case.shop, case.orders, one) for one in (plan, later))
        for one in case.orders:
            assert before[one.id] <= after[one.id] <= max(before[one.id], (one.due or 0) - HOUR)
        moved += before != after
    assert moved > 30


def test_a_left_shift_leaves_work_alone_that_is_in_time_unless_other_work_gains():
    shop, put_off = line(policy={"finish_ahead": 0}), op("C1", "C1", 3, 5)
    alone = problem(shop, order("C1", due=5), planned=(put_off,))
    assert left_shift(alone) == (put_off,)
    behind = replace(alone, orders=(*alone.orders, order("C2", due=4)))
    behind = replace(behind, planned=(put_off, op("C2", "C1", 5, 7)))
    assert left_shift(behind) == (op("C1", "C1", 0, 2), op("C2", "C1", 2, 4))
