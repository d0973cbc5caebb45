"""First receipts: duplicates, conflicts, limits, and messages that state an order."""

import pytest

from shopwolf.config import limits
from shopwolf.config.parse import parse_shop
from shopwolf.daemon.admission import intake
from shopwolf.daemon.admission.ledger import MemoryLedger
from shopwolf.daemon.messages.events import STATED, dump_event
from shopwolf.daemon.messages.parsing import read_events
from tests.daemon.driver import (
    Driver,
    by_due_date,
    cancel,
    change,
    down,
    expedite,
    finished,
    insert,
    retract,
    up,
    when,
)
from tests.support.shops import TINY_TOML

ACCEPTED = ("accepted", None)
NO_CHANGE = ("duplicate", "no_change")
ORIGINAL = insert("a", "A", 10, due_in=50, id=1)


@pytest.fixture
def shop():
    driver = Driver(parse_shop(TINY_TOML).shop, by_due_date)
    driver.send(0, ORIGINAL)
    return driver


@pytest.mark.parametrize(
    ("message", "answer"),
    [
        (ORIGINAL, ("duplicate", "known_id")),
        (ORIGINAL | {"id": "1", "quantity": "10", "note": "again"}, ("duplicate", "known_id")),
        (ORIGINAL | {"quantity": 11}, ("rejected", "id_conflict")),
        (ORIGINAL | {"source": "erp", "order": "b"}, ACCEPTED),
        (ORIGINAL | {"id": None}, NO_CHANGE),
        (ORIGINAL | {"id": 2}, ("rejected", "order_exists")),
        (insert("a", "A", 11), ("rejected", "order_exists")),
        (insert("b", "AA"), ("rejected", "unknown_product")),
        (expedite("a", 50), NO_CHANGE),
        (expedite("a", 50, id=2), ACCEPTED),
        (expedite("b", 50), ("rejected", "unknown_order")),
        (change("a"), NO_CHANGE),
        (change("a", quantity=10, priority=1), NO_CHANGE),
        (up("C1"), NO_CHANGE),
        ({"type": "plan.requested"}, ACCEPTED),
    ],
)
def test_the_answer_to_a_second_event(shop, message, answer):
    shop.admit(1, message)
    assert shop.answer == answer


def test_the_original_insertion_does_not_undo_a_change(shop):
    shop.send(1, change("a", due=when(70)))
    shop.send(2, ORIGINAL | {"id": None})
    assert (shop.answer, shop.order("a")["due"]) == (NO_CHANGE, when(70))


def test_a_rejected_events_id_can_be_used_again(shop):
    shop.admit(1, insert("b", "nothing", id=2), insert("b", "A", id=2))
    assert shop.answer == ACCEPTED


def test_undecided_events_count(shop):
    events = shop.admit(1, insert("b", "A"), expedite("b", 9), cancel("b"), cancel("b"))
    assert [receipt["status"] for receipt in shop.receipts[1:]] == ["accepted"] * 3 + ["duplicate"]
    shop.decide(1, events)
    assert shop.order("b")["state"] == "cancelled"


def test_a_machine_can_break_down_twice_in_one_second(shop):
    assert len(shop.admit(1, down("C1"), down("C1"), up("C1"), down("C1"))) == 3


@pytest.mark.parametrize(
    ("message", "answer"),
    [
        (ORIGINAL | {"id": None}, NO_CHANGE),
        (insert("a", "B"), ("rejected", "order_exists")),
        (cancel("a"), ("rejected", "order_closed")),
        (expedite("a", 300), ("rejected", "order_closed")),
        (finished("a", "polish"), ACCEPTED),
    ],
)
def test_an_order_is_remembered_after_it_has_left_the_plan(shop, message, answer):
    shop.send(200, insert("next", "A"))
    assert "a" not in shop.state.orders
    shop.admit(201, message)
    assert shop.answer == answer


def test_an_open_order_outlives_its_ledger_entry(shop):
    shop.ledger = MemoryLedger()
    shop.send(1, insert("a", "A"), expedite("a", 40))
    assert [receipt["reason"] for receipt in shop.receipts[1:]] == ["order_exists", None]


@pytest.mark.parametrize(
    "message", [insert("b", "A"), expedite("a", 9), cancel("a"), down("C1"), finished("a", "cut")]
)
def test_an_event_that_was_set_aside_can_be_sent_again(shop, message):
    (event,) = shop.admit(1, message)
    intake.revoke(event, shop.ledger)
    shop.admit(1, message)
    assert shop.answer == ACCEPTED


@pytest.mark.parametrize(
    ("message", "reason", "field"),
    [
        (insert("b", "B", 10**9), "too_many_batches", "quantity"),
        (insert("b", "A", 10**9), "too_much_work", "quantity"),
        (change("a", quantity=10**9), "too_much_work", "quantity"),
        (insert("b", "A", 1001, batches=[1] * 1001), "invalid_field", "batches"),
        (insert("b", "A", due_in=10**7), "invalid_field", "due_in"),
        (insert("b", "A", due="9999-01-01"), "invalid_field", "due"),
        (insert("b", "A", release="2150-01-01"), "invalid_field", "release"),
        (down("C1", until=10**6), "invalid_field", "until"),
        (insert("b" * 1000, "A"), "invalid_field", "order"),
    ],
)
def test_an_event_past_a_limit_is_refused_by_field(shop, message, reason, field):
    shop.admit(1, message)
    assert shop.answer == ("rejected", reason)
    assert shop.receipts[-1]["message"].startswith(f"{field}: ")


def test_the_limit_on_open_operations_holds_for_undecided_orders_too(shop, monkeypatch):
    monkeypatch.setattr(limits, "OPEN_OPERATIONS", 10)
    shop.send(1, insert("b", "B", 10), insert("c", "B", 6), insert("d", "B", 6, id="d"))
    assert [(receipt["status"], receipt["reason"]) for receipt in shop.receipts[1:]] == [
        ("rejected", "too_many_operations"),
        ACCEPTED,
        ACCEPTED,
        ("rejected", "too_many_operations"),
    ]
    assert shop.receipts[-1]["id"] == "d"
    assert list(shop.state.orders) == ["a", "c"]


def test_an_orders_current_state_is_an_insertion_then_a_duplicate_or_a_change(shop):
    def state(hour, **fields):
        message = {"order": "MO/1", "product": "B", "quantity": 4, "due": when(90)} | fields
        shop.send(hour, message, default_type=STATED)
        return shop.answer, shop.order("MO/1")["quantity"], shop.order("MO/1")["due"]

    assert state(1) == (ACCEPTED, 4, when(90))
    assert state(2) == (NO_CHANGE, 4, when(90))
    assert state(3, quantity=6) == (ACCEPTED, 6, when(90))
    assert state(4) == (ACCEPTED, 4, when(90))
    assert state(5, due=False) == (ACCEPTED, 4, None)
    assert state(6, due=False) == (NO_CHANGE, 4, None)
    assert state(7, product="A") == (("rejected", "order_exists"), 4, None)


def test_a_stated_order_with_an_id_can_be_sent_again_and_journalled(shop):
    first = {"id": "m1", "order": "MO/1", "product": "B", "quantity": 4, "due": False}
    second = first | {"id": "m2", "quantity": 6}
    events = shop.admit(1, first, second, first, second, default_type=STATED)
    assert [receipt["reason"] for receipt in shop.receipts[1:]] == [
        None,
        None,
        "known_id",
        "known_id",
    ]
    dumped = [dump_event(event, shop.state.shop) for event in events]
    assert [event["type"] for event in dumped] == ["order.inserted", "order.changed"]
    assert read_events(dumped, shop.state.shop, None) == events


def test_what_only_a_retraction_needs_leaves_the_ledger_after_a_month(shop):
    entries = shop.ledger._entries
    sizes = []
    for day in range(1, 80):
        shop.send(24 * day, down("C2", until=24 * day + 1, id=f"stop {day}"))
        sizes.append(sum(not key.startswith(("event:", "plan-change:")) for key in entries))
    assert sizes[10] < sizes[40] == sizes[-1]
    shop.send(24 * 80, retract("stop 1"))
    assert shop.answer == ("rejected", "too_old")
