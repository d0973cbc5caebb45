import json

import pytest

from shopwolf.daemon import scheduler
from shopwolf.solver.objectives import movement
from tests.adapters.replay.logs import EVENTS, decisions, plans, run
from tests.support.engines import order, tiny_shop
from tests.support.shops import at


def test_events_of_one_time_are_one_disturbance_and_take_no_shop_time():
    _, turns, warnings = run(EVENTS)
    first = decisions(turns)[0]
    assert (first["events"], first["time"]) == (
        ["new-SO-1", "new-SO-2"],
        "2026-03-02T00:00:00+00:00",
    )
    assert turns[0].state.operations[0].start == at(0)
    assert warnings == []


def test_the_replay_goes_on_after_the_last_event_until_all_work_is_done():
    events = [order("long", quantity=30, time=at(0)), order("small", due_in=300, time=at(10))]
    replay, turns, _ = run(events, tiny_shop('[policy]\nname = "paper"'))
    steps = [(decision["trigger"], decision["mode"]) for decision in decisions(turns)]
    assert steps == [("start", "complete"), ("event", "none"), ("cycle", "complete")]
    assert turns[-1].state.time == at(90)
    assert replay.summary()["orders"]["finished"] == 2
    assert replay.progress == 1


def test_the_summary_counts_orders_that_have_left_the_plan():
    replay, _, _ = run(
        [
            order("late", due_in=1, priority=3, time=at(0)),
            order("late", due_in=1, priority=3, time=at(0)),
            order("punctual", due_in=3, time=at(10)),
            order("undated", time=at(20)),
            order("dropped", due_in=1, time=at(30)),
            {"type": "order.cancelled", "order": "dropped", "time": at(31)},
            {"type": "machine.down", "machine": "P1", "time": at(40)},
            order("blocked", due_in=5, time=at(41)),
            order("bad", product="Z", time=at(41)),
        ]
    )
    summary = replay.summary()
    counts = {"finished": 3, "cancelled": 1, "unfinished": 1, "with_due_date": 3, "late": 2}
    assert summary["orders"] == counts
    assert summary["events"] == {"accepted": 7, "duplicate": 1, "rejected": 1}
    assert summary["on_time_share"] == pytest.approx(1 / 3, abs=1e-6)
    assert (summary["tardiness_hours"], summary["max_late_hours"]) == (6, 2)
    assert replay.summary() == summary


def test_work_moved_is_that_of_operations_in_both_plans():
    replay, turns, _ = run(EVENTS, tiny_shop('[policy]\nname = "always"'))
    states = [turn.state.operations for turn in turns]
    moves = list(map(movement, states, states[1:]))
    moved = replay.summary()["moved"]
    assert moved["operations"] == sum(move.moved for move in moves) > 0
    assert moved["shift_hours"] == pytest.approx(sum(move.shift_hours for move in moves))
    assert moved["machine_changes"] == sum(move.machine_changes for move in moves)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"type": "order.ins', "not valid JSON"),
        ("[" * 100_000, "nested deeper"),
        (json.dumps({"note": "x" * 1_000_000}), "limit"),
        ("17", "must be a JSON object"),
        (json.dumps(order("untimed")), "time: is required"),
        (json.dumps(order("X", received="soon")), "received: "),
        (json.dumps(order("X", product="Z", time=at(1))), "product: "),
        ('{"type": "journal.step"}', "not as export wrote it"),
    ],
    ids=lambda value: value[:20],
)
def test_a_broken_line_is_reported_with_its_number_and_the_replay_goes_on(line, cause):
    replay, turns, warnings = run([*EVENTS[:2], "", line, *EVENTS[2:]])
    assert len(warnings) == 1
    assert warnings[0].startswith("line 4: ")
    assert cause in warnings[0]
    assert replay.summary()["events"]["rejected"] == 1
    assert plans(turns) == plans(run(EVENTS)[1])


def test_an_unsorted_log_is_sorted_with_one_warning():
    _, turns, warnings = run([EVENTS[4], EVENTS[0], EVENTS[3], EVENTS[2], EVENTS[1]])
    assert warnings == ["line 2: the log is not in the order of time, and was sorted"]
    assert plans(turns) == plans(run(EVENTS)[1])


def test_an_array_on_one_line_is_several_events():
    assert plans(run([EVENTS])[1]) == plans(run(EVENTS)[1])


def test_an_indented_array_is_a_log_and_a_broken_item_spoils_only_itself():
    lines = json.dumps(EVENTS, indent=2).splitlines()
    assert plans(run(lines)[1]) == plans(run(EVENTS)[1])
    lines[1:1] = ["{", '"type": "order.inserted" oops', "},"]
    _, turns, warnings = run(lines)
    assert plans(turns) == plans(run(EVENTS)[1])
    assert [warning.partition(":")[0] for warning in warnings] == ["line 2"]


def test_received_drives_the_clock_while_due_in_counts_from_time():
    _, turns, _ = run([order("SO-1", due_in=8, time=at(0), received=at(2))])
    assert (turns[0].state.time, turns[0].state.orders["SO-1"].due) == (at(2), at(8))


def test_an_event_that_makes_the_core_raise_is_set_aside(monkeypatch):
    real = scheduler.decide

    def decide(state, events, *more, **named):
        assert "new-SO-1" not in [event.id for event in events]
        return real(state, events, *more, **named)

    monkeypatch.setattr(scheduler, "decide", decide)
    _, turns, warnings = run([*EVENTS[:2], EVENTS[0] | {"time": at(1), "id": "again"}])
    assert [receipt["reason"] for receipt in turns[0].receipts] == [None, None, "internal_error"]
    assert warnings[0].startswith("line 1: set aside")
    assert set(turns[1].state.orders) == {"SO-1", "SO-2"}


def recorded(stamp, topic, payload):
    return {"tst": f"2026-03-02T{stamp}", "topic": topic, "qos": 1, "retain": 0, "payload": payload}


def test_a_mosquitto_recording_is_gathered_and_its_outgoing_messages_are_skipped():
    fields = {"product": "A", "quantity": 1}
    inserted = "shopwolf/tiny/orders/inserted"
    _, turns, warnings = run(
        [
            recorded("08:00:00.950000Z+0100", inserted, {"id": 1, "order": 1, **fields}),
            recorded("08:00:01.050000+0100", inserted, json.dumps({"id": 2, "order": 2, **fields})),
            recorded("08:00:01.100000+0100", "shopwolf/tiny/plan", {"big": "x" * 2_000_000}),
            recorded("08:00:01.200000+0100", inserted, None),
            recorded("08:00:01.900000+0100", inserted, {"id": 3, "order": 3, **fields}),
            recorded("08:00:02.000000+0100", "shopwolf/other/orders/inserted", fields),
        ]
    )
    assert [decision["events"] for decision in decisions(turns)][:2] == [[1, 2], [3]]
    assert turns[0].state.time == at(7) + 1
    assert [warning[:14] for warning in warnings] == ["line 6: topic:"]
