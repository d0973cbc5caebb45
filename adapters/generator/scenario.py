"""What kind of log to make."""

from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from shopwolf.config.shop import Shop

Kind = Literal["weekly", "steady"]


class Scenario(NamedTuple):
    """`load` is the share of its open time that the busiest machine needs for the orders.

    With a number of `orders` their sizes follow from the load; without, their number does. The
    default `start` is a fixed Monday, so that a seed always gives the same log. `every_event` adds
    the kinds of event that a floor and a planner send, and leaves the rest of the log as it is.
    """

    kind: Kind = "weekly"
    weeks: int = 4
    load: float = 0.85
    orders: int | None = None
    seed: int = 1
    start: int | None = None
    every_event: bool = False

    def week_start(self, shop: Shop, week: int) -> int:
        """When a week begins, counted from 0, at the same time of day after a clock change."""
        if self.start is None:
            first = datetime(2026, 3, 2, tzinfo=shop.zone)
        else:
            first = datetime.fromtimestamp(self.start, shop.zone)
        return int((first + timedelta(weeks=week)).timestamp())
