"""Shifts, changeovers and transport, as the daemon meets them."""

import pytest

from tests.daemon.driver import Driver, by_due_date, cancel, insert, outcome, when
from tests.support.shops import make_shop

FRIDAY, SATURDAY, NEXT_MONDAY = 4 * 24, 5 * 24, 7 * 24


def shifts(*rows, **more):
    return {
        "shifts": [{"days": days, "from": start, "to": end} for days, start, end in rows]
    } | more


def one_machine(calendar, **more):
    calendars = {"calendar": "usual", "calendars": {"usual": calendar}}
    return Driver(make_shop({"mill": ["M"]}, {"A": {"M": 1}}, **calendars, **more))


DAILY = shifts(("mon-sun", "08:00", "17:00"))


def test_work_pauses_overnight_and_keeps_its_machine():
    shop = one_machine(DAILY)
    shop.send(8, insert("a", "A", 12))
    shop.send(18, insert("rush", "A", due_in=1))
    assert (shop.span("a", "mill"), shop.span("rush", "mill")) == ((8, 35), (35, 36))


def test_work_begun_on_friday_ends_on_monday():
    shop = one_machine(shifts(("mon-thu", "08:00", "17:30"), ("fri", "08:00", "16:30")))
    shop.send(FRIDAY + 15.5, insert("a", "A", 2))
    assert shop.span("a", "mill") == (FRIDAY + 15.5, NEXT_MONDAY + 9)


def test_an_order_of_saturday_starts_after_a_closed_monday():
    shop = one_machine(shifts(("mon-fri", "08:00", "17:00"), closed=["2026-03-09"]))
    shop.send(SATURDAY + 10, insert("a", "A"))
    assert shop.span("a", "mill")[0] == NEXT_MONDAY + 24 + 8


@pytest.mark.parametrize(
    ("day", "work", "end"),
    [(26, 7, "2026-03-29T06:00:00+02:00"), (236, 9, "2026-10-25T06:00:00+01:00")],
)
def test_a_night_shift_follows_the_clock_change(day, work, end):
    shop = one_machine(shifts(("mon-sun", "22:00", "06:00")), timezone="Europe/Berlin")
    shop.send(day * 24 + 12, insert("a", "A", work))
    assert shop.order("a")["finish"] == end


def test_work_that_fills_the_shift_ends_with_it():
    shop = one_machine(DAILY)
    shop.send(8, insert("a", "A", 9))
    assert shop.span("a", "mill") == (8, 17)


def two_shifts():
    calendars = {
        "early": shifts(("mon-sun", "06:00", "14:00")),
        "late": shifts(("mon-sun", "14:00", "22:00")),
    }
    machines = {"E": {"calendar": "early"}, "L": {"calendar": "late"}}
    return Driver(
        make_shop({"mill": ["E", "L"]}, {"A": {"mill": 10}}, calendars=calendars, machines=machines)
    )


def test_parallel_machines_on_different_shifts_both_get_work():
    shop = two_shifts()
    shop.send(0, insert("a", "A"), insert("b", "A"))
    assert sorted(shop.times().values()) == [("E", 6, 32), ("L", 14, 40)]


def test_without_a_shop_calendar_t_is_the_mean_over_the_machines():
    shop = two_shifts()
    shop.send(0, insert("a", "A"), insert("b", "A"))
    assert shop.send(24, insert("c", "A"))["remaining_hours"] == (8 + 2) / 2


def test_s_counts_working_time():
    shop = one_machine(DAILY)
    shop.send(8, insert("a", "A", 18))
    decision = shop.send(16, insert("b", "A", 5, due=when(35)))
    assert decision["remaining_hours"] == 10
    assert decision["terms"][0]["level"] == "severe"
    assert decision["s"] == pytest.approx(2 * (1 + 1 / 19) * 5 / 10)


def test_s_is_finite_with_no_working_time_left():
    shop = one_machine(DAILY, policy={"max_cycle": 14})
    shop.send(8, insert("a", "A", 18))
    decision = shop.send(20, insert("b", "A"))
    assert (decision["remaining_hours"], decision["s"]) == (0, 60)


def test_a_batch_does_not_wait_for_a_stage_that_it_skips():
    stages = {"cut": ["C"], "harden": ["H"], "polish": ["P"]}
    shop = Driver(make_shop(stages, {"hard": {"H": 50}, "soft": {"C": 1, "P": 1}}))
    shop.send(0, insert("h", "hard"), insert("s", "soft", due_in=2))
    assert shop.span("s", "polish") == (1, 2)


def families(**policy):
    rules = [("A", "B", 1), ("B", "C", 1), ("A", "C", 9)]
    changeovers = [{"at": "M", "from": a, "to": b, "time": time} for a, b, time in rules]
    products = {name: {"M": 2} for name in "ABC"}
    return Driver(
        make_shop({"mill": ["M"]}, products, changeovers=changeovers, policy=policy), by_due_date
    )


def test_cancelling_the_family_in_between_repairs_the_changeover():
    shop = families()
    shop.send(0, *(insert(name, name, due=when(90 + k)) for k, name in enumerate("ABC")))
    assert shop.span("C", "mill") == (6, 8)
    decision = shop.send(1, cancel("B"))
    assert outcome(decision) == ("event", "repair", "plan_infeasible")
    assert decision["s"] < 1
    assert shop.span("C", "mill") == (11, 13)


def test_a_machine_remembers_its_family_after_the_order_has_left():
    shop = families()
    shop.send(0, insert("first", "A"))
    shop.restart()
    shop.send(50, insert("second", "C"))
    (operation,) = shop.plan["operations"]
    assert (operation["changeover_start"], operation["start"]) == (when(50), when(59))
