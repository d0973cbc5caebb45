"""A floor with no plan: a free machine takes the waiting batch that a rule ranks first."""

from collections.abc import Sequence
from math import log
from statistics import fmean
from typing import NamedTuple

from shopwolf.adapters.compare.simulation.floor import Batch, Floor, Station
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY
from shopwolf.daemon.decide import at
from shopwolf.daemon.facts.applying import apply
from shopwolf.daemon.scheduler import Arrival, Loop
from shopwolf.daemon.state.pruning import without_orders
from shopwolf.daemon.state.state import State, initial
from shopwolf.solver.availability import FOREVER, WorkingTime, shop_time


class Atcs(NamedTuple):
    """Apparent tardiness cost with set-ups (Lee, Bhaskaran and Pinedo, 1997).

    A batch's index is priority / time x exp(-slack / (k1 x mean time)) x exp(-set-up / (k2 x mean
    set-up)). Its slack allows `lead` times the work of its later steps.
    """

    k1: float
    k2: float
    lead: float


class _Choice(NamedTuple):
    station: Station
    batch: Batch
    work: int
    setup: int


class Dispatcher:
    """Ranks by ATCS or, without one, by due date. Of the daemon it uses only the order book."""

    wake = None
    next_job_changes = None

    def __init__(self, shop: Shop, floor: Floor, rule: Atcs | None) -> None:
        self._book = Loop(initial(shop))
        self._floor, self._rule = floor, rule
        self._claimed: dict[str, Batch] = {}
        self._hours: WorkingTime | None = None

    @property
    def state(self) -> State:
        return self._book.state

    def hear(self, arrivals: Sequence[Arrival]) -> None:
        floor = self._floor
        floor.reports.clear()
        if arrivals:
            _, events = self._book.admit(arrivals)
            done = (floor.ends.keys() & self.state.orders.keys()) - floor.open_orders()
            over = {name for name in done if self.state.orders[name].status != "held"}
            self._book.state = apply(at(without_orders(self.state, over), floor.now), events).state

    def dispatch(self) -> None:
        self._go_on_with_claims()
        while choices := self._choices():
            station, batch, _, setup = self._best(choices)
            self._claimed[station.name] = batch
            if setup:
                self._floor.set_up(station, batch, batch.steps[0])
            self._go_on_with_claims()

    def _go_on_with_claims(self) -> None:
        """A machine keeps to the batch that it was set up for, unless its order has gone."""
        floor = self._floor
        for station in floor.idle_stations():
            if (batch := self._claimed.get(station.name)) is None:
                continue
            if batch.key(batch.steps[0])[:2] not in floor.batches:
                station.holds = ()
                del self._claimed[station.name]
            elif floor.can_take(station, batch, batch.steps[0]):
                floor.run(station, batch)
                if station.job is not None:
                    del self._claimed[station.name]

    def _choices(self) -> list[_Choice]:
        floor, choices = self._floor, []
        free = {s.name: s for s in floor.idle_stations() if s.name not in self._claimed}
        claimed = set(map(id, self._claimed.values()))
        for batch in floor.batches.values() if free else ():
            step = batch.steps[0]
            if id(batch) not in claimed and floor.has_come(batch.ready):
                for name, work in batch.listed.usable[step.name].items():
                    if (station := free.get(name)) and floor.can_take(station, batch, step):
                        setup = floor.setup_time(station, batch, step)
                        choices.append(_Choice(station, batch, work, setup))
        return [c for c in choices if floor.fits(c.station, c.batch, c.batch.steps[0])] or choices

    def _best(self, choices: list[_Choice]) -> _Choice:
        if (rule := self._rule) is None:
            return min(choices, key=_by_due_date)
        stage = choices[0].batch.steps[0].stage.name
        rivals = [choice for choice in choices if choice.batch.steps[0].stage.name == stage]
        work = fmean(choice.work for choice in rivals)
        setup = fmean(choice.setup for choice in rivals) or 1

        def log_index(choice: _Choice) -> float:
            weight = log(max(choice.batch.listed.order.priority, 1e-9) / choice.work)
            slack = self._slack(choice, rule.lead)
            return weight - slack / (rule.k1 * work) - choice.setup / (rule.k2 * setup)

        return max(rivals, key=log_index)

    def _slack(self, choice: _Choice, lead: float) -> float:
        """In the shop's working time. Orders without a due date have a year, and so go last."""
        floor, (_, batch, work, _) = self._floor, choice
        due = min(batch.listed.order.due or FOREVER, floor.now + 365 * DAY)
        later = sum(fmean(batch.listed.times[step.name].values()) for step in batch.steps[1:])
        waits = sum(step.wait for step in batch.steps)
        self._hours = self._hours or shop_time(floor.shop, floor.now)
        left = self._hours.between(floor.now, max(floor.now, due - waits))
        return max(0, left - work - lead * later)


def _by_due_date(choice: _Choice) -> tuple[int, float, int]:
    order = choice.batch.listed.order
    return order.due or FOREVER, -order.priority, choice.setup + choice.work
