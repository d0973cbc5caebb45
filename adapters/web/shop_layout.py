"""What the board needs of the shop in order to draw plans on it."""

from typing import Any

from shopwolf.adapters.plans.timeline import closed_hours
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY

# Closed hours reach this far beyond the plan, so that panning finds them too.
MARGIN = 14 * DAY


def shop_layout(shop: Shop, start: int, end: int) -> dict[str, Any]:
    """The shop's layout, and its closed hours from `start` to `end` in epoch seconds."""
    closed = closed_hours(shop, start - MARGIN, end + MARGIN)
    return {
        "shop": {
            "name": shop.name,
            "timezone": shop.timezone,
            "stages": [{"name": stage.name, "machines": stage.machines} for stage in shop.stages],
            "products": list(shop.products),
            "progress": shop.policy.progress,
        },
        "closed": [
            {"start": closes, "end": opens, "machines": machines}
            for (closes, opens), machines in closed.items()
        ],
    }
