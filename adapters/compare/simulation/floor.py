"""Machines, tools and crews at work. What each machine takes next is decided elsewhere."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp
from random import Random
from typing import NamedTuple

from shopwolf.config.routes import Step
from shopwolf.config.shop import Shop
from shopwolf.solver.availability import FOREVER, NEVER, Clocks, WorkingTime, lost_machines
from shopwolf.solver.model import Key, Problem
from shopwolf.solver.remaining import OpenBatch, open_batches


class Noise(NamedTuple):
    """Runs take their listed time times a lognormal factor of mean 1. Set-ups take as listed."""

    sigma: float
    seed: int

    def factor(self, key: Key) -> float:
        """The same for an operation whoever schedules it, whenever and on whichever machine."""
        draw = Random(repr((self.seed, key))).normalvariate()
        return exp(self.sigma * draw - self.sigma**2 / 2)


@dataclass
class Batch:
    """`steps` have not begun. `ready` is when it is at the first; FOREVER while it runs."""

    listed: OpenBatch
    steps: list[Step]
    ready: int

    def key(self, step: Step) -> Key:
        return self.listed.order.id, self.listed.number, step.name


class Job(NamedTuple):
    """A set-up or a run. `left` is its work, while its machine is down until further notice."""

    batch: Batch
    step: Step
    is_run: bool
    end: int
    left: int = 0


@dataclass
class Station:
    """A machine. It is set up for the order and step of `fitted`, and holds resources for it."""

    name: str
    job: Job | None = None
    family: str | None = None
    fitted: tuple[str, str] | None = None
    holds: tuple[str, ...] = ()


class Report(NamedTuple):
    type: str
    key: Key
    stage: str
    machine: str


class Floor:
    """`reports` gather until they are taken. `ends` has each order's latest end so far."""

    def __init__(self, shop: Shop, noise: Noise) -> None:
        self.shop, self.now = shop, 0
        self.stations = {name: Station(name) for name in shop.stage_of}
        self.batches: dict[tuple[str, int], Batch] = {}
        self.reports: list[Report] = []
        self.ends: dict[str, int] = {}
        self._noise = noise
        self._seen: dict[tuple[str, int], Batch] = {}
        self._clocks = Clocks(Problem(shop, (), 0, 0))
        self._lost: set[str] = set()
        self._reminder = FOREVER

    @property
    def next_moment(self) -> int:
        """When a job ends, or something that was waited for comes about; FOREVER if never."""
        ends = (station.job.end for station in self.stations.values() if station.job)
        moment = min([self._reminder, *ends])
        return moment if moment < NEVER else FOREVER

    def idle_stations(self) -> Iterator[Station]:
        return (s for s in self.stations.values() if s.job is None and s.name not in self._lost)

    def open_orders(self) -> set[str]:
        running = (s.job.batch for s in self.stations.values() if s.job and s.job.is_run)
        return {batch.listed.order.id for batch in (*self.batches.values(), *running)}

    def observe(self, problem: Problem) -> None:
        """Take over the orders, the breakdowns and the overtime as they stand."""
        self.batches = {}
        for listed in open_batches(problem):
            key = listed.order.id, listed.number
            batch = self._seen.setdefault(key, Batch(listed, list(listed.steps), listed.arrival))
            if batch.steps and batch.steps[0] == self._first_step(listed):
                batch.ready = listed.arrival
            batch.listed = listed
            if batch.steps:
                self.batches[key] = batch
        busy = [(s, s.job, self._work_left(s, s.job)) for s in self.stations.values() if s.job]
        self._clocks, self._lost = Clocks(problem, self.now), lost_machines(problem)
        for station, job, left in busy:
            lost = station.name in self._lost
            end = FOREVER if lost else self._clock(station, job).advance(self.now, left)
            station.job = job._replace(end=end, left=left)

    def _first_step(self, listed: OpenBatch) -> Step:
        return self.shop.route_of(listed.order).steps[0]

    def _work_left(self, station: Station, job: Job) -> int:
        if job.end == FOREVER:
            return job.left
        return self._clock(station, job).between(self.now, job.end)

    def _clock(self, station: Station, job: Job) -> WorkingTime:
        """A run that cannot pause goes on to its end, even where that is past the shift's."""
        if job.is_run and not job.step.pause:
            return WorkingTime(None, self.shop.zone, self.now)
        return self._clocks.of(station.name, station.holds)

    def move_on(self, now: int) -> None:
        """End the jobs that are due."""
        self.now, self._reminder = now, FOREVER
        for station in self.stations.values():
            if (job := station.job) is not None and job.end <= now:
                station.job, station.holds = None, () if job.is_run else job.step.uses
                if job.is_run:
                    self._end_run(station, job.batch, job.step)

    def _end_run(self, station: Station, batch: Batch, step: Step) -> None:
        key = batch.key(step)
        self.reports.append(Report("operation.finished", key, step.stage.name, station.name))
        batch.ready = self.now + step.wait + (batch.steps[0].stage.transport if batch.steps else 0)
        self.ends[key[0]] = max(self.ends.get(key[0], 0), self.now + step.wait)

    def has_come(self, instant: int) -> bool:
        """If it has not, the floor comes back to it then."""
        if instant > self.now:
            self._reminder = min(self._reminder, instant)
        return instant <= self.now

    def setup_time(self, station: Station, batch: Batch, step: Step) -> int:
        changeover = self.shop.changeover(station.name, station.family, step.family)
        return changeover + (station.fitted != (batch.listed.order.id, step.name)) * step.setup

    def can_take(self, station: Station, batch: Batch, step: Step) -> bool:
        """Whether the machine, and the resources for the set-up or else the run, are there."""
        needs = _needs(step, is_run=not self.setup_time(station, batch, step))
        return self.has_come(self._clocks.of(station.name, needs).next_open(self.now)) and all(
            sum(name in other.holds for other in self.stations.values() if other is not station)
            < self.shop.resources[name].capacity
            for name in needs
        )

    def fits(self, station: Station, batch: Batch, step: Step) -> bool:
        """Whether a run that cannot pause could follow its set-up in the same shift."""
        work = self.setup_time(station, batch, step) + batch.listed.times[step.name][station.name]
        clock = self._clocks.of(station.name, step.uses)
        return step.pause or clock.next_unbroken(self.now, work) == self.now

    def set_up(self, station: Station, batch: Batch, step: Step) -> None:
        """Begin the changeover and set-up, which need no batch."""
        work = self.setup_time(station, batch, step)
        self._begin(station, Job(batch, step, is_run=False, end=0), work)

    def run(self, station: Station, batch: Batch) -> None:
        """Begin the batch's next step, unless it cannot pause and must wait for a longer span."""
        step = batch.steps[0]
        key, listed = batch.key(step), batch.listed.times[step.name][station.name]
        clock = self._clocks.of(station.name, step.uses)
        if not step.pause and not self.has_come(clock.next_unbroken(self.now, listed)):
            return
        work = max(1, round(listed * self._noise.factor(key)))
        self._begin(station, Job(batch, step, is_run=True, end=0), work)
        self.reports.append(Report("operation.started", key, step.stage.name, station.name))
        batch.steps, batch.ready = batch.steps[1:], FOREVER
        if not batch.steps:
            del self.batches[key[:2]]

    def _begin(self, station: Station, job: Job, work: int) -> None:
        step = job.step
        station.family, station.fitted = step.family, (job.batch.listed.order.id, step.name)
        station.holds = _needs(step, job.is_run)
        station.job = job._replace(end=self._clock(station, job).advance(self.now, work))


def _needs(step: Step, is_run: bool) -> tuple[str, ...]:
    return step.uses if is_run else tuple(dict.fromkeys(step.uses + step.setup_uses))
