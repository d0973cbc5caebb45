from dataclasses import replace
from math import sqrt

import pytest

from shopwolf.solver.objectives import measure, movement
from tests.support.line import line, op, order, problem

PLAN = (op("A", "C1", 0, 2), op("A", "P1", 2, 3), op("C", "C1", 2, 4))


def test_a_first_plan_has_makespan_deviation_and_weighted_tardiness():
    orders = order("A", due=7), order("C", due=1, priority=2), order("B", due=0)
    assert measure(problem(line(), *orders), PLAN) == pytest.approx((4, sqrt(25 / 2), 0, 6))


def test_an_empty_plan_measures_nothing():
    assert measure(problem(line()), ()) == (0, 0, 0, 0)


def test_plan_deviation_adds_shifts_additions_removals_and_two_for_a_move():
    before = op("A", "C2", 0.5, 2.5), op("A", "P1", 4, 5), op("B", "C2", 3, 5)
    replan = problem(line(), order("A"), order("C"), planned=before, dropped=3, replan=True)
    assert movement(before, PLAN) == (2, 2, 2.5, 1)
    assert measure(replan, PLAN).plan_deviation == 2.5 + 2 + 1 + 1 + 3
    weighted = replace(replan, shop=line(solver={"shift_weight": 2, "machine_weight": 10}))
    assert measure(weighted, PLAN).plan_deviation == 5 + 70


def test_started_work_is_no_addition():
    running = problem(line(), now=1, started=PLAN[:1], planned=PLAN[1:], replan=True)
    assert measure(running, PLAN).plan_deviation == 0
