"""What the floor's reports have taught, and the forecasts that rest on it."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Timings(NamedTuple):
    """The latest runs of one step of one product.

    listed: a digest of the step's times in the shop file. With other times, the runs are void.
    ratios: the logarithms of actual over listed time, in thousandths, oldest first.
    factor: actual over listed time if the runs differ steadily, and otherwise None.
    """

    listed: int
    ratios: tuple[int, ...] = ()
    factor: float | None = None


class Forecast(NamedTuple):
    expected: int
    safe: int
    chance: float | None


class FirstForecast(NamedTuple):
    """An order's first forecast: it holds with a margin of m if the order ends by
    `base` + m x `reach`, in working time. Margins are learned from how these turn out."""

    base: int
    reach: int


class Experience(NamedTuple):
    """ratios:    as in `Timings`, of the latest runs of any step.
    steps:     by product and step.
    forecasts: by order, as of the latest revision. An order that has none ends as planned.
    first:     of the orders that are still open.
    margins:   what the latest finished orders would have needed, in thousandths.
    """

    ratios: tuple[int, ...] = ()
    steps: Mapping[tuple[str, str], Timings] = {}
    forecasts: Mapping[str, Forecast] = {}
    first: Mapping[str, FirstForecast] = {}
    margins: tuple[int, ...] = ()


def dump(experience: Experience) -> dict[str, Any]:
    return experience._asdict() | {"steps": list(experience.steps.items())}


def load(data: dict[str, Any] | None) -> Experience:
    """What `dump` was given. A state of journal format 1 has no experience."""
    if data is None:
        return Experience()
    return Experience(
        ratios=tuple(data["ratios"]),
        steps={
            (product, step): Timings(listed, tuple(ratios), factor)
            for (product, step), (listed, ratios, factor) in data["steps"]
        },
        forecasts={order: Forecast._make(row) for order, row in data["forecasts"].items()},
        first={order: FirstForecast._make(row) for order, row in data["first"].items()},
        margins=tuple(data["margins"]),
    )
