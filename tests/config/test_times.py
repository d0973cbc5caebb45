from contextlib import suppress
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shopwolf.config.dates import infer_order
from shopwolf.config.times import HOUR, format_time, parse_duration, parse_time

BERLIN = ZoneInfo("Europe/Berlin")


def read(value, **more):
    return format_time(parse_time(value, BERLIN, **more), BERLIN)


@pytest.mark.parametrize(
    "value",
    [
        *("2026-03-02T14:00:00+01:00", "2026-03-02T13:00:00.999Z", "2026-03-02 18:30+0530"),
        *("2026-03-02 14:00:00", "2026/3/2 2 pm", "2026-03-02 13:00:00 UTC", "20260302T130000Z"),
        *("20260302140000", 20260302140000, "202603021400", "/Date(1772456400000)/"),
        *("/Date(1772456400000+0100)/", 1772456400, "1772456400", 1772456400.5, 1772456400000),
        *("02.03.2026 14:00", "2. 3. 2026, 14:00", "2 Mar 2026 14:00", "March 2, 2026 2:00 PM"),
        *("02-MAR-26 14:00", datetime(2026, 3, 2, 14, tzinfo=BERLIN)),
    ],
)
def test_every_form_of_a_time_gives_the_same_instant(value):
    assert read(value, end_of_day=True) == "2026-03-02T14:00:00+01:00"


@pytest.mark.parametrize("value", ["2026-03-29", "20260329", 20260329, "29.03.2026", "3/29/2026"])
def test_a_date_alone_is_its_start_or_as_a_due_date_its_end(value):
    assert read(value) == "2026-03-29T00:00:00+01:00"
    assert read(value, end_of_day=True) == "2026-03-30T00:00:00+02:00"


@pytest.mark.parametrize(
    ("value", "instant"),
    [
        ("3/25/2026 9:30 AM", "2026-03-25T09:30"),
        ("25/3/2026 12:05 AM", "2026-03-25T00:05"),
        ("3/3/2026 12:05 PM", "2026-03-03T12:05"),
        ("2026-03-02 24:00", "2026-03-03T00:00"),
    ],
)
def test_a_time_with_one_reading_needs_no_setting(value, instant):
    assert read(value).startswith(instant)


def test_the_setting_decides_day_and_month():
    assert read("03/02/2026", date_order="day-first").startswith("2026-02-03")
    assert read("03/02/26", date_order="month-first").startswith("2026-03-02")
    with pytest.raises(ValueError, match="month 25"):
        read("25/02/2026", date_order="month-first")


def test_a_column_proves_its_order_only_if_all_its_dates_agree():
    assert infer_order(["03/02/2026", "25/02/2026"]) == "day-first"
    assert infer_order(["03/02/2026", "25.02.2026"]) is None
    assert infer_order(["2/25/2026", "25/02/2026"]) is None


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("03/02/2026", "day or its month first"),
        ("25.03.26", "year first or last"),
        ("2026-02-30", "not a day of the calendar"),
        ("2026-10-25 02:30", "occurs twice"),
        ("2026-03-29 02:30", "does not exist"),
        ("2026-03-02 14:00 CET", "no time of day"),
        ("9999-12-31", "outside the years"),
        ("0001-01-01T00:00:00+01:00", "outside the years"),
        (46083, "neither a date"),
        (True, "not a date"),
        (float("nan"), "not a date"),
    ],
)
def test_a_doubtful_time_is_refused_with_its_cause(value, cause):
    with pytest.raises(ValueError, match=cause):
        read(value, end_of_day=True)


@pytest.mark.parametrize(
    "value",
    [1.5, "1.5", "90m", "90 min", "1h30m", "1.5 Hours", "PT1H30M", "P0Y0M0DT90M", "1:30:00"],
)
def test_every_form_of_a_duration_gives_the_same_seconds(value):
    assert parse_duration(value, HOUR) == 5400


def test_a_computed_fraction_does_not_round_up_by_a_second():
    assert parse_duration(0.1666666666666667, HOUR) == 600
    assert parse_duration("600.001s", HOUR) == 601


@pytest.mark.parametrize("value", [-1, True, "1:30", "P1M", "PT", "5 apples", 1e300, float("inf")])
def test_a_doubtful_duration_is_refused(value):
    with pytest.raises(ValueError):
        parse_duration(value, HOUR)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.text("0123456789-+/.: TZPMDHe", max_size=24) | st.floats() | st.integers())
def test_any_value_is_read_or_refused_as_a_value_error(value):
    with suppress(ValueError):
        assert read(read(value)) == read(value)
    with suppress(ValueError):
        assert parse_duration(value, HOUR) >= 0
