"""When each machine can work, alone or together with the resources that a step needs."""

from collections.abc import Mapping

from shopwolf.config.calendar import FOREVER
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY
from shopwolf.solver.availability.working_time import NEVER, Span, WorkingTime
from shopwolf.solver.model import Outage, Problem

__all__ = [
    "FOREVER",
    "NEVER",
    "OPEN_ENDED",
    "Clocks",
    "Span",
    "WorkingTime",
    "clocks_of",
    "lost_machines",
    "machine_clocks",
    "shop_time",
]

# How long planning takes announced downtime to last, until it has begun or is given an end.
OPEN_ENDED = 100 * DAY


class Clocks:
    """The working time of each machine together with any resources. Equal ones are one object.

    They run from `since`: by default from now, or from the earliest preparation under way.
    """

    def __init__(self, problem: Problem, since: int | None = None) -> None:
        if since is None:
            begun = [at for op in problem.planned if (at := op.changeover_start) is not None]
            since = min(problem.now, min(begun, default=FOREVER))
        self.since = since
        self._problem = problem
        self._known: dict[tuple[str, tuple[str, ...]], WorkingTime] = {}
        self._shared: dict[object, WorkingTime] = {}

    def of(self, machine: str, resources: tuple[str, ...] = ()) -> WorkingTime:
        if (clock := self._known.get((machine, resources))) is None:
            clock = self._known[machine, resources] = self._find(machine, resources)
        return clock

    def _find(self, machine: str, resources: tuple[str, ...]) -> WorkingTime:
        problem, shop = self._problem, self._problem.shop
        names = shop.calendar_names(machine, resources)
        overtime = tuple(problem.overtime.get(machine, ())) if names else ()
        outages = tuple(
            Outage(start, start + OPEN_ENDED if end is None and start > problem.now else end)
            for start, end in problem.outages.get(machine, ())
            if end is None or end > self.since
        )
        if (key := (names, outages, overtime)) not in self._shared:
            calendars = [shop.calendars[name] for name in names]
            self._shared[key] = WorkingTime(
                None, shop.zone, self.since, outages, calendars, overtime
            )
        return self._shared[key]


def shop_time(shop: Shop, since: int) -> WorkingTime:
    """Working time by the shop's default calendar."""
    return WorkingTime(shop.calendar_of(None), shop.zone, since)


def machine_clocks(
    shop: Shop,
    since: int,
    outages: Mapping[str, tuple[Outage, ...]],
    overtime: Mapping[str, tuple[Span, ...]] | None = None,
) -> dict[str, WorkingTime]:
    """Each machine's own working time, in which a breakdown with no known end is ignored."""
    clocks = Clocks(Problem(shop, (), FOREVER, 0, outages=outages, overtime=overtime or {}), since)
    return {machine: clocks.of(machine) for machine in shop.stage_of}


def clocks_of(problem: Problem) -> dict[str, WorkingTime]:
    """Each machine's own working time from now, or from the earliest preparation under way."""
    clocks = Clocks(problem)
    return {machine: clocks.of(machine) for machine in problem.shop.stage_of}


def lost_machines(problem: Problem) -> set[str]:
    """The machines that are down by now, until further notice."""
    return {
        machine
        for machine, outages in problem.outages.items()
        if any(end is None and start <= problem.now for start, end in outages)
    }
