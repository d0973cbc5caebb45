"""Small shops whose right plan is known, planned without a search and with one. Monday, 08:00."""

from pathlib import Path

import pytest

from shopwolf.config import parse_shop
from shopwolf.config.times import HOUR
from shopwolf.solver import Order, solve
from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.checker import violations
from shopwolf.solver.model import Problem
from shopwolf.solver.objectives import measure
from shopwolf.solver.retiming import fallback
from tests.docs.pages import blocks
from tests.support.presses import presses
from tests.support.shops import at

QUICK = {"effort": 200}
TWO = Order("a", "A", (1,)), Order("b", "A", (1,))
FRIDAY, THE_27TH = 4 * 24, 25 * 24


def by_fallback(shop, orders):
    problem = Problem(shop, tuple(orders), at(8), at(8))
    plan = fallback(problem)
    assert violations(problem, plan) == []
    return plan


def by_search(shop, orders):
    return solve(shop, orders, at(8)).operations


@pytest.fixture(params=[by_fallback, by_search])
def times(request):
    def planned(shop, *orders):
        plan = request.param(shop, orders)
        return sorted(((op.start - at(0)) / HOUR, (op.end - at(0)) / HOUR) for op in plan)

    return planned


def test_each_order_has_its_setup(times):
    shop = presses({"times": {"P1": 1}, "setup": "45m"}, solver=QUICK)
    assert times(shop, *TWO) == [(8.75, 9.75), (10.5, 11.5)]
    assert makespan_bound(Problem(shop, TWO, at(8), at(8))) == 3.5 * HOUR


def test_the_next_batch_of_an_order_needs_no_setup(times):
    shop = presses({"times": {"P1": 1}, "setup": "45m"}, solver=QUICK)
    assert times(shop, Order("a", "A", (1, 1))) == [(8.75, 9.75), (9.75, 10.75)]


def test_a_fixed_time_is_the_same_for_a_small_load(times):
    loads = {"A": {"batch_size": 50, "route": [{"stage": "oven", "fixed": 2}]}}
    shop = presses(products=loads, solver=QUICK)
    assert times(shop, Order("a", "A", shop.split("A", 55))) == [(8, 10), (10, 12)]


def test_two_presses_share_one_mould(times):
    shop = presses({"time": 2, "uses": ["mould"]}, solver=QUICK)
    assert times(shop, *TWO) == [(8, 10), (10, 12)]
    assert makespan_bound(Problem(shop, TWO, at(8), at(8))) == 4 * HOUR


def test_one_setter_sets_up_one_press_while_the_other_runs(times):
    shop = presses({"time": 1, "setup": 1, "setup_uses": ["setter"]}, solver=QUICK)
    assert times(shop, *TWO) == [(9, 10), (10, 11)]


def test_a_run_that_cannot_pause_waits_for_monday(times):
    shop = presses({"time": 4, "pause": False}, calendar="days", solver=QUICK)
    assert times(shop, Order("a", "A", (1,), release=at(FRIDAY + 15))) == [(176, 180)]


def test_just_in_time_ends_on_the_due_date(times):
    shop = presses({"time": 4}, calendar="days", policy={"finish_ahead": 0}, solver=QUICK)
    order = Order("a", "A", (1,), due=at(THE_27TH + 16))
    assert times(shop, order) == [(THE_27TH + 12, THE_27TH + 16)]


def test_work_pauses_while_its_operator_is_off_shift(times):
    crew = {"operator": {"calendar": "early"}}
    shop = presses({"time": 3, "uses": ["operator"]}, resources=crew, solver=QUICK)
    assert times(shop, TWO[0]) == [(8, 24 + 7)]


def test_a_batch_comes_back_to_a_stage_after_its_wait(times):
    steps = {"step": "rough", "time": 1}, {"stage": "oven", "fixed": 2, "wait": 4}, {"time": 1}
    assert times(presses(*steps, solver=QUICK), TWO[0]) == [(8, 9), (9, 11), (15, 16)]


def test_the_last_wait_counts_in_the_finish_but_not_in_the_makespan():
    shop, order = presses({"time": 1, "wait": 5}), Order("a", "A", (1,), due=at(10))
    objectives = measure(Problem(shop, (order,), at(8), at(8)), by_fallback(shop, [order]))
    assert (objectives.makespan, objectives.tardiness) == (1, 4)


def test_the_manuals_routes_make_one_shop_that_plans_as_it_says():
    page = Path(__file__).parents[2] / "docs" / "routes.md"
    shop = parse_shop("\n".join(blocks(page, "toml"))).shop
    bushes = by_fallback(shop, [Order(name, "bush", (10,)) for name in "ab"])
    assert bushes[-1].end == at(11.5)
    (load,) = by_fallback(shop, [Order("a", "red-panel", (50,), release=at(FRIDAY + 15))])
    assert load.start == at(7 * 24 + 8)
