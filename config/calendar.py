"""Calendars as the shop file states them: weekly shifts, closed days and extra working days."""

from datetime import date, datetime, time, timedelta, tzinfo
from functools import cached_property

from pydantic import Field

from shopwolf.config.fields import Section

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Hours(Section):
    """Wall-clock hours. An end at or before the start lies on the next day."""

    start: time = Field(alias="from")
    end: time = Field(alias="to")

    def on(self, day: date, zone: tzinfo) -> tuple[int, int]:
        """The instants at which these hours start and end when they start on `day`."""
        last_day = day + timedelta(days=self.end <= self.start)
        return (
            int(datetime.combine(day, self.start, zone).timestamp()),
            int(datetime.combine(last_day, self.end, zone).timestamp()),
        )


class Shift(Hours):
    """Hours worked every week, on days such as "mon-thu" or "mon,wed,fri"."""

    days: str

    @cached_property
    def weekdays(self) -> frozenset[int]:
        found: set[int] = set()
        for part in self.days.lower().split(","):
            first, _, last = (name.strip() for name in part.partition("-"))
            begin = WEEKDAYS.index(first)
            length = (WEEKDAYS.index(last or first) - begin) % 7 + 1
            found.update((begin + offset) % 7 for offset in range(length))
        return frozenset(found)


class ExtraShift(Hours):
    """Hours worked on one date, even a closed one."""

    day: date = Field(alias="date")


class Calendar(Section):
    """When a machine is open. A shift belongs to the day on which it starts."""

    shifts: tuple[Shift, ...] = Field(min_length=1)
    closed: frozenset[date] = frozenset()
    extra: tuple[ExtraShift, ...] = ()

    def open_on(self, day: date, zone: tzinfo) -> list[tuple[int, int]]:
        """The open spans that start on `day`, in order."""
        worked: list[Hours] = [extra for extra in self.extra if extra.day == day]
        if day not in self.closed:
            worked += [shift for shift in self.shifts if day.weekday() in shift.weekdays]
        spans = (hours.on(day, zone) for hours in worked)
        return sorted((start, end) for start, end in spans if start < end)
