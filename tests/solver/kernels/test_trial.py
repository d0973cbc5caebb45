"""The local search times only what a move changes. That must give what timing everything gives."""

import numpy as np
import pytest

from benchmarks.plant_instances import Shape, plant
from shopwolf.solver.checker import violations
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.goals import ranking
from shopwolf.solver.kernels.local_search.costs import Aim
from shopwolf.solver.kernels.rng import new_rng
from shopwolf.solver.tuned.aims import Heat
from shopwolf.solver.tuned.insertion import filled, first_unplaced
from shopwolf.solver.tuned.leader import Leader
from shopwolf.solver.tuned.survey import Survey
from tests.support.random_shops import first_problem

HOT = Heat(Aim(tardiness=1.0, makespan=1.0), 5.0)


def annealed(problem, positions=None, windows=1):
    survey = Survey(encoding := Encoding(problem))
    nodes = encoding.current_plan()
    leader = Leader(survey, ranking("makespan", replan=False), new_rng(1))
    leader.take_plan(filled(survey, nodes, first_unplaced(survey, nodes)))
    leader.nodes["not_before"] = 0
    leader.take_plan(leader.nodes.copy())
    before = leader.nodes.copy()
    for _ in range(windows):
        leader.anneal(HOT, positions or range(survey.operations), 300)
    return encoding, leader, before


def test_after_many_moves_and_undos_the_plan_is_feasible_on_any_shop():
    changed = 0
    for seed in range(80):
        problem = first_problem(seed, routes=True)
        encoding, leader, before = annealed(problem)
        for nodes in (leader.nodes, leader.archive.champion):
            if nodes is leader.nodes or np.isfinite(leader.archive.scores[0, 0]):
                count = encoding.tables.operations
                timed_anew = encoding.relinked(nodes).nodes
                assert (timed_anew["end"][:count] == nodes["end"][:count]).all(), seed
                if nodes["end"][:count].max() < encoding.tables.horizon:
                    assert violations(problem, encoding.operations(nodes)) == [], seed
        changed += (before["start"] != leader.nodes["start"]).any()
    assert changed > 50


@pytest.mark.parametrize("crews", [False, True])
def test_a_thread_changes_only_its_own_part_of_a_large_plan(crews):
    problem = plant(Shape("test", 200, crews=crews, revisits=crews))
    encoding, leader, before = annealed(problem, range(500, 1200), windows=10)
    ours = np.argsort(before["rank"][: encoding.tables.operations])[500:1200]
    moved = np.flatnonzero((before["rank"] != leader.nodes["rank"])[: encoding.tables.operations])
    assert len(moved) > 100
    assert set(moved) <= set(ours)
    assert violations(problem, encoding.operations(leader.nodes)) == []
