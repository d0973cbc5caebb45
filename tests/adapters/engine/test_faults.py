import json
import threading
from contextlib import suppress

import pytest

from shopwolf.adapters.engine import decider, reception, search
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.daemon.admission import intake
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
from tests.support.shops import at

BY_CLOCK = 'time_limit = "0.02s"'


def poison_the_core(monkeypatch, error):
    real = decider.decide

    def decide(state, events, now, search, past):
        if any(getattr(event, "order", None) == "poison" for event in events):
            raise error
        return real(state, events, now, search, past)

    monkeypatch.setattr(decider, "decide", decide)


def restart_until_decided(folder, **more):
    """How many processes died, and the last one's messages."""
    for deaths in range(30):
        with open_engine(folder, **more) as engine, suppress(Crash):
            while engine.undecided:
                engine.decide()
            return deaths, drain(engine)
    raise AssertionError("every restart died")


def assert_fallback_that_replay_repeats(engine, folder, shop_file):
    snapshot = engine.snapshot()
    assert snapshot.decisions[-1]["fallback"]
    assert plan_violations(shop_file.shop, snapshot.plan) == []
    decisions, plans = repeat(folder, shop_file)
    assert tuple(decisions[: len(snapshot.decisions)]) == snapshot.decisions
    assert plans[snapshot.state.revision - 1] == snapshot.plan


def test_a_search_that_fails_yields_a_fallback_plan(tmp_path):
    with open_engine(tmp_path, complete=lambda *_: 1 / 0) as engine:
        send(engine, order("SO-1"), order("SO-2", "B", 5))
        engine.decide()
        assert_fallback_that_replay_repeats(engine, tmp_path, tiny_shop())


def test_a_search_that_hangs_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "PATIENCE", 0.05)
    shop_file, release = tiny_shop(solver=BY_CLOCK), threading.Event()
    with open_engine(tmp_path, shop_file, complete=lambda *_: release.wait(60)) as engine:
        send(engine, order("SO-1"))
        engine.decide()
        release.set()
        assert_fallback_that_replay_repeats(engine, tmp_path, shop_file)


def test_a_late_plan_never_changes_work_that_began_during_its_search(tmp_path):
    shop_file, clock, delays = tiny_shop(solver=BY_CLOCK), ManualClock(), [at(5), at(0)]

    def slow(*arguments):
        clock.set(delays.pop())
        return modes.complete(*arguments)

    with open_engine(tmp_path, shop_file, clock, complete=slow) as engine:
        send(engine, *(order(f"SO-{number}") for number in range(6)))
        engine.decide()
        begun = {op for op in engine.snapshot().state.operations if op.start < at(5)}
        send(engine, order("rush", due_in="5h", priority=100), {"type": "plan.requested"})
        engine.decide()
        assert {op for op in engine.snapshot().state.operations if op.start < at(5)} == begun
        assert_fallback_that_replay_repeats(engine, tmp_path, shop_file)


def test_an_event_that_makes_the_core_raise_is_set_aside_and_may_be_sent_again(
    tmp_path, monkeypatch
):
    poison_the_core(monkeypatch, ZeroDivisionError("in the core"))
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1"), order("poison"), order("SO-2"))
        engine.start()
        wait_until(lambda: not engine.undecided)
        last = drain(engine)["receipts"][-1]
        assert (last["id"], last["reason"]) == ("new-poison", "internal_error")
        assert planned(engine) == {"SO-1", "SO-2"}
        assert not engine.snapshot().decisions[0]["fallback"]
        assert repeat(tmp_path, tiny_shop())[1] == [engine.snapshot().plan]
    with open_engine(tmp_path) as engine:
        assert engine.undecided == 0
        assert send(engine, order("poison")) == ["accepted"]


def test_a_core_that_raises_without_any_event_blames_none_and_stops(tmp_path, monkeypatch):
    monkeypatch.setattr(decider, "decide", lambda *_, past: 1 / 0)
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1"))
        engine.start()
        wait_until(lambda: not engine.alive)
        assert isinstance(engine.failure, ZeroDivisionError)
        assert engine.undecided == 1


@pytest.mark.parametrize("place", [0, 3, 8])
def test_an_event_that_kills_the_process_is_set_aside_alone(tmp_path, monkeypatch, place):
    poison_the_core(monkeypatch, Crash())
    names = [f"SO-{number}" for number in range(8)]
    with open_engine(tmp_path) as engine:
        send(engine, *map(order, [*names[:place], "poison", *names[place:]]))
    _, out = restart_until_decided(tmp_path)
    assert [r["id"] for r in out["receipts"] if r["status"] == "rejected"] == ["new-poison"]
    assert {row["order"] for row in out["plan"][0]["orders"]} == set(names)


def test_a_search_that_kills_the_process_costs_no_event(tmp_path):
    def die(*_):
        raise Crash

    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1"))
    deaths, out = restart_until_decided(tmp_path, complete=die)
    assert deaths == 3
    assert [receipt["status"] for receipt in out["receipts"]] == ["accepted"]
    assert out["decisions"][0]["fallback"]
    with open_engine(tmp_path) as engine:
        send(engine, {"type": "plan.requested"})
        engine.decide()
        assert not engine.snapshot().decisions[-1]["fallback"]


def test_a_message_that_kills_the_process_while_it_is_read_gets_a_receipt(tmp_path, monkeypatch):
    def die(*_):
        raise Crash

    with monkeypatch.context() as patch:
        patch.setattr(reception, "decode", die)
        for _ in range(3):
            with open_engine(tmp_path) as engine, pytest.raises(Crash):
                send(engine, order("SO-1"))
        with open_engine(tmp_path) as engine:
            assert send(engine, order("SO-1")) == ["rejected"]
    with open_engine(tmp_path) as engine:
        assert send(engine, order("SO-1")) == ["accepted"]


def test_an_event_that_makes_intake_raise_leaves_no_trace(tmp_path, monkeypatch):
    real = intake.admit

    def admit(item, *rest):
        receipt = real(item, *rest)
        return receipt if item.order != "poison" else 1 / 0

    with open_engine(tmp_path) as engine:
        with monkeypatch.context() as patch:
            patch.setattr(intake, "admit", admit)
            assert send(engine, order("poison"), order("SO-1")) == ["rejected", "accepted"]
        assert send(engine, order("poison")) == ["accepted"]


def test_a_full_disk_gives_no_receipt_and_loses_nothing(tmp_path):
    accepted = []
    with open_engine(tmp_path) as engine:
        # SQLite answers a full disk and this cap with the same error.
        engine._journal._database.connection.execute("PRAGMA max_page_count = 1")
        with pytest.raises(JournalError, match="full"):
            for number in range(1_000):
                engine.receive(json.dumps(order(f"SO-{number}")).encode(), None)
                accepted.append(f"SO-{number}")
        assert engine.outbox.size() == engine.undecided == len(accepted)
        engine.start()
        wait_until(lambda: not engine.alive)
        assert isinstance(engine.failure, JournalError)
        assert engine.snapshot().plan is None
    with open_engine(tmp_path) as engine:
        engine.decide()
        assert planned(engine) == set(accepted)
        assert send(engine, order(f"SO-{number}")) == ["accepted"]
