"""The soak's audit finds each way of breaking the promise."""

from benchmarks.soak.audit import Audit, audit

EVENTS = [{"id": "a", "order": "A", "quantity": 1}, {"id": "b", "order": "A", "quantity": 2}]


def decision(revision, *events):
    return {"revision": revision, "events": list(events)}


def plan(revision, *quantities):
    orders = [{"order": "A", "quantity": pieces, "state": "planned"} for pieces in quantities]
    return {"revision": revision, "orders": orders}


SOUND = [decision(1, "a"), decision(2, "b")]


def test_a_message_heard_twice_is_no_fault():
    assert audit(EVENTS, SOUND * 2, [plan(1, 1), plan(2, 2)] * 2) == Audit(0, 0, 0, 0)


def test_each_fault_is_counted():
    assert audit(EVENTS, SOUND[:1], [plan(1, 1)]).lost == 1
    assert audit(EVENTS, [*SOUND, decision(3, "b")], []).doubled == 1
    assert audit(EVENTS, SOUND, [plan(1, 1, 1), plan(2, 1)]).wrong_plans == 2
    assert audit(EVENTS, SOUND, [plan(2, 2), plan(2, 2) | {"time": 1}]).forked_revisions == 1
