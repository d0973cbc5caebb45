from datetime import UTC, datetime
from random import Random
from zoneinfo import ZoneInfo

import pytest

from shopwolf.config.calendar import Calendar
from shopwolf.config.times import DAY, HOUR
from shopwolf.solver.availability import NEVER, Clocks, WorkingTime
from shopwolf.solver.model import Outage, Problem
from tests.support.shops import MONDAY, at, make_shop, shifts

BERLIN = ZoneInfo("Europe/Berlin")


def calendar(*hours, **more):
    listed = [{"days": days, "from": start, "to": end} for days, start, end in hours]
    return Calendar.model_validate({"shifts": listed, **more})


def test_two_hours_from_friday_afternoon_end_on_monday():
    week = calendar(("mon-thu", "08:00", "17:30"), ("fri", "08:00", "16:30"))
    assert WorkingTime(week, UTC, MONDAY).advance(at(4 * 24 + 15.5), 2 * HOUR) == at(7 * 24 + 9)


def test_a_closed_monday_puts_saturdays_order_on_tuesday():
    week = calendar(("mon-fri", "08:00", "17:00"), closed=["2026-03-09"])
    assert WorkingTime(week, UTC, MONDAY).next_open(at(5 * 24 + 10)) == at(8 * 24 + 8)


@pytest.mark.parametrize(("month", "day", "hours"), [(3, 28, 7), (10, 24, 9), (6, 1, 8)])
def test_a_night_shift_follows_the_clock_change(month, day, hours):
    noon = int(datetime(2026, month, day, 12, tzinfo=BERLIN).timestamp())
    nights = WorkingTime(calendar(("mon-sun", "22:00", "06:00")), BERLIN, noon)
    assert nights.between(noon, noon + DAY) == hours * HOUR


def test_there_is_no_horizon():
    mondays = WorkingTime(calendar(("mon", "08:00", "09:00")), UTC, MONDAY)
    assert mondays.advance(MONDAY, 521 * HOUR) == at(520 * 7 * 24 + 9)


@pytest.mark.parametrize("seed", range(20))
def test_working_time_agrees_with_counting_hours(seed):
    rng = Random(seed)
    breaks = [(start, start + rng.randint(1, 30)) for start in rng.sample(range(150), 3)]
    nights = calendar(("mon-fri", "22:00", "06:00"), ("mon-fri", "06:00", "09:00"))
    clock = WorkingTime(nights, UTC, MONDAY, [Outage(at(a), at(b)) for a, b in breaks])
    open_hours = [
        hour
        for hour in range(800)
        if ((hour - 22) % 24 < 8 and (hour - 22) // 24 % 7 < 5)
        or (6 <= hour % 24 < 9 and hour // 24 % 7 < 5)
        if not any(a <= hour < b for a, b in breaks)
    ]
    for _ in range(30):
        start, work = rng.randrange(200), rng.randint(1, 40)
        worked = [hour for hour in open_hours if hour >= start][:work]
        first, end = at(worked[0]), at(worked[-1] + 1)
        assert clock.next_open(at(start)) == first
        assert clock.advance(at(start), work * HOUR) == end
        assert clock.retreat(end, work * HOUR) == first
        assert clock.between(at(start), end) == work * HOUR
        assert sum(b - a for a, b in clock.spans(at(start), end)) == work * HOUR


def clock_with(machine, crew, **more):
    calendars = {"own": shifts(*machine), "crew": shifts(*crew)}
    settings = {"calendar": "own", "calendars": calendars, "resources": {"c": {"calendar": "crew"}}}
    shop = make_shop({"cut": ["C1"]}, {}, **settings)
    return Clocks(Problem(shop, (), MONDAY, MONDAY, **more)).of("C1", ("c",))


def test_open_time_is_the_common_hours_and_overtime_less_outages():
    more = {"overtime": {"C1": ((at(14), at(20)),)}, "outages": {"C1": (Outage(at(17), at(18)),)}}
    clock = clock_with(("daily", "08:00", "16:00"), ("daily", "06:00", "14:00"), **more)
    assert clock.spans(at(0), at(40)) == [(at(8), at(17)), (at(18), at(20)), (at(32), at(38))]
    assert clock.next_unbroken(at(9), 8 * HOUR) == at(9)
    assert clock.next_unbroken(at(15), 3 * HOUR) == clock.last_unbroken(at(50), 6 * HOUR) == at(32)
    assert clock.next_unbroken(at(9), 9 * HOUR) == NEVER


def test_without_common_hours_work_is_timed_for_never():
    clock = clock_with(("daily", "08:00", "16:00"), ("daily", "16:00", "08:00"))
    assert clock.next_open(MONDAY) == NEVER


def test_days_that_touch_are_one_unbroken_span():
    clock = clock_with(("daily", "00:00", "24:00"), ("mon-fri", "00:00", "24:00"))
    assert clock.next_unbroken(at(1), 5 * DAY) == at(7 * 24)
