import json

from shopwolf.adapters.journal.folder import JOURNAL_FILE
from shopwolf.adapters.replay.run import Replay
from tests.adapters.journal.test_format import run_sql
from tests.support.engines import (
    ManualClock,
    drain,
    exported,
    open_engine,
    order,
    planned,
    repeat,
    send,
    tiny_shop,
    wait_until,
)
from tests.support.shops import at


def replan(engine, name):
    send(engine, order(name), {"type": "plan.requested"})
    engine.decide()


def test_the_outbox_keeps_every_receipt_and_decision_but_only_the_newest_plan(tmp_path):
    with open_engine(tmp_path) as engine:
        for name in ("SO-1", "SO-2", "SO-3"):
            replan(engine, name)
        kinds = [message.kind for message in engine.outbox.read(0, 99)]
        out = drain(engine)
    assert (len(out["receipts"]), len(out["decisions"]), len(out["queue"])) == (6, 3, 3)
    assert [plan["revision"] for plan in out["plan"]] == [3]
    assert kinds.index("plan") == 2, "a newer plan must not lose the older one's place"


def test_the_late_ack_of_an_old_plan_does_not_settle_the_new_one(tmp_path):
    with open_engine(tmp_path) as engine:
        replan(engine, "SO-1")
        in_flight = engine.outbox.read(0, 99)
        replan(engine, "SO-2")
        for message in in_flight:
            engine.outbox.sent(message.id)
        engine.outbox.sweep()
        later = engine.outbox.read(in_flight[-1].id, 99)
        assert engine.outbox.size() == len(later)
    assert [json.loads(m.payload)["revision"] for m in later if m.kind == "plan"] == [2]


def test_ids_stay_text(tmp_path):
    names = ["'; DROP TABLE events; --", "007", "7", "订单/1", 'a"b\\c']
    with open_engine(tmp_path) as engine:
        assert set(send(engine, *map(order, names))) == {"accepted"}
    with open_engine(tmp_path) as engine:
        assert set(send(engine, *map(order, names))) == {"duplicate"}
        engine.decide()
        assert planned(engine) == set(names)
    assert {row["order"] for row in repeat(tmp_path, tiny_shop())[1][0]["orders"]} == set(names)


def test_old_history_is_forgotten_and_the_rest_still_replays_exactly(tmp_path):
    shop_file, clock, plans = tiny_shop('[journal]\nretention = "10d"'), ManualClock(), []
    with open_engine(tmp_path, shop_file, clock) as engine:
        for day in range(30):
            clock.set(at(24 * day))
            send(engine, order(f"SO-{day}", quantity=10), {"type": "unknown"})
            if day > 0:
                send(engine, {"type": "order.changed", "order": f"SO-{day - 1}", "priority": 2})
            engine.decide()
            plans.append(engine.snapshot().plan)
        engine.start()
        wait_until(lambda: not any('"new-SO-17"' in line for line in exported(tmp_path)))
        lines, (_, replayed) = exported(tmp_path), repeat(tmp_path, shop_file)
        assert run_sql(tmp_path / JOURNAL_FILE, "SELECT count(*) FROM refusals") == [(11,)]
        assert send(engine, order("SO-19", quantity=10), order("SO-2")) == ["duplicate", "accepted"]
    assert replayed[:11] == plans[19:]
    what_if = Replay(tiny_shop('[policy]\nname = "always"'), lines)
    assert {r["status"] for turn in what_if for r in turn.receipts} == {"accepted"}
