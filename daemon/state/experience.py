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
    """It was made for this planned `finish` and this `due` date."""

    expected: int
    safe: int
    chance: float | None
    finish: int
    due: int | None


class Sampling(NamedTuple):
    """When the plan was last sampled, and with what variation."""

    revision: int = 0
    time: int = 0
    sigma: float = 0.0


class FirstForecast(NamedTuple):
    """An order that ends m x `exposure` working seconds after `undisturbed` needed margin m."""

    undisturbed: int
    exposure: int


class Experience(NamedTuple):
    """What has been learned, and what follows from it.

    ratios:    as in `Timings`, of the latest runs of any step, each after a digest of its step.
    steps:     by product and step.
    forecasts: by order, as of `sampling`. An order that has none ends as planned.
    first:     of the orders that are still open.
    margins:   what the latest finished orders would have needed, in thousandths.
    arrivals:  the latest instants at which orders came.
    """

    ratios: tuple[tuple[int, int], ...] = ()
    steps: Mapping[tuple[str, str], Timings] = {}
    forecasts: Mapping[str, Forecast] = {}
    first: Mapping[str, FirstForecast] = {}
    margins: tuple[int, ...] = ()
    arrivals: tuple[int, ...] = ()
    sampling: Sampling = Sampling()


def dump(experience: Experience) -> dict[str, Any]:
    return experience._asdict() | {"steps": list(experience.steps.items())}


def load(data: dict[str, Any] | None) -> Experience:
    """What `dump` was given. A state of journal format 1 has no experience."""
    if data is None:
        return Experience()
    return Experience(
        ratios=tuple((tag, ratio) for tag, ratio in data["ratios"]),
        steps={
            (product, step): Timings(listed, tuple(ratios), factor)
            for (product, step), (listed, ratios, factor) in data["steps"]
        },
        forecasts={order: Forecast._make(row) for order, row in data["forecasts"].items()},
        first={order: FirstForecast._make(row) for order, row in data["first"].items()},
        margins=tuple(data["margins"]),
        arrivals=tuple(data["arrivals"]),
        sampling=Sampling._make(data["sampling"]),
    )
