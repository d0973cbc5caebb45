"""Calendars as the shop file states them: weekly shifts, closed days and extra working days."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema, model_validator

from shopwolf.config import limits
from shopwolf.config.dates import read_clock, read_moment
from shopwolf.config.fields import Section
from shopwolf.config.times import DAY
from shopwolf.config.values import shown

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

FOREVER = 2**50

_REMEMBERED_DAYS = 10_000
_ANY_MONDAY = date(2024, 1, 1)


def _time_of_day(value: object) -> time:
    try:
        since_midnight, offset = read_clock(str(value).strip() if ":" in str(value) else "")
    except ValueError:
        raise ValueError(f'{shown(value)} is not a time of day such as "08:00"') from None
    if offset is not None:
        raise ValueError(f"{shown(value)} cannot have an offset: shifts follow the shop's timezone")
    return (datetime.combine(_ANY_MONDAY, time()) + since_midnight).time()


def _day(value: object) -> date:
    try:
        day = read_moment(str(value), None)
    except (OverflowError, ValueError):
        day = None
    if day is None or isinstance(day, datetime):
        raise ValueError(f"{shown(value)} is not a date such as 2026-12-25")
    if not limits.EARLIEST_YEAR <= day.year <= limits.LATEST_YEAR:
        raise ValueError(f"{day} is not in {limits.EARLIEST_YEAR} to {limits.LATEST_YEAR}")
    return day


def _weekday(name: str) -> int:
    for number, full in enumerate(WEEKDAYS):
        if len(name) > 1 and full.startswith(name):
            return number
    raise ValueError(f'{shown(name)} is not a weekday; write "mon-fri", "sat,sun" or "daily"')


def _weekdays(days: str) -> frozenset[int]:
    found: set[int] = set()
    for part in days.lower().replace("daily", "mon-sun").split(","):
        first, *rest = (
            _weekday(name.strip()) for name in re.split("[-\N{EN DASH}]", part, maxsplit=1)
        )
        length = ((rest or [first])[0] - first) % 7 + 1
        found.update((first + offset) % 7 for offset in range(length))
    return frozenset(found)


def _days(value: object) -> str:
    days = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    _weekdays(days)
    return days


TimeOfDay = Annotated[time, BeforeValidator(_time_of_day), WithJsonSchema({"type": "string"})]
Day = Annotated[date, BeforeValidator(_day)]
Days = Annotated[str, BeforeValidator(_days), WithJsonSchema({"type": ["string", "array"]})]


class Hours(Section):
    """Wall-clock hours. An end at or before the start lies on the next day."""

    start: TimeOfDay = Field(alias="from")
    end: TimeOfDay = Field(alias="to")

    def on(self, day: date, zone: tzinfo | None) -> tuple[datetime, datetime]:
        """When these hours start and end if they start on `day`."""
        last_day = day + timedelta(days=self.end <= self.start)
        return datetime.combine(day, self.start, zone), datetime.combine(last_day, self.end, zone)

    def __str__(self) -> str:
        return f"{self.start:%H:%M}-{self.end:%H:%M}"


class Shift(Hours):
    """Hours worked every week, on days such as "mon-thu" or "mon,wed,fri"."""

    days: Days

    @cached_property
    def weekdays(self) -> frozenset[int]:
        return _weekdays(self.days)

    def __str__(self) -> str:
        return f"shift {self.days} {super().__str__()}"


class ExtraShift(Hours):
    """Hours worked on one date, even a closed one."""

    day: Day = Field(alias="date")

    def __str__(self) -> str:
        return f"extra shift {self.day} {super().__str__()}"


class Calendar(Section):
    """When a machine is open. A shift belongs to the day on which it starts."""

    shifts: tuple[Shift, ...] = ()
    closed: Annotated[frozenset[Day], PlainSerializer(sorted, return_type=list[date])] = frozenset()
    extra: tuple[ExtraShift, ...] = ()

    @model_validator(mode="after")
    def _is_workable(self) -> Self:
        if not self.shifts:
            raise ValueError("has no open time: give it weekly `shifts`")
        if overlaps := list(dict.fromkeys(self._overlaps())):
            raise ValueError("; ".join(overlaps))
        return self

    def _overlaps(self) -> Iterator[str]:
        for offset in range(7):
            yield from self._overlaps_around(_ANY_MONDAY + timedelta(days=offset), weekly=True)
        for extra in self.extra:
            yield from self._overlaps_around(extra.day, weekly=False)

    def _overlaps_around(self, middle: date, weekly: bool) -> Iterator[str]:
        spans = [
            (*hours.on(day, None), hours)
            for day in (middle + timedelta(days=offset) for offset in (-1, 0, 1))
            for hours in (self._weekly(day) if weekly else self._worked(day))
        ]
        spans.sort(key=lambda span: span[:2])
        for (_, end, first), (start, _, second) in pairwise(spans):
            if start < end:
                yield " overlaps ".join(sorted(map(str, (first, second))))

    def _weekly(self, day: date) -> list[Hours]:
        return [shift for shift in self.shifts if day.weekday() in shift.weekdays]

    def _worked(self, day: date) -> list[Hours]:
        extras = [extra for extra in self.extra if extra.day == day]
        return [*extras, *([] if day in self.closed else self._weekly(day))]

    @cached_property
    def _known_days(self) -> dict[tuple[date, tzinfo], list[tuple[int, int]]]:
        return {}

    def open_on(self, day: date, zone: tzinfo) -> list[tuple[int, int]]:
        """The open spans that start on `day`, in order. Read only."""
        known = self._known_days
        if (spans := known.get((day, zone))) is None:
            if len(known) > _REMEMBERED_DAYS:
                known.clear()
            spans = known[day, zone] = self._spans_on(day, zone)
        return spans

    def _spans_on(self, day: date, zone: tzinfo) -> list[tuple[int, int]]:
        moments = (hours.on(day, zone) for hours in self._worked(day))
        spans = ((int(start.timestamp()), int(end.timestamp())) for start, end in moments)
        return sorted((start, end) for start, end in spans if start < end)


def longest_common_run(calendars: Iterable[Calendar]) -> int:
    """The longest unbroken seconds of an ordinary week in which all are open, or FOREVER."""
    monday = datetime.combine(_ANY_MONDAY, time())
    common = [(0, 14 * DAY)]
    for calendar in calendars:
        shifts = sorted(
            hours.on(day, None)
            for day in (_ANY_MONDAY + timedelta(days=offset) for offset in range(-1, 14))
            for hours in calendar._weekly(day)
        )
        own: list[tuple[int, int]] = []
        for shift in shifts:
            start, end = (int((moment - monday).total_seconds()) for moment in shift)
            own.append((own.pop()[0] if own and own[-1][1] == start else start, end))
        common = [(max(a, c), min(b, d)) for a, b in common for c, d in own if a < d and c < b]
    longest = max((end - start for start, end in common), default=0)
    return FOREVER if longest == 14 * DAY else longest
