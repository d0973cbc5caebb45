"""Holds each order's first forecast against what the floor made of it."""

from collections.abc import Mapping

from shopwolf.daemon.explain import forecasts
from shopwolf.daemon.scheduler import Turn
from shopwolf.daemon.state.experience import Forecast


class FirstForecasts:
    def __init__(self) -> None:
        self.by_order: dict[str, Forecast] = {}

    def watch(self, turn: Turn) -> None:
        if turn.step is not None:
            for name in turn.step.state.orders.keys() - self.by_order.keys():
                if (forecast := forecasts.Reader(turn.step.state).of(name)) is not None:
                    self.by_order[name] = forecast

    def held(self, finishes: Mapping[str, int]) -> float | None:
        """The share of finished orders that were done by their first safe finish."""
        known = finishes.keys() & self.by_order.keys()
        return (
            sum(finishes[o] <= self.by_order[o].safe for o in known) / len(known) if known else None
        )
