"""A decision's sentence starts with what happened, and names the order or machine."""

from tests.daemon.driver import Driver, by_due_date, cancel, change, insert, started, when
from tests.support.shops import make_shop


def line(**policy):
    shop = Driver(make_shop({"cut": ["C"]}, {"A": {"C": 1}}, policy=policy), by_due_date)
    shop.send(0, *(insert(name, "A", due=when(50 + k)) for k, name in enumerate("abc")))
    return shop


def test_overdue_work_is_named_beside_the_event_that_pushes_it_on():
    shop = line(progress="reported")
    shop.send(0, started("a", "cut"))
    assert shop.send(1.2, change("c", due=when(90)))["why"] == (
        "c is due Thu 5 Mar 18:00. a is overdue on C. 2 operations start 12 min later."
    )


def test_a_missed_start_is_named_too():
    assert line(progress="reported").send(0.1, change("c", due=when(90)))["why"] == (
        "c is due Thu 5 Mar 18:00. a has not started on C. 3 operations start 6 min later."
    )


def test_an_order_that_is_due_on_a_day_is_not_said_to_be_due_on_the_next():
    why = line().send(0.5, change("c", due="2026-03-05"))["why"]
    assert why.startswith("c is due Thu 5 Mar. ")


def test_a_left_shift_that_finds_nothing_to_move_says_so():
    why = line(threshold=0.1).send(0.5, cancel("c"))["why"]
    assert why.startswith("c was cancelled. S = ")
    assert why.endswith("is above the threshold of 10 %, but no work can start earlier.")
