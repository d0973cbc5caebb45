"""The searches for the makespan, against the checker and against paths summed one by one."""

from dataclasses import replace
from math import exp, log

import numpy as np
import pytest

from benchmarks.instances import bottleneck_shop, paper_case, with_solver
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR
from shopwolf.solver.checker import violations
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.kernels.flow import timetable_of
from shopwolf.solver.kernels.makespan.lines import lines_of
from shopwolf.solver.kernels.makespan.soft_makespan import Scratch, anneal_paths, new_paths
from shopwolf.solver.kernels.makespan.tabu import new_tabu, search_tabu
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.model import Budget, Order, Problem
from shopwolf.solver.modes import complete
from shopwolf.solver.retiming import fallback
from shopwolf.solver.tuned.makespan import plain_flow
from shopwolf.solver.tuned.survey import Survey
from tests.support.random_shops import running_problem
from tests.support.shops import at, make_shop


def by_due_date(problem):
    encoding = Encoding(replace(problem, planned=fallback(problem)[len(problem.started) :]))
    return encoding, encoding.current_plan() if encoding.batches else None


def after_tabu_search(problem, steps):
    encoding, nodes = by_due_date(problem)
    search_tabu(encoding.tables, tabu := new_tabu(encoding.tables, nodes), steps, new_rng(1))
    tabu.best["not_before"] = 0
    return encoding.operations(tabu.best)


def last_end(plan):
    return max(op.end for op in plan)


def job_shop(seed, jobs=6, machines=4):
    """Routes in any order of machines, with revisits, waits and a choice of machines."""
    draw, names = np.random.default_rng(seed), [f"M{n}" for n in range(machines)]

    def step(number):
        eligible = draw.choice(names, draw.integers(1, 3), replace=False)
        times = {str(machine): int(draw.integers(1, 20)) for machine in eligible}
        return {"stage": "all", "step": number, "times": times, "wait": int(draw.integers(3))}

    products = {f"J{job}": {"route": [step(n) for n in range(5)]} for job in range(jobs)}
    stages = [{"name": "all", "machines": names}]
    shop = Shop.model_validate({"name": "jobs", "stages": stages, "products": products})
    return Problem(shop, tuple(Order(job, job, (1,)) for job in products), at(0), at(0))


def test_plans_of_plain_flows_stay_feasible_and_get_shorter():
    shortened = 0
    for seed in range(60):
        problem = replace(running_problem(seed, plain=True, orders=10), planned=(), replan=False)
        plan = complete(with_solver(problem, goal="makespan"), Budget(effort=600), 1).operations
        assert violations(problem, plan) == [], seed
        assert last_end(plan) <= last_end(fallback(problem)), seed
        shortened += last_end(plan) < last_end(fallback(problem))
    assert shortened > 15


def test_tabu_search_shortens_job_shops_and_never_makes_work_wait_in_a_circle():
    for seed in range(40):
        plan = after_tabu_search(problem := job_shop(seed), 1000)
        assert violations(problem, plan) == [], seed
        assert last_end(plan) < last_end(fallback(problem)), seed


def test_tabu_search_finds_johnsons_optimum_for_two_machines():
    times = {f"p{n}": {"cut": 1 + n * 7 % 10, "polish": 1 + n * 3 % 11} for n in range(9)}
    shop = make_shop({"cut": ["C"], "polish": ["P"]}, times, solver={"goal": "makespan"})

    def in_order(names):
        orders = (Order(name, name, (1,), due=at(n)) for n, name in enumerate(names))
        return Problem(shop, tuple(orders), at(0), at(0))

    def by_johnsons_rule(name):
        cut, polish = times[name].values()
        return (0, cut) if cut < polish else (1, -polish)

    best = sorted(times, key=by_johnsons_rule)
    worst = in_order(best[::-1])
    assert last_end(fallback(worst)) > (optimum := last_end(fallback(in_order(best))))
    assert last_end(after_tabu_search(worst, 2000)) == optimum


def path_lengths(flow, lines, stage, batch):
    """Of every path that ends with an operation."""
    machine = next(m for m in range(*flow.first_machine[stage : stage + 2]) if batch in lines[m])
    position = lines[machine].index(batch)
    along_route = path_lengths(flow, lines, stage - 1, batch) if stage else [0]
    along_line = path_lengths(flow, lines, stage, lines[machine][position - 1]) if position else [0]
    return [length + flow.duration[batch, machine] for length in along_route + along_line]


@pytest.mark.parametrize(
    ("problem", "alike"), [(paper_case(9, 3), False), (bottleneck_shop(9, 3), True)]
)
def test_after_many_moves_the_sums_are_those_of_all_paths(problem, alike):
    encoding, nodes = by_due_date(problem)
    flow, softness = plain_flow(Survey(encoding)), 5.0 * HOUR
    start = lines_of(flow, timetable_of(flow, nodes))
    paths = new_paths(flow, start, int(start.least[0]), softness)
    scratch = Scratch(np.full(3, alike), np.zeros((2, 9), np.uint32), start)
    anneal_paths(flow, paths, scratch, 0.05, 2, 500, new_rng(1))
    lines = [list(line[:length]) for line, length in zip(paths.line, paths.length, strict=True)]
    for batch in range(9):
        expected = log(sum(exp(one / softness) for one in path_lengths(flow, lines, 2, batch)))
        assert log(paths.head[3, batch] / paths.head[0, batch]) == pytest.approx(expected)
