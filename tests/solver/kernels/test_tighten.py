"""Soft makespan and tabu search, against the checker and against paths summed one by one."""

from dataclasses import replace
from math import exp, log

import pytest

from benchmarks.instances import bottleneck_shop, paper_case
from shopwolf.config.times import HOUR
from shopwolf.solver.checker import violations
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.kernels.tighten import tighten
from shopwolf.solver.layout import Layout
from shopwolf.solver.model import Order, Problem
from shopwolf.solver.shift import fallback
from shopwolf.solver.tuned.squeeze import Squeeze
from shopwolf.solver.tuned.survey import Survey
from tests.support.random_shops import running_problem
from tests.support.shops import at, make_shop


def squeeze_of(problem):
    layout = Layout(problem)
    start = layout.timetable(fallback(problem))
    return layout, Squeeze(Survey(layout.tables, start), start, new_rng(1))


def last_end(plan):
    return max(op.end for op in plan)


@pytest.mark.parametrize("search", [lambda s: s.run(300.0, 0.05, 200), lambda s: s.shake(400)])
def test_plans_stay_feasible_and_never_get_longer(search):
    shortened = 0
    for seed in range(150):
        problem = replace(running_problem(seed, plain=True, orders=10), planned=(), replan=False)
        if Layout(problem).batches:
            layout, squeeze = squeeze_of(problem)
            plan = layout.operations(search(squeeze))
            assert violations(problem, plan) == [], seed
            assert last_end(plan) <= last_end(fallback(problem)), seed
            shortened += last_end(plan) < last_end(fallback(problem))
    assert shortened > 30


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
    layout, squeeze = squeeze_of(in_order(best[::-1]))
    assert last_end(fallback(layout.problem)) > (optimum := last_end(fallback(in_order(best))))
    assert last_end(layout.operations(squeeze.shake(4000))) == optimum


def path_lengths(tables, lines, stage, batch):
    """Of every path that ends with an operation."""
    machine = next(m for m in range(*tables.first_machine[stage : stage + 2]) if batch in lines[m])
    position = lines[machine].index(batch)
    along_route = path_lengths(tables, lines, stage - 1, batch) if stage else [0]
    along_line = (
        path_lengths(tables, lines, stage, lines[machine][position - 1]) if position else [0]
    )
    return [length + tables.duration[batch, machine] for length in along_route + along_line]


@pytest.mark.parametrize("problem", [paper_case(9, 3), bottleneck_shop(9, 3)])
def test_after_many_moves_the_sums_are_those_of_all_paths(problem):
    layout, squeeze = squeeze_of(problem)
    tables, softness = layout.tables, 5.0 * HOUR
    paths = squeeze.paths(softness)
    tighten(tables, paths, squeeze.press, 0.05, 2, 500, new_rng(1))
    lines = [list(line[:length]) for line, length in zip(paths.line, paths.length, strict=True)]
    for batch in range(9):
        expected = log(sum(exp(one / softness) for one in path_lengths(tables, lines, 2, batch)))
        assert log(paths.head[3, batch] / paths.head[0, batch]) == pytest.approx(expected)
