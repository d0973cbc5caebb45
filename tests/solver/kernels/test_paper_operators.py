from collections import Counter

import numpy as np
import pytest

from shopwolf.solver.checker import violations
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.kernels.paper.neighbours import step_aside
from shopwolf.solver.kernels.paper.pack import FIRST_CHILD
from shopwolf.solver.kernels.paper.variation import cross, follow, redraw_machines, swap_genes
from shopwolf.solver.model import Order, Problem
from tests.support.shops import MONDAY, make_shop
from tests.support.wolves import Den, from_python, open_encodings


def neighbour(number):
    def move(den):
        den.vns.neighbourhood[0] = number - 1
        from_python(step_aside)(den.genome, den.wolves.option[0], den.vns, den.rng)

    return move


def crossed(den):
    from_python(cross)(den.genome, den.wolves, den.splice, 1, 2, 0, den.rng)


def followed(den, reach=1.0):
    from_python(follow)(den.genome, den.wolves, den.splice, 1, 2, 0, reach, den.rng)


OPERATORS = {
    "following": followed,
    "POX": crossed,
    "swap": lambda den: from_python(swap_genes)(den.wolves, 0, den.rng),
    "redraw": lambda den: from_python(redraw_machines)(den.genome, den.wolves, 0, den.rng),
    "N1": neighbour(1),
    "N2": neighbour(2),
    "N3": neighbour(3),
}


@pytest.fixture(scope="module")
def encodings():
    return open_encodings(60)


@pytest.fixture
def den():
    """Twelve batches on two stages, whose machines take 1, 2 and 4 hours."""
    stages = {"cut": ["C1", "C2", "C4"], "finish": ["F1", "F2", "F4"]}
    times = {machine: int(machine[1]) for machines in stages.values() for machine in machines}
    shop = make_shop(stages, {"P": times})
    return Den(Encoding(Problem(shop, (Order("o", "P", (1,) * 12),), MONDAY, MONDAY)))


def changes(den, operator):
    """Apply it to wolf 0; return its machines before, and the operations that changed theirs."""
    before = den.machines(0)
    OPERATORS[operator](den)
    return before, np.flatnonzero(before != den.machines(0))


def test_random_wolves_and_their_opposites_are_valid_and_feasible(encodings):
    for encoding in encodings:
        den = Den(encoding)
        for wolf in (0, 1, FIRST_CHILD, FIRST_CHILD + 1):
            assert den.is_valid(wolf)
            assert violations(encoding.problem, den.plan(wolf)) == []


@pytest.mark.parametrize("operator", OPERATORS)
def test_every_operator_keeps_a_wolf_valid_and_its_plan_feasible(encodings, operator):
    changed = 0
    for seed, encoding in enumerate(encodings):
        den = Den(encoding, seed)
        before = den.plan(0)
        for _ in range(10):
            OPERATORS[operator](den)
            assert den.is_valid(0)
        plan = den.plan(0)
        assert violations(encoding.problem, plan) == []
        changed += plan != before
    assert changed > len(encodings) / 5


def test_an_opposite_mirrors_positions_and_machine_codes(den):
    sequence, option = den.wolves
    assert sequence[FIRST_CHILD].tolist() == sequence[0].tolist()[::-1]
    assert set(option[0] % 3 + option[FIRST_CHILD] % 3) == {2}


def test_pox_keeps_one_parents_places_and_the_others_order_with_their_machines(den):
    crossed(den)
    (child, first, second), donated = den.wolves.sequence[:3], den.splice.donated.astype(bool)
    assert 0 < donated.sum() < len(donated)
    assert (child == first)[~donated[first]].all()
    assert child[donated[child]].tolist() == second[donated[second]].tolist()
    inherited = np.where(donated[den.genome.batch], den.machines(2), den.machines(1))
    assert (den.machines(0) == inherited).all()


def test_a_wolf_takes_more_from_its_leader_as_a_falls(den):
    def share(reach):
        return np.mean([followed(den, reach) or den.splice.donated.mean() for _ in range(1000)])

    assert share(2.0) == pytest.approx(0.25, abs=0.03)
    assert share(0.0) == pytest.approx(0.5, abs=0.03)


def test_redrawing_favours_short_times(den):
    hours = Counter()
    for _ in range(2000):
        OPERATORS["redraw"](den)
        hours.update(den.genome.duration[den.wolves.option[0]] // 3600)
    shares = [hours[time] / hours.total() for time in (1, 2, 4)]
    assert shares == pytest.approx([4 / 7, 2 / 7, 1 / 7], abs=0.03)


def test_n1_leads_to_the_fastest_machines(den):
    assert max(len(changes(den, "N1")[1]) for _ in range(400)) == 1
    assert set(den.machines(0)) == {0, 3}


def test_n2_moves_work_off_the_busiest_machine(den):
    moves = [changes(den, "N2") for _ in range(100)]
    assert any(len(moved) for _, moved in moves)
    for before, moved in moves:
        load = np.bincount(before, minlength=6) * [1, 2, 4, 1, 2, 4]
        assert load[before[moved]].tolist() in ([], [load.max()])


def test_n3_trades_the_machines_of_two_batches(den):
    machines = sorted(den.machines(0))
    assert {len(changes(den, "N3")[1]) for _ in range(100)} == {0, 2}
    assert sorted(den.machines(0)) == machines
