"""What a chart of a plan needs beside the plan: its span, and when the machines are closed."""

from datetime import datetime

from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY
from shopwolf.daemon.messages.documents import PlanDocument
from shopwolf.solver.availability import WorkingTime

Span = tuple[int, int]

# On a longer chart a night is thinner than a pixel, so there is nothing to draw.
LONGEST_SHADED = 1_000 * DAY


def instant(text: str) -> int:
    """An instant of a published document."""
    return int(datetime.fromisoformat(text).timestamp())


def plan_span(plan: PlanDocument) -> Span:
    """From the first changeover or start to the last end; the plan's own time if it is empty."""
    operations = plan["operations"]
    if not operations:
        return instant(plan["time"]), instant(plan["time"])
    return (
        min(instant(op["changeover_start"] or op["start"]) for op in operations),
        max(instant(op["end"]) for op in operations),
    )


def closed_hours(shop: Shop, start: int, end: int) -> dict[Span, list[str]]:
    """Every span in which a calendar is closed, with the machines that follow that calendar."""
    end = min(end, start + LONGEST_SHADED)
    by_calendar: dict[int, list[str]] = {}
    for machine in shop.stage_of:
        by_calendar.setdefault(id(shop.calendar_of(machine)), []).append(machine)
    closed: dict[Span, list[str]] = {}
    for machines in by_calendar.values():
        working = WorkingTime(shop.calendar_of(machines[0]), shop.zone, start)
        edges = [start, *(edge for span in working.spans(start, end) for edge in span), end]
        for closes, opens in zip(edges[::2], edges[1::2], strict=True):
            if closes < opens:
                closed.setdefault((closes, opens), []).extend(machines)
    return dict(sorted(closed.items()))
