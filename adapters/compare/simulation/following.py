"""A floor that follows the daemon's plan, and reports every start and finish to it."""

from collections.abc import Callable, Sequence

from shopwolf.adapters.compare.simulation.floor import Floor, Report, Station
from shopwolf.config.times import HOUR
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.scheduler import Arrival, Loop, Turn
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Operation

SHORT_NOTICE = 2 * HOUR


class Follower:
    """Each machine works down its queue. If it `keeps_times`, it starts nothing before the plan.

    next_job_changes: how often a machine's next job became another at short notice.
    """

    def __init__(
        self, loop: Loop, floor: Floor, keeps_times: bool, watch: Callable[[Turn], None]
    ) -> None:
        self.next_job_changes = 0
        self._loop, self._floor = loop, floor
        self._keeps_times, self._watch = keeps_times, watch
        self._next_jobs: dict[str, Operation] = {}

    @property
    def state(self) -> State:
        return self._loop.state

    @property
    def wake(self) -> int | None:
        return self._loop.wake

    def hear(self, arrivals: Sequence[Arrival]) -> None:
        floor = self._floor
        arrivals = [*map(self._arrival, floor.reports), *arrivals]
        floor.reports.clear()
        if arrivals or ((wake := self.wake) is not None and wake <= floor.now):
            self._watch(self._loop.take(arrivals, floor.now))
            self._read_queues()

    def _arrival(self, report: Report) -> Arrival:
        (order, batch, step), now = report.key, self._floor.now
        fields = {"order": order, "batch": batch, "stage": report.stage, "step": step}
        message = {"type": report.type, "machine": report.machine, **fields}
        return Arrival(read_event(message, self.state.shop, now), now)

    def _read_queues(self) -> None:
        state, earlier = self.state, self._next_jobs
        self._next_jobs = {op.machine: op for op in reversed(state.planned)}
        for machine, old in earlier.items():
            new = self._next_jobs.get(machine)
            if old.start <= state.time + SHORT_NOTICE and (new is None or new.key != old.key):
                self.next_job_changes += any(op.key == old.key for op in state.planned)

    def dispatch(self) -> None:
        """A machine whose next job has changed first gives back what it held for the other."""
        idle = [(s, self._next_jobs.get(s.name)) for s in self._floor.idle_stations()]
        for station, op in idle:
            if op is None or station.fitted != (op.order, op.step):
                station.holds = ()
        for station, op in sorted(((s, op) for s, op in idle if op), key=lambda at: at[1].start):
            self._take(station, op)

    def _take(self, station: Station, op: Operation) -> None:
        """A set-up may run ahead of its batch, but takes no tool that the batch may need first."""
        floor = self._floor
        if (batch := floor.batches.get((op.order, op.batch))) is None:
            return
        step = floor.shop.route_of(batch.listed.order).by_name[op.step]
        is_next = batch.steps[0].name == step.name
        may_start = is_next and floor.has_come(batch.ready)
        if setup := floor.setup_time(station, batch, step):
            planned = floor.has_come(op.changeover_start or op.start - setup)
            is_time = planned or (may_start and not self._keeps_times)
            if is_time and (is_next or not step.uses) and floor.can_take(station, batch, step):
                floor.set_up(station, batch, step)
        elif may_start:
            is_time = not self._keeps_times or floor.has_come(op.start)
            if is_time and floor.can_take(station, batch, step):
                floor.run(station, batch)
