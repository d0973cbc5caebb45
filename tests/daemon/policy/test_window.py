"""Retiming only the next operations. The driver checks each whole plan."""

from random import Random

import pytest

from shopwolf.daemon.policy import repair, window
from shopwolf.daemon.state.solver_input import problem_of
from shopwolf.solver import checker, retiming
from tests.daemon.driver import (
    Driver,
    by_due_date,
    finished,
    hours,
    insert,
    on_order,
    started,
    when,
)
from tests.support.random_shops import random_shop
from tests.support.shops import make_shop


@pytest.fixture
def windows(monkeypatch):
    """Small windows, and for each that sufficed its input, its kind and its result."""
    found = []

    def spy(before, state, pull_forward):
        if retimed := window.retimed_nearby(before, state, pull_forward):
            found.append((state, pull_forward, retimed.state))
        return retimed

    monkeypatch.setattr(window, "LEAST_OPERATIONS", 8)
    monkeypatch.setattr(window, "OPERATIONS_PER_MACHINE", 0)
    monkeypatch.setattr(repair, "retimed_nearby", spy)
    return found


def test_a_window_gives_the_repair_of_the_whole_plan(windows):
    for seed in range(6):
        rng = Random(seed)
        shop = random_shop(rng, routes=True)
        policy = shop.policy.model_copy(update={"progress": rng.choice(["clock", "reported"])})
        driver = Driver(shop.model_copy(update={"policy": policy}), by_due_date)
        products = list(shop.products)
        book = [insert(k, rng.choice(products), 4, release=when(3 * k)) for k in range(30)]
        driver.send(0, *book)
        for op in driver.state.planned[:4]:
            named = {"batch": op.batch, "step": op.step}
            driver.send(hours(op.start), started(op.order, None, **named))
            took = (op.end - op.start) * rng.uniform(0.5, 1.3)
            driver.send(hours(op.start + took), finished(op.order, None, **named))
        assert not driver.failures
    assert sum(given.operations != got.operations for given, _, got in windows) > 5
    for given, pulled, got in windows:
        problem = problem_of(given, ("placed",))
        assert not checker.violations(problem, got.operations)
        assert pulled or set(got.operations) == set(retiming.repair(problem))


def test_an_early_finish_pulls_only_near_work_and_the_gap_takes_the_next_overrun(windows):
    shop = Driver(
        make_shop({"cut": ["C"]}, {"A": {"C": 1}}, policy={"progress": "reported"}), by_due_date
    )
    shop.send(0, *(insert(k, "A", due=when(100 + k)) for k in range(40)), started(0, "cut"))
    assert shop.send(0.75, finished(0, "cut"))["changes"]["operations_moved"] == 4
    shop.send(0.75, started(1, "cut"))
    assert shop.send(1.9, finished(1, "cut"))["changes"]["operations_moved"] == 3
    assert shop.span("5", "cut") == (5, 6)


@pytest.mark.parametrize(
    ("progress", "last", "moved"), [("reported", 39.6, 4), ("clock", 39.1, 38)]
)
def test_a_delay_moves_far_work_by_a_reserve_that_takes_the_next_one(
    windows, monkeypatch, progress, last, moved
):
    monkeypatch.setattr(window, "RESERVE_FROM", 30)
    policy = {"progress": progress, "grace": "1h"}
    shop = Driver(make_shop({"cut": ["C"]}, {"A": {"C": 1}}, policy=policy), by_due_date)
    shop.send(0, *(insert(k, "A", due=when(100 + k)) for k in range(40)), started(0, "cut"))
    shop.send(1.1, finished(0, "cut"), started(1, "cut"))
    assert (shop.span("2", "cut")[0], shop.span("39", "cut")[0]) == (2.1, last)
    decision = shop.send(2.3, finished(1, "cut"))
    assert decision["changes"]["operations_moved"] == moved
    assert shop.span("2", "cut")[0] == 2.3


def test_no_order_is_late_for_the_reserve(windows, monkeypatch):
    monkeypatch.setattr(window, "RESERVE_FROM", 30)
    policy = {"progress": "reported"}
    shop = Driver(make_shop({"cut": ["C"]}, {"A": {"C": 1}}, policy=policy), by_due_date)
    shop.send(0, *(insert(k, "A", due=when(k + 1.2)) for k in range(40)), started(0, "cut"))
    assert shop.send(1.1, finished(0, "cut"))["rule"] == "floor_departure"
    assert shop.span("39", "cut") == (39.1, 40.1)


def test_by_the_clock_a_delay_of_seconds_moves_far_work_once(windows, monkeypatch):
    monkeypatch.setattr(window, "RESERVE_FROM", 30)
    shop = Driver(make_shop({"cut": ["C"]}, {"A": {"C": 1}}), by_due_date)
    shop.send(0, *(insert(k, "A", due=when(100 + k)) for k in range(40)))
    assert shop.send(0.01, started(0, "cut"))["changes"]["operations_moved"] > 38
    assert shop.span("39", "cut")[0] == pytest.approx(39 + 5 / 60)
    assert shop.send(1.02, started(1, "cut"))["changes"]["operations_moved"] < 6


def test_a_far_pin_returns_to_its_start_once_what_pushed_it_has_gone(windows):
    shop = Driver(make_shop({"cut": ["C", "S"]}, {"A": {"C": 1}, "L": {"S": 100}}), by_due_date)
    book = (insert(k, "A", due=when(500 + k)) for k in range(40))
    shop.send(0, *book, insert("long", "L", due=when(400)), insert("far", "L", due=when(600)))
    shop.send(0, on_order("pinned", "far"))
    shop.send(1, started("long", "cut"))
    assert shop.span("far", "cut")[0] == 101
    shop.send(2, finished("long", "cut"))
    assert shop.span("far", "cut")[0] == 100
