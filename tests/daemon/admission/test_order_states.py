"""An order's life, as an ERP states it."""

import pytest

from shopwolf.daemon.messages.events import STATED
from tests.daemon.driver import on_order, retract, workshop


def state(shop, status, modified=None, **more):
    """The receipt's reason or status, and the order's state in the plan."""
    message = {"order": "MO/1", "product": "P", "quantity": 10, "status": status} | more
    shop.send(8, message | {"modified": modified}, default_type=STATED)
    planned = "MO/1" in shop.state.orders and shop.order("MO/1")["state"]
    return shop.answer[1] or shop.answer[0], planned


@pytest.mark.parametrize(
    "life",
    [
        [
            ("open", 1, "accepted", "planned"),
            ("held", 2, "accepted", "held"),
            ("held", 2, "no_change", "held"),
            ("open", 1, "outdated", "held"),
            ("open", 3, "accepted", "planned"),
            ("done", 4, "accepted", "finished"),
            ("done", 4, "no_change", "finished"),
            ("open", 4, "outdated", "finished"),
            ("open", 5, "order_closed", "finished"),
        ],
        [("held", None, "accepted", "held"), ("cancelled", None, "accepted", "cancelled")],
        [("done", None, "skipped", False), ("open", None, "outdated", False)],
        [("cancelled", 2, "skipped", False), ("open", 3, "accepted", "planned")],
    ],
)
def test_messages_that_come_in_turn_late_or_twice(life):
    shop = workshop()
    for status, modified, *outcome in life:
        assert list(state(shop, status, modified)) == outcome


def test_a_planners_hold_outlasts_the_senders_changes():
    shop = workshop()
    state(shop, "open")
    shop.send(8, on_order("held", "MO/1"))
    assert state(shop, "open", quantity=6, label="MO/1-001") == ("accepted", "held")
    assert (shop.order("MO/1")["quantity"], shop.order("MO/1")["label"]) == (6, "MO/1-001")


def test_a_stop_with_an_id_can_be_sent_again_and_taken_back():
    shop = workshop()
    state(shop, "open", id=1)
    assert state(shop, "held", id=2, quantity=6) == ("accepted", "held")
    assert state(shop, "held", id=2, quantity=6) == ("known_id", "held")
    shop.send(8, retract(2))
    assert (shop.order("MO/1")["state"], shop.order("MO/1")["quantity"]) == ("planned", 10)


def test_an_order_keeps_its_first_route_and_the_receipt_says_so():
    shop = workshop()
    state(shop, "open", route=[{"stage": "weld", "time": "6m"}])
    assert state(shop, "open", route=[{"stage": "weld", "time": "360s"}])[0] == "no_change"
    assert shop.warnings == ""
    state(shop, "open", route=[{"stage": "cut", "time": "6m"}])
    assert "keeps the route" in shop.warnings
