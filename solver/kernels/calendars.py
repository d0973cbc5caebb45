"""Open hours in shop time, and the way between shop time and the wall clock."""

from typing import NamedTuple

from shopwolf.solver.kernels.arrays import WHOLE, Indices, Records, record, signed
from shopwolf.solver.kernels.compiling.compiler import inline, routine

NEVER = 2**50

# ALWAYS needs no look-up. SHOP is as open, but knows the breaks. WALL is SHOP on the wall clock.
ALWAYS, SHOP, WALL = range(3)

SPAN = record(opens=WHOLE, closes=WHOLE, wall_offset=WHOLE)


class Calendars(NamedTuple):
    """Each calendar's spans lie between one that ends at 0 and one that never ends."""

    spans: Records
    first_span: (
        Indices  # [calendar, instant >> grain]: the first that closes after that stretch began
    )
    grain: int
    nonstop: bool  # shop time is wall time


@inline
def _span_after(calendars: Calendars, calendar: int, instant: int) -> int:
    stretch = min(max(instant, 0) >> calendars.grain, calendars.first_span.shape[1] - 1)
    span = signed(calendars.first_span[calendar, stretch])
    while calendars.spans[span].closes <= instant:
        span += 1
    return span


@routine
def work_from(
    calendars: Calendars, calendar: int, earliest: int, work: int, pauses: bool
) -> tuple[int, int]:
    """The first start and its end."""
    if calendar == ALWAYS:
        return earliest, earliest + work
    spans, span = calendars.spans, _span_after(calendars, calendar, earliest)
    start = max(earliest, spans[span].opens)
    end = start + work
    while end > spans[span].closes:
        span += 1
        if pauses:
            end += spans[span].opens - spans[span - 1].closes
        else:
            start, end = spans[span].opens, spans[span].opens + work
    return start, end


@routine
def latest_start(calendars: Calendars, calendar: int, end: int, work: int, pauses: bool) -> int:
    """The last start from which the work is done by `end`."""
    if calendar == ALWAYS:
        return end - work
    spans, span = calendars.spans, _span_after(calendars, calendar, end - 1)
    start = end - work
    if end < spans[span].opens:
        start = spans[span].opens - work
    while start < spans[span].opens and spans[span].opens > -NEVER:
        span -= 1
        if pauses:
            start -= spans[span + 1].opens - spans[span].closes
        else:
            start = spans[span].closes - work
    return signed(start)


@inline
def wall_start(calendars: Calendars, instant: int) -> int:
    """At a break, the opening after it."""
    if calendars.nonstop:
        return instant
    return instant + signed(calendars.spans[_span_after(calendars, SHOP, instant)].wall_offset)


@inline
def wall_end(calendars: Calendars, instant: int) -> int:
    """At a break, the closing before it."""
    return wall_start(calendars, instant - 1) + 1


@routine
def after_lag(calendars: Calendars, instant: int, wall_lag: int) -> int:
    """The shop time that is so much later than an end, or if negative, earlier than a start."""
    if calendars.nonstop:
        return instant + wall_lag
    wall = wall_end(calendars, instant) if wall_lag > 0 else wall_start(calendars, instant)
    wall += wall_lag
    span = calendars.spans[_span_after(calendars, WALL, wall)]
    return signed(max(wall, span.opens) - span.wall_offset)
