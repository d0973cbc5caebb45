import pytest

from shopwolf.config.parse import parse_shop
from shopwolf.solver import modes
from tests.support.engines import (
    Crash,
    ManualClock,
    drain,
    open_engine,
    order,
    planned,
    repeat,
    send,
    tiny_shop,
    wait_until,
)
from tests.support.shops import TINY_TOML, at


def must_not_search(*_):
    raise Crash


def test_a_restart_restores_the_plan_without_searching(tmp_path):
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1", due_in="1h"), order("SO-2", "B", 5))
        engine.decide()
        drain(engine)
        before = engine.snapshot()
    with open_engine(tmp_path, clock=ManualClock(at(1)), complete=must_not_search) as engine:
        engine.start()
        after = engine.snapshot()
        assert (after.state, after.plan, after.front) == (before.state, before.plan, before.front)
        assert after.decisions == before.decisions
        assert engine.outbox.size() == 0


def test_undecided_events_and_unsent_messages_outlast_a_restart(tmp_path):
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1"))
    with open_engine(tmp_path) as engine:
        assert send(engine, order("SO-1"), order("SO-1", quantity=2)) == ["duplicate", "rejected"]
        engine.start()
        wait_until(lambda: not engine.undecided)
        assert planned(engine) == {"SO-1"}
        assert drain(engine)["receipts"][0]["status"] == "accepted"


def test_a_cycle_end_that_was_missed_fires_after_a_restart(tmp_path):
    shop_file = tiny_shop('[policy]\nname = "paper"')
    with open_engine(tmp_path, shop_file) as engine:
        for event in (order("long", quantity=30), order("small")):
            send(engine, event)
            engine.decide()
    with open_engine(tmp_path, shop_file, ManualClock(at(500))) as engine:
        engine.start()
        wait_until(lambda: engine.snapshot().decisions[-1]["trigger"] == "cycle")
        starts = [op.start for op in engine.snapshot().state.by_order["small"]]
        assert min(starts) >= at(500)


def test_a_finish_reported_twice_and_again_after_a_restart_counts_once(tmp_path):
    clock = ManualClock()
    report = {"type": "operation.finished", "order": "SO-1", "batch": 1, "stage": "cut"}
    with open_engine(tmp_path, clock=clock) as engine:
        send(engine, order("SO-1"))
        engine.decide()
        clock.set(at(1))
        assert send(engine, report, report) == ["accepted", "duplicate"]
        engine.decide()
    clock.set(at(1.5))
    with open_engine(tmp_path, clock=clock) as engine:
        assert send(engine, report) == ["duplicate"]
        assert engine.snapshot().state.operations[0].end == at(1)


@pytest.mark.parametrize("restart", [False, True])
def test_a_clock_that_jumps_back_moves_no_started_work(tmp_path, restart):
    clock = ManualClock()
    engine = open_engine(tmp_path, clock=clock)
    send(engine, *(order(f"SO-{number}") for number in range(6)))
    engine.decide()
    clock.set(at(4.5))
    started = {op for op in engine.snapshot().state.operations if op.start < engine.now()}
    clock.set(at(0.1))
    if restart:
        engine.close()
        engine = open_engine(tmp_path, clock=clock)
    with engine:
        send(engine, order("rush", due_in="3h", priority=100), {"type": "plan.requested"})
        engine.decide()
        state = engine.snapshot().state
    assert len(started) > 3
    assert {op for op in state.operations if op.start < at(4.5)} == started


def test_a_shop_file_that_orphans_work_leaves_the_last_good_shop_in_place(tmp_path):
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1", product="B"))
    without_b = parse_shop(TINY_TOML.partition("[products.B]")[0] + "[solver]\neffort = 30")
    with open_engine(tmp_path, without_b) as engine:
        engine.start()
        assert planned(engine) == {"SO-1"}
        assert "SO-1" in engine.shop_refusal.problems[0]
        assert engine.snapshot().shop.solver.effort == 30
        assert send(engine, order("SO-2", product="B")) == ["accepted"]
        engine.reload(tiny_shop())
        assert engine.shop_refusal is None


def test_a_product_added_while_stopped_can_be_ordered(tmp_path):
    open_engine(tmp_path).close()
    with open_engine(tmp_path, tiny_shop("[products.C]\ntimes = { cut = 1 }")) as engine:
        engine.start()
        assert send(engine, order("SO-1", product="C")) == ["accepted"]


@pytest.mark.parametrize("more", ["", "[products.C]\ntimes = { cut = 1 }"])
def test_events_from_before_a_restart_are_decided_with_the_new_solver_settings(tmp_path, more):
    efforts = []

    def complete(problem, budget, *rest):
        efforts.append(budget.effort)
        return modes.complete(problem, budget, *rest)

    with open_engine(tmp_path, tiny_shop(solver="effort = 70")) as engine:
        send(engine, order("SO-1"))
    shop_file = tiny_shop(more, "effort = 30")
    with open_engine(tmp_path, shop_file, complete=complete) as engine:
        engine.start()
        wait_until(lambda: not engine.undecided)
        decisions = list(engine.snapshot().decisions)
    assert efforts == [30]
    assert repeat(tmp_path, shop_file)[0] == decisions
