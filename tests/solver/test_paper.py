import numpy as np
import pytest

from benchmarks.instances import paper_case, with_solver
from shopwolf.solver.budget import Pace
from shopwolf.solver.checker import violations
from shopwolf.solver.encoding.encoding import Encoding
from shopwolf.solver.kernels.archive import CHAMPION
from shopwolf.solver.kernels.paper.pack import ALPHA, ARCHIVED
from shopwolf.solver.model import Budget
from shopwolf.solver.paper import Hunt, Parts, search
from tests.support.wolves import Den, open_encodings

FULL_RUN = 100 + 200 * (50 + 3 * 10)


@pytest.fixture(scope="module")
def encoding():
    return Encoding(with_solver(paper_case(20, 5), profile="paper", goal="makespan"))


def plans(encoding, archive):
    """The chosen plan, and the scores of the front."""
    kept = archive.scores[np.isfinite(archive.scores[:, 0])]
    return encoding.operations(archive.champion), kept.tolist()


def test_every_archived_wolf_decodes_to_a_feasible_plan_with_its_archived_score():
    for encoding in open_encodings(40):
        hunt, den = Hunt(encoding, seed=1), Den(encoding)
        hunt.advance(700)
        for slot in np.flatnonzero(np.isfinite(hunt.archive.scores[:, 0])):
            for layer, archived in zip(den.wolves, hunt.pack.wolves, strict=True):
                layer[0] = archived[ARCHIVED + slot]
            plan = den.plan(0)
            assert violations(encoding.problem, plan) == []
            assert den.pack.scores[0].tolist() == hunt.archive.scores[slot, :3].tolist()
            assert slot != CHAMPION or plan == encoding.operations(hunt.archive.champion)


@pytest.mark.parametrize(
    ("budget", "parts", "evaluations"),
    [
        (Budget(effort=1), Parts(), 1),
        (Budget(effort=1234), Parts(), 1234),
        (Budget(time_limit=1e-9), Parts(), 1),
        (Budget(time_limit=3600), Parts(), FULL_RUN),
        (Budget(effort=10**9), Parts(), FULL_RUN),
        (Budget(effort=10**9), Parts(opposition=False), FULL_RUN - 50),
        (Budget(effort=10**9), Parts(vns=False), 100 + 200 * 50),
    ],
)
def test_it_stops_at_its_budget_or_after_200_iterations(encoding, budget, parts, evaluations):
    archive, done = search(encoding, Pace(budget), 1, parts=parts)
    assert done == evaluations
    assert violations(encoding.problem, plans(encoding, archive)[CHAMPION]) == []


@pytest.mark.parametrize("time_limit", [1e-9, 0.003, 0.02, 60])
def test_a_search_cut_by_the_clock_repeats_from_its_work(encoding, time_limit):
    pace = Pace(Budget(time_limit=time_limit))
    archive, done = search(encoding, pace, 7)
    again, done_again = search(encoding, Pace(Budget(work=tuple(pace.work))), 7)
    assert done_again == done
    assert plans(encoding, again) == plans(encoding, archive)


def test_the_result_depends_on_the_seed_and_not_on_where_the_search_paused(encoding):
    def found(seed, *amounts):
        hunt = Hunt(encoding, seed)
        for amount in amounts:
            hunt.advance(amount)
        return plans(encoding, hunt.archive)

    assert found(1, 3000) == found(1, *[3] * 1000) != found(2, 3000)


def test_progress_rises_to_one(encoding):
    reports = []
    search(encoding, Pace(Budget(effort=5000), reports.append), 1)
    assert reports == sorted(reports)
    assert reports[0] < reports[-1] == 1


def test_each_ablation_is_another_search_that_still_improves_on_its_start(encoding):
    results = []
    for parts in Parts(), Parts(opposition=False), Parts(variation=False), Parts(vns=False):
        hunt = Hunt(encoding, 1, parts)
        hunt.advance(100)
        at_first = hunt.archive.scores[CHAMPION, 0]
        hunt.advance(FULL_RUN)
        assert hunt.archive.scores[CHAMPION, 0] < 0.85 * at_first
        results.append(plans(encoding, hunt.archive)[CHAMPION])
    assert len(set(results)) == 4


def test_vns_only_ever_improves_a_leader(encoding):
    hunt, gains = Hunt(encoding, 1), []
    hunt.advance(100)
    for _ in range(20):
        hunt.advance(50)
        before = hunt.pack.scores[hunt.pack.contenders[ALPHA:]]
        hunt.advance(30)
        gains.append(before - hunt.pack.scores[hunt.pack.contenders[ALPHA:]])
    assert np.min(gains) == 0 < np.max(gains)
