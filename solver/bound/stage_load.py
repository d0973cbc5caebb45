"""How soon the load of one stage lets a plan end."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import nsmallest
from itertools import accumulate
from typing import NamedTuple

from shopwolf.solver.availability import WorkingTime

_MACHINE_GROUPS = 6
_PRICING_ROUNDS = 12
_PRICE_SCALE = 1024


class Job(NamedTuple):
    """`copies` equal operations: the earliest arrival, and the least time needed afterwards."""

    head: int
    tail: int
    times: dict[str, int]
    copies: int


class StageLoad(NamedTuple):
    jobs: Sequence[Job]
    free: Mapping[str, int]
    clocks: Mapping[str, WorkingTime]

    def end(self, way_out: Callable[[int], int]) -> int:
        """The bound. `way_out` says when a batch that leaves the stage then could be through."""
        groups = [self._replace(jobs=jobs) for jobs in self._confined()]
        worked_off = max(group._worked_off() for group in groups)
        return max(way_out(worked_off), *(group._heads_load_tails() for group in groups))

    def _confined(self) -> Iterator[Sequence[Job]]:
        """All jobs, then those that are confined to one of the commonest sets of machines."""
        yield self.jobs
        eligible = Counter(tuple(job.times) for job in self.jobs)
        machines = set().union(*eligible)
        for names, _ in eligible.most_common(_MACHINE_GROUPS):
            if len(group := set(names)) < len(machines):
                yield [job for job in self.jobs if job.times.keys() <= group]

    def _heads_load_tails(self) -> int:
        """Each machine in use waits for a job of its own, works, and sends a last one out.

        A best plan may leave machines unused, so this is the least over how many are used.
        """
        frees = sorted(self.free[m] for m in set().union(*(job.times for job in self.jobs)))
        heads = _smallest(len(frees), [(job.head, job.copies) for job in self.jobs])
        tails = _smallest(len(frees), [(job.tail, job.copies) for job in self.jobs])
        load = sum([min(job.times.values()) * job.copies for job in self.jobs])
        idle = (max(h, free) + t for h, free, t in zip(heads, frees, tails, strict=False))
        return min(-(-(load + lost) // used) for used, lost in enumerate(accumulate(idle), 1))

    def _worked_off(self) -> int:
        """When the machines have been open long enough for the load.

        Put any price on each machine's time: the time on offer must be worth at least what the
        jobs cost on their cheapest machines.
        """
        first: dict[str, int] = {}
        for job in sorted(self.jobs, key=lambda job: job.head, reverse=True):
            first.update(dict.fromkeys(job.times, job.head))
        opens = {machine: max(head, self.free[machine]) for machine, head in first.items()}
        prices, cost = _prices(self.jobs, list(opens))
        offers = [(prices[m], self.clocks[m], since) for m, since in opens.items() if prices[m]]

        def suffices(end: int) -> bool:
            return cost <= sum([p * c.between(since, end) for p, c, since in offers if end > since])

        share = -(-cost // sum(prices.values()))
        ends = [clock.advance(since, share) for _, clock, since in offers]
        # Every machine has worked an equal share by the last of these, and none before the first.
        low = min(clock.advance(since, share - 1) for _, clock, since in offers)
        return low + bisect_left(range(low, max(ends)), True, key=suffices)


def _smallest(count: int, values: list[tuple[int, int]]) -> list[int]:
    return [v for v, copies in nsmallest(count, values) for _ in range(min(copies, count))][:count]


def _prices(jobs: Sequence[Job], machines: list[str]) -> tuple[dict[str, int], int]:
    """Whole prices for machine time that make the load dear, and what it then costs.

    Machines that draw more than their share get dearer, round by round. Prices in proportion to
    speed are tried too, as they are exact where machines differ by a factor only.
    """
    if all(len(set(job.times.values())) == 1 for job in jobs):
        cost = sum([next(iter(job.times.values())) * job.copies for job in jobs])
        return dict.fromkeys(machines, 1), cost
    import numpy as np  # Here, so that importing the daemon stays quick.

    work = np.array([[job.times.get(m, np.inf) * job.copies for m in machines] for job in jobs])
    least, rows = work.min(axis=1, keepdims=True), np.arange(len(jobs))
    speed = (least * least / work).sum(axis=0) / (least * np.isfinite(work)).sum(axis=0)
    prices = speed / speed.sum()
    best, dearest = np.ones(len(machines)) / len(machines), least.sum() / len(machines)
    for round_ in range(_PRICING_ROUNDS):
        cheapest = (work * prices).argmin(axis=1)
        loads = np.bincount(cheapest, work[rows, cheapest], len(machines))
        if (value := loads @ prices) > dearest:
            best, dearest = prices, value
        prices = prices * (1 + loads / loads.max() / (2 + round_))
        prices /= prices.sum()
    whole = {
        m: max(1, round(p * _PRICE_SCALE)) for m, p in zip(machines, best.tolist(), strict=True)
    }
    return whole, sum([min([whole[m] * t for m, t in j.times.items()]) * j.copies for j in jobs])
