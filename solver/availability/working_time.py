"""Open time: calendars and overtime, less breakdowns, as far ahead as anyone asks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta, tzinfo
from functools import cached_property, reduce
from heapq import merge
from itertools import chain

from shopwolf.config.calendar import FOREVER, Calendar, longest_common_run
from shopwolf.solver.model import Outage

# Work that finds no hours is timed from here, thousands of years on.
NEVER = 2**37

_ONE_DAY = timedelta(days=1)

Span = tuple[int, int]


class WorkingTime:
    """Open time from `since` on, unrolled on demand. Earlier instants count as closed.

    It is open when `calendar` and each of `also` are, or in `overtime`, but not in an outage.
    Breakdowns with no known end are ignored: `lost_machines` are given no work.
    """

    def __init__(
        self,
        calendar: Calendar | None,
        zone: tzinfo,
        since: int,
        outages: Iterable[Outage] = (),
        also: Sequence[Calendar] = (),
        overtime: Iterable[Span] = (),
    ) -> None:
        pauses = sorted((start, end) for start, end in outages if end is not None and end > since)
        self._calendars = [*also] if calendar is None else [calendar, *also]
        self._zone, self._overtime = zone, sorted(overtime)
        self.always_open = not self._calendars and not pauses
        spans = self._common_spans(since)
        if self._overtime:
            spans = merge(spans, self._overtime)
        self._coming = _without(spans, pauses, since) if pauses else spans
        self._starts: list[int] = [since]
        self._ends: list[int] = [since]
        self._worked_by_end: list[int] = [0]

    def _common_spans(self, since: int) -> Iterator[Span]:
        if not self._calendars:
            return iter([(since, FOREVER)])
        last = date.max if len(self._calendars) == 1 or self._longest_run else self._last_extra_day
        each = (_calendar_spans(calendar, self._zone, since, last) for calendar in self._calendars)
        return chain(reduce(_common, each), [(NEVER, FOREVER)])

    @cached_property
    def _longest_run(self) -> int:
        return longest_common_run(self._calendars)

    @cached_property
    def _last_extra_day(self) -> date:
        """From this day on, no span is longer than an ordinary week's."""
        days = [extra.day for calendar in self._calendars for extra in calendar.extra]
        days += [datetime.fromtimestamp(end, self._zone).date() for _, end in self._overtime]
        return max(days, default=date.min) + 2 * _ONE_DAY

    def _unroll(self) -> None:
        """Take in the next span. One that touches the last lengthens it."""
        start, end = next(self._coming)
        last_end = self._ends[-1]
        if end <= (start := max(start, last_end)):
            return
        worked = self._worked_by_end[-1] + end - start
        if start == last_end and len(self._ends) > 1:
            self._ends[-1], self._worked_by_end[-1] = end, worked
        else:
            self._starts.append(start)
            self._ends.append(end)
            self._worked_by_end.append(worked)

    def _span_after(self, instant: int) -> int:
        ends = self._ends
        while (span := bisect_right(ends, instant, 1)) == len(ends):
            self._unroll()
        return span

    def worked(self, instant: int) -> int:
        """Open seconds from `since` to `instant`."""
        span = self._span_after(instant)
        into = instant - self._starts[span]
        return self._worked_by_end[span - 1] + (into if into > 0 else 0)

    def between(self, start: int, end: int) -> int:
        """Open seconds from `start` to `end`."""
        if self.always_open or start == end:
            return end - start
        span = bisect_right(self._starts, start) - 1
        if span > 0 and start < end <= self._ends[span]:
            return end - start
        return self.worked(end) - self.worked(start)

    def next_open(self, instant: int) -> int:
        """The first instant, from `instant` on, at which work can begin."""
        if self.always_open:
            return instant
        opens = self._starts[self._span_after(instant)]
        return instant if instant > opens else opens

    def advance(self, start: int, work: int) -> int:
        """When `work` seconds begun at `start` are done: at a shift's end, not the next opening."""
        if self.always_open or work == 0:
            return start + work
        span = self._span_after(start)
        if self._starts[span] <= start <= self._ends[span] - work:
            return start + work
        target = self.worked(start) + work
        while self._worked_by_end[-1] < target:
            self._unroll()
        span = bisect_left(self._worked_by_end, target)
        return self._ends[span] - (self._worked_by_end[span] - target)

    def takes(self, start: int, work: int, end: int) -> bool:
        """Whether `work` seconds can begin at `start`, and are then done just at `end`."""
        if self.always_open:
            return start + work == end
        span = bisect_right(self._starts, start) - 1
        if span > 0 and start + work <= self._ends[span]:
            return start + work == end
        return self.next_open(start) == start and self.advance(start, work) == end

    def retreat(self, end: int, work: int) -> int:
        """The latest instant at which `work` seconds can begin and be done by `end`."""
        if self.always_open or work == 0:
            return end - work
        target = max(0, self.worked(end) - work)
        span = bisect_right(self._worked_by_end, target)
        return self._ends[span] - (self._worked_by_end[span] - target)

    def next_unbroken(self, instant: int, work: int) -> int:
        """The first instant, from `instant` on, at which `work` seconds can run without a pause."""
        if self.always_open:
            return instant
        while True:
            start = self.next_open(instant)
            span = self._span_after(start)
            while self._ends[span] < start + work and span == len(self._ends) - 1:
                self._unroll()
            if start + work <= (instant := self._ends[span]):
                return start
            if work > self._longest_run and (
                datetime.fromtimestamp(instant, self._zone).date() > self._last_extra_day
            ):
                return NEVER

    def last_unbroken(self, end: int, work: int) -> int | None:
        """The latest instant at which `work` seconds can begin, and run unpaused by `end`."""
        if self.always_open:
            return end - work
        for span in range(self._span_after(end), 0, -1):
            if (start := min(end, self._ends[span]) - work) >= self._starts[span]:
                return start
        return None

    def spans(self, start: int, end: int) -> list[Span]:
        """The open spans within `start` to `end`."""
        last = self._span_after(end) + 1
        first = self._span_after(start)
        found = zip(self._starts[first:last], self._ends[first:last], strict=True)
        return [(max(a, start), min(b, end)) for a, b in found if a < end]


def _calendar_spans(calendar: Calendar, zone: tzinfo, since: int, last: date) -> Iterator[Span]:
    day = datetime.fromtimestamp(since, zone).date() - _ONE_DAY
    while day <= last:
        yield from calendar.open_on(day, zone)
        day += _ONE_DAY


def _common(these: Iterator[Span], those: Iterator[Span]) -> Iterator[Span]:
    this, that = next(these, None), next(those, None)
    while this and that:
        if (start := max(this[0], that[0])) < (end := min(this[1], that[1])):
            yield start, end
        if this[1] == end:
            this = next(these, None)
        else:
            that = next(those, None)


def _without(spans: Iterator[Span], pauses: list[Span], since: int) -> Iterator[Span]:
    for start, end in spans:
        start = max(start, since)
        for pause_start, pause_end in pauses:
            if pause_start < end and pause_end > start:
                yield start, max(start, pause_start)
                start = pause_end
        yield start, end
