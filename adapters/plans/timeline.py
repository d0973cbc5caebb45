"""What a chart of a plan needs beside the plan: its span, and when the machines are closed."""

from collections.abc import Mapping
from datetime import datetime

from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY
from shopwolf.daemon.messages.documents import PlanDocument
from shopwolf.solver.availability import WorkingTime, machine_clocks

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


def overtime_of(plan: PlanDocument) -> dict[str, tuple[Span, ...]]:
    spans: dict[str, tuple[Span, ...]] = {}
    for extra in plan.get("overtime", []):
        span = instant(extra["start"]), instant(extra["end"])
        spans[extra["machine"]] = (*spans.get(extra["machine"], ()), span)
    return spans


def closed_hours(
    shop: Shop, start: int, end: int, overtime: Mapping[str, tuple[Span, ...]] | None = None
) -> dict[Span, list[str]]:
    """Every span in which machines are off shift, with those machines."""
    end = min(end, start + LONGEST_SHADED)
    alike: dict[WorkingTime, list[str]] = {}
    for machine, working in machine_clocks(shop, start, {}, overtime).items():
        alike.setdefault(working, []).append(machine)
    closed: dict[Span, list[str]] = {}
    for working, machines in alike.items():
        edges = [start, *(edge for span in working.spans(start, end) for edge in span), end]
        for closes, opens in zip(edges[::2], edges[1::2], strict=True):
            if closes < opens:
                closed.setdefault((closes, opens), []).extend(machines)
    return dict(sorted(closed.items()))
