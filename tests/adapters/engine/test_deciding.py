import threading
from datetime import datetime
from time import monotonic

import pytest

from shopwolf.adapters.engine import decider, search
from shopwolf.adapters.engine.backlog import LONGEST_GATHER, gathered_at
from shopwolf.adapters.engine.committer import Committer
from shopwolf.adapters.engine.observer import Observer
from shopwolf.config.errors import InputError
from shopwolf.config.parse import parse_shop
from shopwolf.solver import modes
from shopwolf.solver.model import Budget
from tests.support.engines import (
    ManualClock,
    drain,
    open_engine,
    order,
    planned,
    send,
    tiny_shop,
    wait_until,
)
from tests.support.shops import MONDAY, TINY_TOML, at


def seconds(stamp):
    return int(datetime.fromisoformat(stamp).timestamp())


class HeldSearch:
    """The real search, which starts only when the test lets it."""

    def __init__(self):
        self.began, self.go = threading.Event(), threading.Event()

    def __call__(self, *arguments):
        self.began.set()
        assert self.go.wait(60)
        return modes.complete(*arguments)


def test_an_order_yields_a_receipt_a_plan_queues_and_a_decision(tmp_path):
    with open_engine(tmp_path) as engine:
        assert send(engine, order("SO-1"), order("SO-2", product="Z")) == ["accepted", "rejected"]
        engine.decide()
        out = drain(engine)
        assert [receipt["id"] for receipt in out["receipts"]] == ["new-SO-1", "new-SO-2"]
        assert out["plan"] == [engine.snapshot().plan]
        assert [decision["events"] for decision in out["decisions"]] == [["new-SO-1"]]
        assert {queue["machine"] for queue in out["queue"]} == {"C1", "C2", "P1"}
        assert engine.outbox.size() == engine.undecided == 0


def test_an_empty_payload_gets_no_receipt(tmp_path):
    with open_engine(tmp_path) as engine:
        assert engine.receive(b"", "orders/inserted") == []
        assert engine.outbox.size() == 0


def test_messages_that_share_a_commit_are_answered_as_if_one_by_one(tmp_path):
    insertion = b'{"id": 1, "order": "SO-1", "product": "A", "quantity": 1}'
    messages = [(insertion, "orders/inserted")] * 2 + [(b"{", None)]
    with open_engine(tmp_path) as engine:
        receipts = engine.receive_all([*messages, (b'{"order": "SO-1"}', "orders/cancelled")])
        statuses = [receipt["status"] for receipt in receipts]
        assert statuses == ["accepted", "duplicate", "rejected", "accepted"]
        assert drain(engine)["receipts"] == receipts


def test_fifty_events_within_gather_are_one_decision(tmp_path):
    with open_engine(tmp_path, tiny_shop('[mqtt]\ngather = "1s"')) as engine:
        engine.start()
        for number in range(50):
            send(engine, order(f"SO-{number}"))
        wait_until(lambda: not engine.undecided)
        assert [len(decision["events"]) for decision in engine.snapshot().decisions] == [50]


def test_gathering_ends_at_a_gap_or_after_its_longest_wait():
    assert gathered_at(first=0, last=3, gather=1) == 4
    assert gathered_at(first=0, last=50, gather=1) == LONGEST_GATHER


def test_a_stream_without_gaps_still_gets_decisions(tmp_path):
    with open_engine(tmp_path, tiny_shop('[mqtt]\ngather = "0.05s"')) as engine:
        engine.start()
        names = iter(range(10_000))
        wait_until(lambda: send(engine, order(next(names))) and engine.snapshot().decisions)
        assert engine.snapshot().decisions[0]["mode"] == "complete"


def test_events_are_receipted_during_a_search_and_decided_after_it(tmp_path):
    search = HeldSearch()
    with open_engine(tmp_path, complete=search) as engine:
        engine.start()
        send(engine, order("first"))
        assert search.began.wait(60)
        assert send(engine, order("second")) == ["accepted"]
        assert engine.snapshot().plan is None
        search.go.set()
        wait_until(lambda: not engine.undecided)
        events = [decision["events"] for decision in engine.snapshot().decisions]
        assert events == [["new-first"], ["new-second"]]


def test_closing_abandons_a_search_and_never_counts_against_its_events(tmp_path):
    for _ in range(4):
        search = HeldSearch()
        with open_engine(tmp_path, complete=search) as engine:
            send(engine, order("SO-1"))
            engine.start()
            assert search.began.wait(60)
        search.go.set()
        assert engine.failure is None
    with open_engine(tmp_path) as engine:
        engine.decide()
        assert not engine.snapshot().decisions[0]["fallback"]


def test_the_cycle_ends_on_time_with_no_message(tmp_path):
    clock = ManualClock()
    with open_engine(tmp_path, tiny_shop('[policy]\nname = "paper"'), clock) as engine:
        engine.start()
        send(engine, order("long", quantity=30))
        wait_until(lambda: not engine.undecided)
        send(engine, order("small", due_in="300h"))
        wait_until(lambda: not engine.undecided)
        assert engine.snapshot().decisions[-1]["mode"] == "none"
        end = engine.snapshot().state.cycle.end
        clock.set(end - 2.6)
        wait_until(lambda: engine.snapshot().decisions[-1]["trigger"] == "cycle")
        assert end <= engine.snapshot().state.time <= end + 60


def test_a_plan_begins_after_the_time_that_its_search_may_take(tmp_path):
    with open_engine(tmp_path, tiny_shop(solver='time_limit = "30s"\neffort = 50')) as engine:
        send(engine, order("SO-1"))
        engine.decide()
        assert (
            min(seconds(op["start"]) for op in engine.snapshot().plan["operations"]) > MONDAY + 30
        )


def test_what_a_step_needs_after_its_search_comes_off_the_next_time_limit(tmp_path, monkeypatch):
    limits, lost = [], []

    def complete(problem, budget, seed, on_progress):
        limits.append(budget.time_limit)
        return modes.complete(problem, Budget(effort=50), seed)

    def slow_encode(*arguments, encode=Committer.encode):
        lost.append(100)
        return encode(*arguments)

    for module in (decider, search):
        monkeypatch.setattr(module, "monotonic", lambda: monotonic() + sum(lost))
    monkeypatch.setattr(Committer, "encode", slow_encode)
    shop_file = tiny_shop(solver='time_limit = "1000s"')
    with open_engine(tmp_path, shop_file, complete=complete) as engine:
        for event in (order("SO-1", quantity=9), {"type": "plan.requested"}):
            send(engine, event)
            engine.decide()
    assert limits == pytest.approx([1000, 900], abs=40)


def test_only_changed_queues_are_sent(tmp_path):
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1", quantity=20))
        engine.decide()
        drain(engine)
        send(engine, order("SO-2", product="B", due_in="2h"))
        engine.decide()
        assert {queue["machine"] for queue in drain(engine)["queue"]} == {"C2", "P1"}
        engine.republish()
        out = drain(engine)
        assert out["plan"] == [engine.snapshot().plan]
        assert len(out["queue"]) == 3


def test_a_reload_repairs_the_plan_and_clears_the_queue_of_a_removed_machine(tmp_path):
    without_c1 = TINY_TOML.replace('"C1", ', "").replace("C1 = 2, ", "")
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1", release=at(5)))
        engine.decide()
        drain(engine)
        engine.reload(parse_shop(f"{without_c1}[solver]\neffort = 50"))
        assert {op["machine"] for op in engine.snapshot().plan["operations"]} == {"C2", "P1"}
        cleared = [message for message in engine.outbox.read(0, 99) if not message.payload]
        assert [message.machine for message in cleared] == ["C1"]


def test_a_reload_that_would_orphan_an_undecided_order_is_refused(tmp_path):
    with open_engine(tmp_path) as engine:
        send(engine, order("SO-1", product="B"))
        with pytest.raises(InputError, match="SO-1"):
            engine.reload(parse_shop(TINY_TOML.partition("[products.B]")[0]))
        assert planned(engine) == {"SO-1"}
        assert send(engine, order("SO-2", product="B")) == ["accepted"]


def test_a_quote_changes_nothing(tmp_path):
    with open_engine(tmp_path) as engine:
        before = engine.snapshot()
        quote = engine.quote({"product": "A", "quantity": 1})
        assert seconds(quote["without_moving"]["finish"]) == at(3)
        assert engine.snapshot() is before
        assert engine.outbox.size() == 0


def test_a_failing_observer_stops_neither_the_engine_nor_the_next_observer(tmp_path):
    heard = []

    class Failing(Observer):
        def on_receipt(self, *_):
            raise RuntimeError

        on_step = on_receipt

    class Hearing(Observer):
        def on_receipt(self, event_type, receipt):
            heard.append((event_type, receipt["status"]))

        def on_step(self, step, seconds):
            heard.append(step.state.revision)

    with open_engine(tmp_path, observers=[Failing(), Hearing()]) as engine:
        send(engine, order("SO-1"), {"type": "anything"})
        engine.decide()
    assert heard == [("order.inserted", "accepted"), (None, "rejected"), 1]
