"""Why an order is late, from one revision to the next."""

from tests.daemon.driver import Driver, by_due_date, down, insert, up, when
from tests.support.shops import make_shop

DAYS = {
    "calendar": "days",
    "calendars": {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "17:00"}]}},
}


def line(**settings):
    products = {"A": {"C": 1, "P": 1}, "long": {"C": 20}}
    return Driver(make_shop({"cut": ["C"], "polish": ["P"]}, products, **settings), by_due_date)


def reason(shop, name):
    found = shop.order(name)["late_reason"]
    return found["cause"], found["machine"], found["behind"]


def test_an_order_that_was_blocked_is_late_by_the_breakdown_not_by_what_ran_meanwhile():
    shop = line()
    shop.send(0, down("P"), insert("a", "A", due=when(5)), insert("other", "long"))
    shop.send(30, up("P"))
    assert reason(shop, "a") == ("breakdown", "P", [])
    assert "30.0 h" in shop.order("a")["late_reason"]["why"]


def test_a_wait_behind_an_order_that_has_left_the_plan_is_still_named():
    shop = line(policy={"name": "paper"})
    shop.send(0, insert("first", "long"))
    shop.send(1, insert("a", "A", due=when(10)))
    shop.run_until(20)
    assert "first" not in shop.state.orders
    assert reason(shop, "a") == ("queue", "C", ["first"])
    shop.send(20.5, insert("next", "A"))
    assert reason(shop, "a") == ("queue", "C", ["first"])


def test_a_long_wait_says_how_little_of_it_is_too_much():
    shop = line()
    shop.send(0, insert("first", "long", due=when(20)), insert("a", "A", due=when(21)))
    assert shop.order("a")["late_reason"]["why"] == (
        "It waits 20.0 h at C behind first. Its due date allows for all but 1.0 h of that time."
    )


def test_a_queue_names_the_machine_whose_breakdown_feeds_it():
    shop = Driver(make_shop({"cut": ["C1", "C2"]}, {"A": {"cut": 2}}), by_due_date)
    shop.send(0, down("C2"), insert("a", "A", due=when(2)), insert("b", "A", due=when(3)))
    assert shop.order("b")["late_reason"]["why"] == (
        "It waits 2.0 h at C1 behind a. It could use C2, but for a breakdown."
    )


def test_work_that_the_floor_does_not_begin_is_not_blamed_on_closed_hours():
    shop = line(policy={"progress": "reported"}, **DAYS)
    shop.send(8, insert("a", "A", due=when(16)))
    shop.run_until()
    assert reason(shop, "a") == ("delay", "C", [])
