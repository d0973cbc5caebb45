"""What the board needs of the shop in order to draw plans on it and to count their load."""

from typing import Any

from shopwolf.adapters.plans.timeline import LONGEST_SHADED, closed_hours
from shopwolf.config.routes import Step
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY
from shopwolf.solver.availability import WorkingTime

# Working hours reach this far beyond the plan, so that panning and drafts find them too.
MARGIN = 28 * DAY


def shop_layout(shop: Shop) -> dict[str, Any]:
    """What changes only with the shop file."""
    return {
        "name": shop.name,
        "timezone": shop.timezone,
        "progress": shop.policy.progress,
        "stages": [{"name": stage.name, "machines": stage.machines} for stage in shop.stages],
        "resources": [
            {"name": name, "capacity": resource.capacity}
            for name, resource in shop.resources.items()
        ],
        "products": [
            {"name": name, "route": [_step(step) for step in route.steps]}
            for name, route in shop.routes.items()
        ],
    }


def _step(step: Step) -> dict[str, Any]:
    return {
        "step": step.name,
        "stage": step.stage.name,
        "machines": list(step.piece_times),
        "wait_seconds": step.wait,
        "family": step.family,
        "uses": step.uses,
        "setup_uses": step.setup_uses,
    }


def shop_hours(shop: Shop, start: int, end: int) -> dict[str, Any]:
    """When machines are closed and crews are there, around `start` to `end` in epoch seconds."""
    start, end = start - MARGIN, min(end + MARGIN, start + LONGEST_SHADED)
    return {
        "closed": [
            {"start": closes, "end": opens, "machines": machines}
            for (closes, opens), machines in closed_hours(shop, start, end).items()
        ],
        "shifts": [
            {
                "resource": name,
                "spans": WorkingTime(shop.calendars[calendar], shop.zone, start).spans(start, end),
            }
            for name, resource in shop.resources.items()
            if (calendar := resource.calendar)
        ],
    }
