"""The vector kernel against a plain first come, first served simulation."""

from heapq import heapreplace

import numpy as np
import pytest

from benchmarks.instances import bottleneck_shop, paper_case
from shopwolf.solver.checker import violations
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.kernels.archive import best_score
from shopwolf.solver.kernels.makespan.lanes import BEST, anneal_lanes, new_lanes
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.tuned.makespan import MakespanSearch
from shopwolf.solver.tuned.search import Search
from shopwolf.solver.tuned.survey import Survey


def simulated(durations, machine_counts, order):
    queue = [(0, batch) for batch in order]
    for times, machines in zip(durations.tolist(), machine_counts, strict=True):
        free, leaving = [0] * machines, []
        for arrival, batch in queue:
            leaving.append((max(arrival, free[0]) + times[batch], batch))
            heapreplace(free, leaving[-1][0])
        queue = sorted(leaving)
    return queue[-1][0]


def annealed(seed, longest):
    draw = np.random.default_rng(seed)
    durations = draw.integers(1, longest, (draw.integers(1, 6), draw.integers(1, 40)))
    counts = draw.integers(1, 7, len(durations))
    lanes, unit = new_lanes(durations, counts)
    lanes.orders[:] = np.arange(durations.shape[1])
    anneal_lanes(lanes, 1 / unit, 30, new_rng(seed))
    assert sorted(lanes.orders[BEST]) == list(range(durations.shape[1]))
    return lanes.costs[BEST] * unit, simulated(durations, counts, lanes.orders[BEST])


def test_the_cost_is_the_makespan_of_the_best_order():
    for seed in range(200):
        cost, makespan = annealed(seed, 100)
        assert cost == makespan, seed


def test_times_too_long_for_32_bits_are_rounded_and_do_not_overflow():
    for seed in range(50):
        cost, makespan = annealed(seed, 10**10)
        assert cost == pytest.approx(makespan, rel=1e-3), seed


@pytest.mark.parametrize("mirrored", [False, True])
def test_identical_machines_are_searched_in_lanes_for_a_shorter_feasible_plan(mirrored):
    search = Search(Survey(encoding := Encoding(bottleneck_shop(30, 6))), 1)
    archive, first = search.alpha.archive, best_score(search.alpha.archive).makespan
    task = next(MakespanSearch(search.alpha, archive.champion, mirrored).tasks(10))
    task.run(2000)
    assert task.kind == "lanes"
    assert best_score(archive).makespan < first
    assert violations(encoding.problem, encoding.operations(archive.champion)) == []


def test_only_identical_machines_suit_it():
    alpha = Search(Survey(Encoding(paper_case(10, 3))), 1).alpha
    assert next(MakespanSearch(alpha, alpha.archive.champion, False).tasks(10)).kind == "orders"
