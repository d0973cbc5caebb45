"""A makespan that no feasible plan can beat.

It is the latest of: the end of started work; each batch's quickest path through an otherwise idle
shop; and each stage's load with the way there and back out (see `stage_bound`). Changeovers and
the freeze window are left out, which can only lower it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import partial
from math import gcd

from shopwolf.solver.availability import WorkingTime, clocks_of, lost_machines
from shopwolf.solver.model import Problem
from shopwolf.solver.remaining import OpenBatch, busy_until, open_batches
from shopwolf.solver.stage_bound import Job, StageLoad

Route = list[tuple[str, dict[str, int]]]


def makespan_bound(problem: Problem) -> int:
    """Seconds from the cycle's start before which the work cannot be done."""
    return max(0, earliest_end(problem, clocks_of(problem)) - problem.cycle_start)


def earliest_end(problem: Problem, clocks: Mapping[str, WorkingTime]) -> int:
    """An instant before which the work cannot be done in this working time."""
    started = max((op.end for op in problem.started), default=0)
    if not (batches := open_batches(problem)):
        return started
    shop = _IdleShop(problem, clocks)
    end = max([shop.send(batch, count) for batch, count in _alike(batches)])
    if len(batches) > 1:
        end = max(end, *(shop.stage_end(stage) for stage in shop.jobs))
    if all(clock.always_open for clock in clocks.values()):
        end += -(end - problem.now) % _common_divisor(problem, shop, batches)
    return max(started, end)


def _alike(batches: list[OpenBatch]) -> Iterable[tuple[OpenBatch, int]]:
    """One batch of each kind, with how many there are."""
    kinds = [(b.order.product, b.pieces, len(b.times), b.arrival) for b in batches]
    counts = Counter(kinds)
    return ((batch, counts[kind]) for kind, batch in dict(zip(kinds, batches, strict=True)).items())


class _IdleShop:
    """The shop with only its started work in it, and what batches sent through it ask of it."""

    def __init__(self, problem: Problem, clocks: Mapping[str, WorkingTime]) -> None:
        self.clocks = clocks
        self.free = {machine: max(problem.now, end) for machine, end in busy_until(problem).items()}
        self.jobs: dict[str, list[Job]] = defaultdict(list)
        self._onward: dict[str, list[Route]] = defaultdict(list)
        self._lost = lost_machines(problem)
        self._transport = {stage.name: stage.transport for stage in problem.shop.stages}

    def send(self, batch: OpenBatch, count: int) -> int:
        """Note the load of `count` such batches; return when one could be through."""
        route = [(stage, self._usable(times)) for stage, times in batch.times.items()]
        steps = [self._transport[stage] + min(times.values()) for stage, times in route]
        tail, end = sum(steps), batch.arrival - self._transport[route[0][0]]
        for index, (stage, times) in enumerate(route):
            head = end + self._transport[stage]
            tail -= steps[index]
            self.jobs[stage].append(Job(head, tail, times, count))
            self._onward[stage].append(route[index + 1 :])
            end = self._quickest(times, head)
        return end

    def stage_end(self, stage: str) -> int:
        return StageLoad(self.jobs[stage], self.free, self.clocks).end(partial(self._out, stage))

    def _out(self, stage: str, left: int) -> int:
        """When some batch that leaves this stage at `left` could be through."""
        best = None
        for job, route in sorted(
            zip(self.jobs[stage], self._onward[stage], strict=True), key=lambda pair: pair[0].tail
        ):
            if best is not None and left + job.tail >= best:
                break
            end = left
            for later, times in route:
                end = self._quickest(times, end + self._transport[later])
            best = end if best is None else min(best, end)
        return left if best is None else best

    def _usable(self, times: dict[str, int]) -> dict[str, int]:
        if self._lost.isdisjoint(times):
            return times
        return {machine: time for machine, time in times.items() if machine not in self._lost}

    def _quickest(self, times: Mapping[str, int], arrival: int) -> int:
        clocks, free = self.clocks, self.free
        return min([clocks[m].advance(max(arrival, free[m]), time) for m, time in times.items()])


def _common_divisor(problem: Problem, shop: _IdleShop, batches: list[OpenBatch]) -> int:
    """Round the clock, some best plan has every instant a multiple of this from now."""
    now = problem.now
    changeovers = (op.changeover_start for op in problem.planned)
    return gcd(
        *{time for jobs in shop.jobs.values() for job in jobs for time in job.times.values()},
        *{batch.arrival - now for batch in batches},
        *(free - now for free in shop.free.values()),
        *(now - start for start in changeovers if start is not None and start < now),
        *(stage.transport for stage in problem.shop.stages),
        *(rule.time for rule in problem.shop.changeovers),
    )
