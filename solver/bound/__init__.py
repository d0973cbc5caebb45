"""A makespan that no feasible plan can beat.

It is the latest of: the end of started work; each batch's quickest path through an otherwise idle
shop; each stage's load, set-ups included, with the way there and back out (see `stage_load`); and
each tool's load. Changeovers, setters, pinned starts and the freeze window are left out, which can
only lower it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import gcd

from shopwolf.config.routes import Step
from shopwolf.solver.availability import Clocks, WorkingTime
from shopwolf.solver.bound.stage_load import Job, StageLoad
from shopwolf.solver.model import Problem
from shopwolf.solver.remaining import OpenBatch, busy_until, open_batches

Clock = Callable[[str, tuple[str, ...]], WorkingTime]


def makespan_bound(problem: Problem) -> int:
    """Seconds from the cycle's start before which the work cannot be done."""
    return max(0, earliest_end(problem, Clocks(problem).of) - problem.cycle_start)


def earliest_end(problem: Problem, clock: Clock) -> int:
    """An instant before which the work cannot be done in this working time."""
    started = max((op.end for op in problem.started), default=0)
    if not (batches := open_batches(problem)):
        return started
    shop = _IdleShop(problem, clock)
    end = max([shop.send(alike) for alike in _alike(batches)])
    end = max([end, *shop.stage_ends(batches), *shop.tool_ends()])
    resources = problem.shop.resources.values()
    if all(c.always_open for c in shop.clocks.values()) and not any(r.calendar for r in resources):
        end += -(end - problem.now) % _common_divisor(problem, shop, batches)
    return max(started, end)


def _alike(batches: list[OpenBatch]) -> Iterable[list[OpenBatch]]:
    kinds = defaultdict(list)
    for batch in batches:
        kinds[id(batch.usable), id(batch.steps), batch.arrival].append(batch)
    return kinds.values()


def _times(batch: OpenBatch, step: Step) -> dict[str, int]:
    return batch.usable[step.name] or batch.times[step.name]


class _IdleShop:
    """The shop with only its started work in it, and what batches sent through it ask of it."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self.free = {machine: max(problem.now, end) for machine, end in busy_until(problem).items()}
        self.clocks = {machine: clock(machine, ()) for machine in self.free}
        self.jobs: dict[str, list[Job]] = defaultdict(list)
        self._onward: dict[str, list[tuple[OpenBatch, int]]] = defaultdict(list)
        self._tool_jobs: dict[str, list[Job]] = defaultdict(list)

    def send(self, alike: Sequence[OpenBatch]) -> int:
        """Note the load of these equal batches; return when one could be through."""
        batch = alike[0]
        times = [_times(batch, step) for step in batch.steps]
        legs = [
            step.stage.transport + min(by.values()) + step.wait
            for step, by in zip(batch.steps, times, strict=True)
        ]
        tail = sum(legs) - batch.steps[-1].wait
        end = leaves = batch.arrival - batch.steps[0].stage.transport
        for index, step in enumerate(batch.steps):
            head, tail = leaves + step.stage.transport, tail - legs[index]
            job = Job(head, tail + step.wait, times[index], len(alike))
            self.jobs[step.stage.name].append(job)
            self._onward[step.stage.name].append((batch, index))
            for tool in step.uses:
                self._tool_jobs[tool].append(job)
            end = self._quickest(step, times[index], head)
            leaves = end + step.wait
        return end

    def stage_ends(self, batches: Sequence[OpenBatch]) -> Iterator[int]:
        setups = self._setups(batches)
        for stage, jobs in self.jobs.items():
            way_out = partial(self._out, stage)
            if len(batches) > 1:
                yield StageLoad(jobs, self.free, self.clocks).end(way_out)
            if stage in setups:
                tail = min(job.tail for job in jobs)
                prepared = [job._replace(tail=tail) for job in setups[stage]]
                yield StageLoad([*jobs, *prepared], self.free, self.clocks).end(way_out)

    def _setups(self, batches: Sequence[OpenBatch]) -> dict[str, list[Job]]:
        """Each step of an order is set up at least once. That needs no batch, so can begin now."""
        problem, now = self._problem, self._problem.now
        begun = (op for op in problem.planned if (op.changeover_start or now) < now)
        counted = {*problem.last_steps.values(), *((op.order, op.step) for op in begun)}
        copies: dict[int, tuple[Step, int]] = {}
        for batch in batches:
            for step in batch.steps:
                if step.setup and (batch.order.id, step.name) not in counted:
                    counted.add((batch.order.id, step.name))
                    copies[id(step)] = step, copies.get(id(step), (step, 0))[1] + 1
        jobs = defaultdict(list)
        for step, count in copies.values():
            times = dict.fromkeys(step.piece_times, step.setup)
            jobs[step.stage.name].append(Job(now, 0, times, count))
        return jobs

    def tool_ends(self) -> Iterator[int]:
        for tool, jobs in self._tool_jobs.items():
            load = sum([min(job.times.values()) * job.copies for job in jobs])
            share = -(-load // self._problem.shop.resources[tool].capacity)
            yield min(job.head for job in jobs) + share + min(job.tail for job in jobs)

    def _out(self, stage: str, left: int) -> int:
        """When some batch that leaves this stage at `left` could be through."""
        best = None
        for job, (batch, index) in sorted(
            zip(self.jobs[stage], self._onward[stage], strict=True), key=lambda pair: pair[0].tail
        ):
            if best is not None and left + job.tail >= best:
                break
            end = left
            for before, step in zip(batch.steps[index:], batch.steps[index + 1 :], strict=False):
                arrival = end + before.wait + step.stage.transport
                end = self._quickest(step, _times(batch, step), arrival)
            best = end if best is None else min(best, end)
        return left if best is None else best

    def _quickest(self, step: Step, times: dict[str, int], arrival: int) -> int:
        ends = []
        for machine, work in times.items():
            clock = self._clock(machine, step.uses) if step.uses else self.clocks[machine]
            start = max(arrival, self.free[machine])
            ends.append(
                clock.advance(start if step.pause else clock.next_unbroken(start, work), work)
            )
        return min(ends)


def _common_divisor(problem: Problem, shop: _IdleShop, batches: list[OpenBatch]) -> int:
    """Round the clock, some best plan has every instant a multiple of this from now."""
    now = problem.now
    changeovers = (op.changeover_start for op in problem.planned)
    return gcd(
        *{time for jobs in shop.jobs.values() for job in jobs for time in job.times.values()},
        *{time for batch in batches for step in batch.steps for time in (step.setup, step.wait)},
        *{batch.arrival - now for batch in batches},
        *(op.end - now for op in problem.started if op.end > now),
        *(now - start for start in changeovers if start is not None and start < now),
        *(stage.transport for stage in problem.shop.stages),
        *(rule.time for rule in problem.shop.changeovers),
    )
