import shutil

from shopwolf.adapters.engine import publication
from tests.support.engines import (
    ManualClock,
    drain,
    open_engine,
    order,
    send,
    tiny_shop,
    wait_until,
)
from tests.support.shops import at

SHOP = tiny_shop('[policy]\nprogress = "reported"')


def report_starts_on_time(engine):
    """Returns the machines on which work began."""
    send(engine, order("SO-1", quantity=4), order("SO-2", "B", 2))
    engine.decide()
    drain(engine)
    first = [op for op in engine.snapshot().state.operations if op.stage == "cut"]
    engine.clock.set(first[0].start)
    for op in first:
        send(engine, {"type": "operation.started", "order": op.order, "stage": "cut"})
    engine.decide()
    return {op.machine for op in first}


def test_reports_that_move_nothing_send_their_queues_and_the_plan_follows(tmp_path, monkeypatch):
    monkeypatch.setattr(publication, "CATCH_UP_SECONDS", 0.05)
    with open_engine(tmp_path, SHOP) as engine:
        machines = report_starts_on_time(engine)
        out = drain(engine)
        assert out["plan"] == [] and out["decisions"][0]["revision"] == 2
        assert {queue["machine"] for queue in out["queue"]} == machines
        engine.start()
        wait_until(engine.outbox.size)
        assert drain(engine) == {"plan": [engine.snapshot().plan]}


def test_the_plan_catches_up_after_a_kill(tmp_path):
    with open_engine(tmp_path / "killed", SHOP) as engine:
        report_starts_on_time(engine)
        drain(engine)
        engine.outbox.sweep()
        plan = engine.snapshot().plan
        shutil.copytree(tmp_path / "killed", tmp_path / "next")
    with open_engine(tmp_path / "next", SHOP, ManualClock(at(0.1))) as engine:
        engine.start()
        wait_until(engine.outbox.size)
        out = drain(engine)
    assert out["plan"] == [plan] and len(out["queue"]) == 3


def test_a_report_that_moves_work_sends_a_small_plan_at_once(tmp_path):
    with open_engine(tmp_path, SHOP) as engine:
        report_starts_on_time(engine)
        engine.clock.set(at(2))
        send(engine, {"type": "operation.progressed", "order": "SO-1", "stage": "cut", "done": 0})
        engine.decide()
        assert drain(engine)["plan"] == [engine.snapshot().plan]


def test_a_large_plan_follows_right_behind_its_decision(tmp_path, monkeypatch):
    monkeypatch.setattr(publication, "LARGE_PLAN", 1)
    with open_engine(tmp_path, SHOP) as engine:
        report_starts_on_time(engine)
        drain(engine)
        send(engine, {"type": "order.cancelled", "order": "SO-2"})
        engine.decide()
        kinds = [message.kind for message in engine.outbox.read(0, 99)]
        assert kinds.index("decisions") < kinds.index("plan")
        assert drain(engine)["plan"] == [engine.snapshot().plan]
