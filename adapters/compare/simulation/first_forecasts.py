"""Holds each order's first forecast against what the floor made of it."""

from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from shopwolf.daemon.explain import forecasts
from shopwolf.daemon.scheduler import Turn
from shopwolf.daemon.state.experience import Forecast


class Held(NamedTuple):
    """The shares of the finished orders that were done by each date."""

    expected: float
    safe: float


class FirstForecasts:
    def __init__(self) -> None:
        self.by_order: dict[str, Forecast] = {}

    def watch(self, turn: Turn) -> None:
        if turn.step is not None:
            reader = forecasts.Reader(turn.step.state)
            for name in turn.step.state.orders.keys() - self.by_order.keys():
                if (forecast := reader.of(name)) is not None:
                    self.by_order[name] = forecast

    def held(self, finishes: Mapping[str, int]) -> Held | None:
        pairs = [(finishes[name], one) for name, one in self.by_order.items() if name in finishes]
        if not pairs:
            return None
        return Held(
            fmean(finish <= forecast.expected for finish, forecast in pairs),
            fmean(finish <= forecast.safe for finish, forecast in pairs),
        )
