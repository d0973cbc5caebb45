"""Dates and times of day as people and ERPs write them. Day and month are never guessed."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Literal

DateOrder = Literal["day-first", "month-first"]

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d:])")
_NAMED = (
    re.compile(r"(?P<day>\d\d?)\.?[- ](?P<month>[a-z]{3,9})\.?[- ](?P<year>\d{4}|\d\d)(?![\d:])"),
    re.compile(r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})(?!\d)"),
)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)"
    r"(?:(?P<colon>:|(?<=\d\d))(?P<minute>\d\d)(?:(?P=colon)(?P<second>\d\d)(?:[.,]\d+)?)?)?"
    r" ?(?P<half>am|pm)? ?(?:z|utc|gmt|(?=[-+])|(?P<local>$))"
    r"(?:(?P<sign>[-+])(?P<hours>[01]\d)(?::?(?P<minutes>[0-5]\d))?)?"
)
_UNKNOWN = 'is not a date or time such as "2026-03-02" or "2026-03-02 14:00"'


def read_moment(text: str, order: DateOrder | None) -> date | datetime:
    """A date alone, or a date and time with its offset if it has one.

    The message of the `ValueError` reads on from the value.
    """
    text = " ".join(text.lower().split())
    (year, month, day), end = _read_date(text, order)
    try:
        found = date(year, month, day)
    except ValueError:
        raise ValueError(f"is not a day of the calendar (month {month}, day {day})") from None
    if end == len(text):
        return found
    since_midnight, zone = read_clock(text[end:].lstrip("t, "))
    return datetime.combine(found, time(), zone) + since_midnight


def read_clock(text: str) -> tuple[timedelta, tzinfo | None]:
    """The time since midnight, up to 24:00, and the offset if one is given."""
    match = _CLOCK.fullmatch(text.lower())
    if match is None or not (match["minute"] or match["half"]):
        raise ValueError('has no time of day such as "14:00" or "2:00 PM"')
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(f"has hour {hour} with AM or PM")
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        raise ValueError("has a time of day that does not exist")
    return timedelta(hours=hour, minutes=minute, seconds=second), _offset(match)


def infer_order(texts: Iterable[str]) -> DateOrder | None:
    """The one order of day and month that a table's dates prove, if they prove one."""
    matches = (_YEAR_LAST.match(text) for text in texts)
    proven = {
        _proven_order(int(match[1]), int(match[3]))
        for match in matches
        if match and match[2] != "." and len(match[4]) == 4
    } - {None}
    return proven.pop() if len(proven) == 1 else None


def _offset(match: re.Match[str]) -> tzinfo | None:
    if not match["sign"]:
        return UTC if match["local"] is None else None
    ahead = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return timezone(ahead if match["sign"] == "+" else -ahead)


def _read_date(text: str, order: DateOrder | None) -> tuple[tuple[int, int, int], int]:
    """Year, month and day at the start of the text, and where they end."""
    if match := _YEAR_FIRST.match(text):
        return (int(match[1]), int(match[3]), int(match[4])), match.end()
    if match := _COMPACT.match(text):
        return (int(match[1]), int(match[2]), int(match[3])), match.end()
    if match := _YEAR_LAST.match(text):
        return _year_last(match, order), match.end()
    if match := _NAMED[0].match(text) or _NAMED[1].match(text):
        for number, name in enumerate(_MONTHS, 1):
            if name.startswith(match["month"]):
                return (_year(match["year"]), number, int(match["day"])), match.end()
    raise ValueError(_UNKNOWN)


def _year_last(match: re.Match[str], order: DateOrder | None) -> tuple[int, int, int]:
    first, second = int(match[1]), int(match[3])
    if len(match[4]) == 2 and order is None:
        raise ValueError("could have its year first or last; use four digits, or set date_order")
    order = "day-first" if match[2] == "." else order or _proven_order(first, second)
    if order is None and first != second:
        raise ValueError(
            "could have its day or its month first; write year-month-day, "
            'or set date_order = "day-first" or "month-first" in the shop file'
        )
    month, day = (first, second) if order == "month-first" else (second, first)
    return _year(match[4]), month, day


def _proven_order(first: int, second: int) -> DateOrder | None:
    if first > 12:
        return "day-first"
    return "month-first" if second > 12 else None


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)
