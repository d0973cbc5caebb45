"""The vector kernel against a plain first come, first served simulation."""

from heapq import heapreplace

import numpy as np
import pytest

from benchmarks.instances import bottleneck_shop, paper_case
from shopwolf.solver.checker import violations
from shopwolf.solver.kernels.lanes import BEST, anneal_lanes, new_lanes
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.layout import Layout
from shopwolf.solver.tuned.sprint import Sprint, can_sprint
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


def survey_of(layout):
    return Survey(layout.tables, layout.timetable())


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_sprint_gives_a_feasible_plan_and_shortens_it(mirrored):
    layout = Layout(bottleneck_shop(30, 6))
    sprint = Sprint(survey_of(layout), np.arange(30), mirrored, new_rng(1))
    first, last = (layout.operations(sprint.run(3600.0, steps)) for steps in (1, 2000))
    assert violations(layout.problem, last) == []
    assert max(op.end for op in last) < max(op.end for op in first)


def test_only_identical_machines_suit_it():
    assert can_sprint(survey_of(Layout(bottleneck_shop(10, 3))))
    assert not can_sprint(survey_of(Layout(paper_case(10, 3))))
