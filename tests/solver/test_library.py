"""The public Python API."""

import pytest

from shopwolf.config import InputError, parse_shop
from shopwolf.solver import Order, solve
from tests.support.presses import presses
from tests.support.shops import TINY_TOML, at

SHOP = parse_shop(TINY_TOML + "[solver]\neffort = 500\n")


def test_it_returns_the_best_plan_with_its_front_and_a_bound():
    plan = solve(SHOP, [Order("a", "A", (1,), due=at(3)), Order("b", "B", (2,))], at(0))
    assert {op.key: op.end for op in plan.operations if op.stage == "polish"} == {
        ("a", 1, "polish"): at(3),
        ("b", 1, "polish"): at(4),
    }
    assert plan.front[0] == plan.objectives
    assert plan.makespan_bound == plan.objectives.makespan == 4


def test_no_orders_give_an_empty_plan():
    assert solve(SHOP, [], at(0)).operations == ()


@pytest.mark.parametrize("priority", [None, "high", float("nan")])
def test_a_priority_that_is_no_number_is_named(priority):
    with pytest.raises(InputError, match=f"order a: priority {priority!r} is not a finite number"):
        solve(SHOP, [Order("a", "A", (1,), priority=priority)], at(0))


def test_every_bad_order_is_named_with_its_cause():
    orders = [Order("a", "Z", (1,)), Order("a", "A", 80), Order("c", "A", (0,), 1.5, priority=-1)]
    with pytest.raises(InputError) as raised:
        solve(SHOP, orders, at(0))
    assert raised.value.problems == (
        "order a: is listed 2 times",
        "order a: product 'Z' is not in the shop",
        "order a: batches 80 is not a tuple of whole numbers above 0",
        "order c: batches (0,) is not a tuple of whole numbers above 0",
        "order c: due and release must be whole seconds since the epoch",
        "order c: priority -1 is not a finite number of 0 or more",
    )


def test_an_order_may_bring_its_route_as_plain_steps():
    route = [{"stage": "polish", "time": 1}, {"stage": "cut", "times": {"C2": "30m"}}]
    plan = solve(SHOP, [Order("a", "one-off", (2,), route=route)], at(0))
    assert [(op.machine, op.end) for op in plan.operations] == [("P1", at(2)), ("C2", at(3))]


def test_a_route_that_is_wrong_or_can_never_run_is_named():
    with pytest.raises(InputError, match=r"order a: route\[1\].stage: there is no stage 'paint'"):
        solve(SHOP, [Order("a", "A", (1,), route=[{"stage": "paint", "time": 1}])], at(0))
    shop = presses({"time": 1, "pause": False}, calendar="days")
    with pytest.raises(InputError, match="order a: step press takes 9 h and cannot pause"):
        solve(shop, [Order("a", "A", (9,))], at(0))
