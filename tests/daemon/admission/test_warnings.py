"""Nothing that is accepted is dropped in silence."""

import pytest

from shopwolf.daemon.messages.events import dump_event
from shopwolf.daemon.messages.parsing import read_events
from tests.daemon.driver import change, down, finished, insert, up, when, workshop

YEAR = 365 * 24


@pytest.fixture
def shop():
    driver = workshop()
    driver.send(8, insert("a", "P", 10, due=when(20)))
    return driver


@pytest.mark.parametrize(
    ("message", "warning"),
    [
        (insert("b", "P", due_date="2026-03-03"), "due_date: is no field of order.inserted"),
        (change("a", qty=5), "did you mean 'quantity'?"),
        (down("C1", untill=when(10)), "did you mean 'until'?"),
        (change("a"), "this changes nothing"),
        (up("C1"), "already up"),
        (insert("b", "P", customer={"id": 7}), "customer: must be text"),
        (insert("b", "P", route="R-100"), "route: must be a list of steps, so it was ignored"),
        (finished("a", "cut", done=True), "done: true is not a number, so it was ignored"),
        (change("a", due_in=2, time=when(9 + YEAR)), "365 days ahead of the daemon's clock"),
        (change("a", due_in=2, time=when(9 + YEAR)), f"is due {when(11 + YEAR)}"),
        (finished("a", "cut", time=when(-60)), "3 days behind"),
        (change("a", due=when(30)) | {"type": "order.expedited"}, "due later"),
    ],
)
def test_an_event_is_accepted_with_a_warning(shop, message, warning):
    shop.send(9, message | {"id": 1})
    assert shop.answer == ("accepted", None)
    assert warning in shop.warnings


def test_an_ordinary_receipt_names_its_order_and_source_and_has_no_warning(shop):
    shop.send(9, finished("a", "cut", source="mes", time=when(8.9), note=None))
    receipt = shop.receipts[-1]
    assert (receipt["order"], receipt["source"], receipt["warnings"]) == ("a", "mes", [])
    shop.send(9, insert("b", "P", "many"))
    assert shop.receipts[-1]["order"] == "b"


def test_a_change_with_nothing_known_in_it_is_warned_of_without_an_id_too(shop):
    shop.send(9, change("a", qty=5))
    assert (shop.answer[0], "'quantity'" in shop.warnings) == ("duplicate", True)


def test_a_second_report_is_held_against_a_first_that_is_not_yet_decided(shop):
    shop.admit(9, finished("a", "cut", done=10, id=1), finished("a", "cut", scrap=2, id=2))
    assert "that stands" in shop.warnings


def test_warnings_are_bounded_and_outlive_the_journal(shop):
    events = shop.admit(9, insert("b", "P", **{f"{k}\ud800" * 500: 1 for k in range(500)}))
    assert len(shop.receipts[-1]["warnings"]) == 10
    assert read_events(dump_event(events[0], shop.state.shop), shop.state.shop, None) == events


@pytest.mark.parametrize("kind", ["order.cancelled.v1", "com.example.order.cancelled.v2beta1"])
def test_a_cloudevents_type_may_carry_a_version(shop, kind):
    shop.send(
        9, {"specversion": "1.0", "id": 1, "source": "erp", "type": kind, "data": {"order": "a"}}
    )
    assert (shop.order("a")["state"], shop.warnings) == ("cancelled", "")
