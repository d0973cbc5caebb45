import threading
import time

import pytest

from shopwolf.adapters.engine import quiet_search
from shopwolf.solver import modes, retiming
from shopwolf.solver.model import Budget, Solution
from shopwolf.solver.objectives import measure
from tests.support.engines import assert_repeats, open_engine, order, send, tiny_shop, wait_until

# By due date the long order goes first, and makes the three weighty ones late.
BOOK = [
    order("long", "B", 20, due_in=5, batches=[20]),
    *(order(f"SO-{number}", "B", 2, due_in=9, priority=10) for number in range(3)),
]


@pytest.fixture(autouse=True)
def soon_quiet(monkeypatch):
    monkeypatch.setattr(quiet_search, "QUIET_AFTER", 0.01)


def shop(seconds):
    return tiny_shop(f'[policy]\nquiet_search = "{seconds}s"', 'time_limit = "0.1s"\neffort = 50')


def live_or(quiet):
    """The live search fails, which leaves a poor plan. Only the quiet one goes by the clock."""

    def complete(problem, budget, seed, on_progress):
        if budget.effort:
            raise RuntimeError("no live search")
        return quiet(problem, seed, on_progress)

    return complete


def test_quiet_time_cuts_lateness_and_replays_exactly(tmp_path):
    complete = live_or(lambda problem, seed, _: modes.complete(problem, Budget(effort=300), seed))
    with open_engine(tmp_path, shop(5), complete=complete) as engine:
        send(engine, *BOOK)
        engine.decide()
        before = engine.snapshot().plan["objectives"]["tardiness_hours"]
        engine.start()
        wait_until(lambda: engine.snapshot().decisions[-1]["trigger"] == "quiet")
    assert engine.snapshot().plan["objectives"]["tardiness_hours"] < before / 2
    assert_repeats(engine, tmp_path)


def test_the_search_goes_on_after_a_gain(tmp_path):
    limits = []

    def complete(problem, budget, seed, _):
        if budget.effort:
            raise RuntimeError("no live search")
        limits.append(budget.time_limit)
        return modes.complete(problem, Budget(effort=300), seed)

    with open_engine(tmp_path, shop(0.7), complete=complete) as engine:
        send(engine, *BOOK)
        engine.decide()
        engine._quiet._interrupted.clear()
        engine._quiet._use_quiet_time()
        assert engine.snapshot().decisions[1]["trigger"] == "quiet" and len(limits) == 3


def test_an_event_ends_the_quiet_search_and_does_not_wait_for_it(tmp_path):
    began, ended = threading.Event(), threading.Event()

    def endless(problem, seed, on_progress):
        began.set()
        try:
            while not time.sleep(0.005):
                on_progress(0)
        finally:
            ended.set()

    shop_file = tiny_shop(solver='time_limit = "20s"\neffort = 50')
    with open_engine(tmp_path, shop_file, complete=live_or(endless)) as engine:
        engine.start()
        send(engine, *BOOK)
        assert began.wait(60)
        send(engine, {"id": "next", "type": "order.cancelled", "order": "SO-0"})
        assert ended.wait(15)
        wait_until(lambda: not engine.undecided)
        assert engine.snapshot().decisions[1]["events"] == ["next"]


@pytest.mark.parametrize(("seconds", "rounds"), [(0, 0), (0.7, 3)])
def test_a_search_that_finds_nothing_is_bounded_and_leaves_no_trace(tmp_path, seconds, rounds):
    seeds = []

    def fruitless(problem, seed, _):
        seeds.append(seed)
        operations = retiming.fallback(problem)
        objectives = measure(problem, operations)
        return Solution(operations, objectives, (objectives,))

    with open_engine(tmp_path, shop(seconds), complete=live_or(fruitless)) as engine:
        send(engine, *BOOK)
        engine.decide()
        before = engine.snapshot()
        engine._quiet._interrupted.clear()
        engine._quiet._use_quiet_time()
        assert engine.snapshot() is before
    assert len(set(seeds)) == len(seeds) == rounds
