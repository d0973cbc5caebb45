"""When a machine works: its calendar, less its breakdowns, as far ahead as anyone asks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta, tzinfo

from shopwolf.config.calendar import Calendar
from shopwolf.config.shop import Shop
from shopwolf.solver.model import Outage, Problem

FOREVER = 2**50
_ONE_DAY = timedelta(days=1)


class WorkingTime:
    """Open time from `since` on, unrolled on demand. Earlier instants count as closed.

    Breakdowns with no known end are ignored: `lost_machines` are given no work.
    """

    def __init__(
        self, calendar: Calendar | None, zone: tzinfo, since: int, outages: Iterable[Outage] = ()
    ) -> None:
        pauses = sorted((start, end) for start, end in outages if end is not None and end > since)
        self.always_open = calendar is None and not pauses
        spans = _calendar_spans(calendar, zone, since)
        self._coming = _without(spans, pauses, since) if pauses else spans
        self._starts: list[int] = [since]
        self._ends: list[int] = [since]
        self._worked_by_end: list[int] = [0]

    def _unroll(self) -> None:
        start, end = next(self._coming)
        start = max(start, self._ends[-1])
        if start < end:
            self._starts.append(start)
            self._ends.append(end)
            self._worked_by_end.append(self._worked_by_end[-1] + end - start)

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
        return end - start if self.always_open else self.worked(end) - self.worked(start)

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

    def retreat(self, end: int, work: int) -> int:
        """The latest instant at which `work` seconds can begin and be done by `end`."""
        if self.always_open or work == 0:
            return end - work
        target = max(0, self.worked(end) - work)
        span = bisect_right(self._worked_by_end, target)
        return self._ends[span] - (self._worked_by_end[span] - target)

    def spans(self, start: int, end: int) -> list[tuple[int, int]]:
        """The open spans within `start` to `end`."""
        last = self._span_after(end) + 1
        first = self._span_after(start)
        found = zip(self._starts[first:last], self._ends[first:last], strict=True)
        return [(max(a, start), min(b, end)) for a, b in found if a < end]


def _calendar_spans(
    calendar: Calendar | None, zone: tzinfo, since: int
) -> Iterator[tuple[int, int]]:
    if calendar is None:
        yield since, FOREVER
        return
    day = datetime.fromtimestamp(since, zone).date() - _ONE_DAY
    while True:
        yield from calendar.open_on(day, zone)
        day += _ONE_DAY


def _without(
    spans: Iterator[tuple[int, int]], pauses: list[tuple[int, int]], since: int
) -> Iterator[tuple[int, int]]:
    for start, end in spans:
        start = max(start, since)
        for pause_start, pause_end in pauses:
            if pause_start < end and pause_end > start:
                yield start, max(start, pause_start)
                start = pause_end
        yield start, end


def shop_time(shop: Shop, since: int) -> WorkingTime:
    """Working time by the shop's default calendar."""
    return WorkingTime(shop.calendar_of(None), shop.zone, since)


def machine_clocks(
    shop: Shop, since: int, outages: Mapping[str, tuple[Outage, ...]]
) -> dict[str, WorkingTime]:
    """Each machine's working time. Those with one calendar and equal breakdowns share it."""
    shared: dict[tuple[int, tuple[Outage, ...]], WorkingTime] = {}
    clocks = {}
    for machine in shop.stage_of:
        calendar, own = shop.calendar_of(machine), outages.get(machine, ())
        key = id(calendar), own
        if key not in shared:
            shared[key] = WorkingTime(calendar, shop.zone, since, own)
        clocks[machine] = shared[key]
    return clocks


def clocks_of(problem: Problem) -> dict[str, WorkingTime]:
    """Each machine's working time from now, or from the earliest changeover under way."""
    changeovers = (op.changeover_start for op in problem.planned)
    since = min([problem.now, *(start for start in changeovers if start is not None)])
    return machine_clocks(problem.shop, since, problem.outages)


def lost_machines(problem: Problem) -> set[str]:
    """The machines that are down until further notice."""
    return {
        machine
        for machine, outages in problem.outages.items()
        if any(outage.end is None for outage in outages)
    }
