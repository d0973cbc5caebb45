"""Taking events back."""

import pytest

from shopwolf.config.shop import Shop
from tests.daemon.driver import (
    cancel,
    change,
    down,
    expedite,
    finished,
    insert,
    on_order,
    progressed,
    retract,
    rework,
    started,
    up,
    when,
    workshop,
)

ACCEPTED = ("accepted", None)


def three_orders(**policy):
    """C1 cuts a, b and c from 8 to 11, and W welds them from 9 to 12, each just in time."""
    shop = workshop(**policy)
    book = (insert(name, "P", 10, due=when(10.5 + k), id=name) for k, name in enumerate("abc"))
    shop.send(8, *book, started("a", "cut", machine="C1"))
    return shop


def shown(shop):
    orders = [{**order, "late_reason": None} for order in shop.plan["orders"]]
    return orders, shop.plan["operations"], shop.plan["outages"]


MISTAKES = [
    insert("rush", "P", 10, due=when(10)),
    expedite("c", 10),
    change("a", quantity=6, label="wrong"),
    change("b", quantity=30),
    cancel("b"),
    on_order("held", "a"),
    on_order("completed", "a"),
    on_order("pinned", "c", start=when(9)),
    on_order("pinned", "b", machine="C2"),
    started("c", "cut"),
    progressed("a", "cut", 1, scrap=2),
    finished("a", "cut", scrap=4),
    finished("c", "weld"),
    rework("a", "cut", 2),
    down("C1"),
    down("W", until=30),
]


@pytest.mark.parametrize("progress", ["clock", "reported"])
@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda event: event["type"])
def test_the_plan_returns_to_what_it_was(mistake, progress):
    shop = three_orders(progress=progress, remake=True)
    before = shown(shop)
    shop.send(8.25, mistake | {"id": "x"})
    assert shown(shop) != before
    shop.restart()
    shop.send(8.3, retract("x"))
    assert (shop.answer, shop.failures) == (ACCEPTED, [])
    assert shown(shop) == before


@pytest.mark.parametrize("mistake", MISTAKES, ids=lambda event: event["type"])
def test_an_event_can_be_taken_back_in_its_own_message(mistake):
    shop = three_orders()
    before = shown(shop)
    shop.send(8.25, mistake | {"id": "x"}, retract("x"))
    assert (shop.answer, shown(shop)) == (ACCEPTED, before)


def test_news_beside_a_retraction_is_decided_as_ever():
    shop = three_orders()
    shop.send(8.25, cancel("b", id="x"))
    decision = shop.send(8.3, retract("x"), down("C1", until=30))
    assert decision["rule"] == "repair_too_late"
    assert shop.times()["b", 1, "cut"][0] == "C2"


def test_an_order_that_a_wrong_scan_closed_is_open_again_days_after_it_left_the_plan():
    shop = three_orders(progress="reported")
    shop.send(8.2, finished("c", "weld", id="scan"))
    shop.send(11, finished("a", "weld"), finished("b", "weld"))
    shop.send(100, insert("d", "P"))
    assert "c" not in shop.state.orders
    shop.send(100, retract("scan"), change("c", label="back"))
    assert shop.order("c")["label"] == "back"
    assert (shop.order("c")["state"], shop.span("c", "cut")[0] >= 100) == ("planned", True)
    shop.send(100, change("c", priority=2))
    shop.send(100, finished("c", "weld"))
    assert [receipt["status"] for receipt in shop.receipts[-2:]] == ["accepted"] * 2


def test_work_that_a_wrong_start_had_ended_runs_again():
    shop = three_orders(progress="reported")
    shop.send(8.1, started("c", "cut", id="scan"))
    assert shop.span("a", "cut") == (8, 8.1)
    shop.send(9, started("b", "cut", machine="C1"))
    shop.send(9.1, retract("scan"))
    assert (shop.span("a", "cut"), shop.order("c")["state"]) == ((8, 9), "planned")


@pytest.mark.parametrize("target", ["start", "insertion"])
def test_a_job_runs_again_when_all_that_had_ended_it_is_taken_back(target):
    """The wrong start was there first, so the real one was over as soon as it was reported."""
    shop = workshop(progress="reported")
    shop.send(8, insert("a", "P", 10), insert("x", "P", 10, id="insertion"))
    shop.send(8.25, started("x", "cut", machine="C1", id="start"))
    shop.send(8.5, started("a", "cut", machine="C1", time=when(8)))
    assert shop.span("a", "cut") == (8, 8.25)
    shop.send(8.6, retract(target))
    assert (shop.span("a", "cut"), shop.span("a", "weld")) == ((8, 9), (9, 10))


def test_a_second_report_that_differs_says_how_to_make_it_count():
    shop = three_orders(progress="reported")
    shop.send(8.2, finished("a", "cut", id=1))
    shop.send(9, finished("a", "cut", id=2))
    assert "event.retracted" in shop.warnings
    shop.send(9, retract(1))
    assert shop.span("a", "cut") == (8, 9)


def test_later_changes_stay_when_an_earlier_one_is_taken_back():
    shop = three_orders()
    shop.send(8.1, change("c", priority=5, due=when(40), id=1))
    shop.send(8.2, change("c", due=when(50), quantity=20, id=2))
    shop.send(8.3, retract(1))
    values = [shop.order("c")[name] for name in ("priority", "due", "quantity")]
    assert values == [1, when(50), 20]
    shop.send(8.4, retract(2))
    assert (shop.order("c")["due"], shop.order("c")["quantity"]) == (when(12.5), 10)
    shop.send(8.5, change("c", priority=5))
    assert (shop.answer, shop.order("c")["priority"]) == (ACCEPTED, 5)


def test_a_machine_is_down_again_when_its_return_is_taken_back():
    shop = three_orders()
    shop.send(8.2, down("W"))
    shop.send(8.4, up("W", id="up"))
    shop.send(8.5, retract("up"))
    assert shop.plan["outages"] == [{"machine": "W", "start": when(8.2), "end": None}]
    assert shop.order("a")["state"] == "blocked"


def test_a_retraction_can_itself_be_retracted():
    shop = three_orders()
    shop.send(8.1, retract("c", id="r"))
    assert "c" not in shop.state.orders
    shop.send(8.2, retract("r"))
    assert shop.span("c", "weld") == (11, 12)
    shop.send(8.3, insert("c", "P"))
    assert shop.answer == ("rejected", "order_exists")


def test_an_insertion_that_is_taken_back_frees_the_name_but_not_the_id():
    shop = three_orders()
    shop.send(8.1, retract("c"), insert("c", "P", 10, due=when(12.5), id="c"))
    assert (shop.answer, "c" in shop.state.orders) == (("duplicate", "known_id"), False)
    shop.send(8.2, insert("c", "P", 3))
    assert shop.order("c")["quantity"] == 3


def test_the_advice_on_a_cancelled_order_works():
    shop = three_orders()
    shop.send(8.1, cancel("c", id="x"))
    shop.send(30, insert("d", "P"), insert("c", "P", 10, id="y"))
    assert "send event.retracted for its cancellation" in shop.receipts[-1]["message"]
    shop.send(30, retract("x"))
    assert shop.order("c")["state"] == "planned"


def test_a_later_event_that_rested_on_the_retracted_one_is_named():
    shop = three_orders(progress="reported")
    shop.send(8.1, change("a", quantity=15, id=1))
    shop.send(9, started("a", "cut", 2, id=2))
    assert "operation.started 2" in shop.send(9, retract(1))["why"]
    assert ("a", 2, "cut") not in shop.times()


@pytest.mark.parametrize(
    ("hour", "event", "answer"),
    [
        (9, retract("nothing"), ("rejected", "unknown_event")),
        (9, retract("x"), ("rejected", "unknown_event")),
        (9, retract("x", target_source="erp"), ACCEPTED),
        (9, retract("x", source="erp"), ACCEPTED),
        (9, retract("b", id=2), ("duplicate", "no_change")),
        (8.1 + 7 * 24, retract("x", source="erp"), ACCEPTED),
        (8.2 + 7 * 24, retract("x", source="erp"), ("rejected", "too_old")),
    ],
)
def test_which_events_can_be_named(hour, event, answer):
    shop = three_orders()
    shop.send(8.1, cancel("c", id="x", source="erp"), retract("b"))
    shop.send(hour, event)
    assert shop.answer == answer


def test_an_order_whose_product_has_gone_cannot_come_back():
    shop = three_orders()
    shop.send(8.1, cancel("c", id="x"))
    fields = shop.state.shop.model_dump(mode="json")
    shop.change_shop(30, Shop.model_validate(fields | {"products": {"Q": fields["products"]["P"]}}))
    shop.send(31, retract("x"))
    assert shop.answer == ("rejected", "shop_changed")


def test_a_real_start_that_a_wrong_scan_contradicts_counts_once_that_is_taken_back():
    shop = three_orders(progress="reported")
    shop.send(8.2, finished("c", "weld", id="scan"))
    shop.send(8.5, started("c", "cut", machine="C1", id="real"))
    assert "send event.retracted" in shop.warnings
    assert shop.span("a", "cut") == (8, 9)
    shop.send(8.6, retract("scan"))
    assert (shop.span("a", "cut"), shop.span("c", "cut")) == ((8, 8.5), (8.5, 9.5))


def test_a_decision_names_what_each_retraction_was_about_and_no_idle_event_as_news():
    shop = three_orders()
    shop.send(8.25, change("b", priority=2, id="x"))
    why = shop.send(8.3, retract("x"), change("c", priority=3), up("W", id="y"))["why"]
    assert why.startswith("Event x about b was taken back. c went from priority 1 to 3. ")
    assert "An event about W changed nothing" in why
