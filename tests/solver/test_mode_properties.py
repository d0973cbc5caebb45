"""Holds the compiled searches against the checker, on random shops with every feature on."""

from dataclasses import replace

import pytest

from shopwolf.config.times import HOUR
from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.checker import violations
from shopwolf.solver.model import Budget
from shopwolf.solver.modes import complete, partial
from shopwolf.solver.objectives import measure
from shopwolf.solver.retiming import fallback, held, repair
from tests.support.random_shops import moved_on, random_problem, running_problem

SEEDS = range(40)
SMALL = Budget(effort=300)
GOALS = ("on-time", "makespan", "stable")

KINDS = {
    "routes": {"routes": True},
    "flow": {},
    "plain": {"plain": True},
    "paper": {"profile": "paper"},
    "plain paper": {"profile": "paper", "plain": True},
}

pytestmark = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


def assert_sound(problem, solution, seed):
    plan = solution.operations
    assert violations(problem, plan) == [], seed
    assert set(problem.started) <= set(plan), seed
    assert solution.objectives == pytest.approx(measure(problem, plan)), seed
    assert makespan_bound(problem) <= round(solution.objectives.makespan * HOUR), seed


def repaired(problem):
    started = set(problem.started)
    return replace(problem, planned=tuple(op for op in repair(problem) if op not in started))


def test_a_complete_plan_is_feasible_and_keeps_started_and_held_work(kind):
    for seed in SEEDS:
        problem = random_problem(seed, goal=GOALS[seed % 3], **kind)
        solution = complete(problem, SMALL, seed)
        assert_sound(problem, solution, seed)
        assert set(held(repaired(problem))) <= set(solution.operations), seed


def test_a_partial_plan_is_feasible_and_moves_no_other_order(kind):
    for seed in SEEDS:
        running = running_problem(seed, **kind)
        new = running.orders[0]._replace(id="new")
        problem = replace(running, orders=(*running.orders, new))
        solution = partial(problem, ["new"], seed)
        assert_sound(problem, solution, seed)
        starts = {op.key: (op.machine, op.start) for op in solution.operations}
        assert all(starts[op.key] == (op.machine, op.start) for op in problem.planned), seed


def test_placing_orders_again_in_a_disturbed_plan_is_feasible(kind):
    for seed in SEEDS:
        problem = random_problem(seed, **kind)
        unplaced = {op.order for op in set(fallback(problem)) - set(repair(problem))}
        chosen = unplaced | {order.id for order in problem.orders[:2]}
        assert_sound(problem, partial(problem, sorted(chosen), seed), seed)


def test_a_searched_plan_stays_feasible_as_it_runs_and_is_searched_again(kind):
    for seed in SEEDS[:20]:
        problem = running_problem(seed, **kind)
        for _ in range(3):
            plan = complete(problem, SMALL, seed).operations
            assert violations(problem, plan) == [], seed
            end = max(op.end for op in plan)
            problem = moved_on(problem, plan, problem.now + max(0, end - problem.now) // 3)
            assert set(repair(problem)) == set(plan), seed
