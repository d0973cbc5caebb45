from collections import Counter

import numpy as np

from shopwolf.solver.kernels.paper.selection import draw_leader, new_ranking, select
from shopwolf.solver.kernels.rng import new_rng
from tests.support.wolves import from_python


def survivors(points, count):
    scores = np.array(points, float)
    wolves = np.arange(len(scores), dtype=np.uint32)
    from_python(select)(scores, wolves, count, new_ranking(len(scores)))
    assert sorted(wolves) == list(range(len(scores)))
    return set(wolves[:count].tolist())


def test_whole_fronts_survive_in_turn():
    rng = np.random.default_rng(1)
    for _ in range(20):
        points, peeled = rng.random((40, 3)), set()
        while left := set(range(40)) - peeled:
            peeled |= {a for a in left if not any((points[b] < points[a]).all() for b in left)}
            assert survivors(points, len(peeled)) == peeled


def test_the_most_crowded_of_the_last_front_goes():
    assert survivors([(0, 9, 0), (1, 8, 0), (2, 7, 0), (6, 3, 0), (9, 0, 0)], 4) == {0, 2, 3, 4}


def test_copies_do_not_fill_a_front():
    assert survivors([(1, 5, 0), (1, 5, 0), (1, 5, 0), (5, 1, 0), (6, 2, 0)], 4) == {1, 2, 3, 4}


def leaders(slots, taken):
    scores = np.array([(0, 0, 0), *slots], float)
    ranking, rng = new_ranking(len(scores)), new_rng(1)
    return Counter(from_python(draw_leader)(scores, taken, ranking, rng) for _ in range(500))


def test_leaders_come_from_slots_in_use_and_more_often_from_sparse_ones():
    drawn = leaders([(0, 9, 0), (1, 8, 0), (np.inf,) * 3, (2, 7, 0), (9, 0, 0)], taken=0)
    assert set(drawn) == {1, 2, 4, 5}
    assert drawn[2] < drawn[4] < drawn[5]


def test_a_leader_is_drawn_twice_only_if_there_is_no_other():
    assert set(leaders([(0, 9, 0), (9, 0, 0)], taken=1)) == {2}
    assert set(leaders([(0, 9, 0)], taken=1)) == {1}
