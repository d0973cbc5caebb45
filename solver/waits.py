"""Where the time of an order goes, along the route of its last batch."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from shopwolf.solver.availability import WorkingTime, machine_clocks
from shopwolf.solver.model import Operation, Order, Problem

_NAMED_ORDERS = 5
_START, _END = attrgetter("start"), attrgetter("end")


class Wait(NamedTuple):
    """Seconds that a batch loses between its arrival at a machine and the operation's end.

    `queue` is spent behind other orders, and `idle` with none ahead. Neither counts the time that
    the machine gives to the same order. `overrun` is work beyond the batch time.
    """

    op: Operation
    arrival: int
    closed: int
    down: int
    queue: int
    idle: int
    overrun: int


class Queues:
    """A plan by machine and by order. `open_hours` knows calendars but no breakdowns."""

    def __init__(
        self,
        problem: Problem,
        operations: Sequence[Operation],
        open_hours: Mapping[str, WorkingTime],
        since: int,
    ) -> None:
        self._shop = problem.shop
        self._open = open_hours
        self._outages = problem.outages
        self._working = open_hours
        if problem.outages:
            self._working = machine_clocks(problem.shop, since, problem.outages)
        self._queues: dict[str, list[Operation]] = defaultdict(list)
        self._orders: dict[str, list[Operation]] = defaultdict(list)
        for op in sorted(operations, key=_START):
            if op.machine in open_hours:
                self._queues[op.machine].append(op)
                self._orders[op.order].append(op)

    def waits(self, order: Order) -> list[Wait]:
        own = self._orders[order.id]
        last = max(own, key=_END, default=None)
        waits: list[Wait] = []
        for op in own:
            if last and op.batch == last.batch:
                transport = self._shop.stage_of[op.machine].transport
                arrival = waits[-1].op.end + transport if waits else order.release
                waits.append(self._wait(order, op, min(arrival, op.start)))
        return waits

    def ahead_of(self, wait: Wait) -> list[str]:
        """The last few other orders that the machine runs during a wait, in their sequence."""
        names: dict[str, None] = {}
        queue = self._queues[wait.op.machine]
        for place in reversed(self._meanwhile(wait.op, wait.arrival)):
            if (order := queue[place].order) != wait.op.order:
                names[order] = None
            if len(names) == _NAMED_ORDERS:
                break
        return list(reversed(names))

    def held_back(self, order: Order, waits: Sequence[Wait]) -> tuple[int, str | None]:
        """The most that the batch waits during the breakdowns of one other machine, and which."""
        lost: Counter[str] = Counter()
        for machine, since, until in self._unavoidable_outages(order):
            for wait in waits:
                start, end = max(since, wait.arrival), min(until, wait.op.start)
                if start < end and wait.op.machine != machine:
                    lost[machine] += self._open[wait.op.machine].between(start, end)
        return max(((seconds, machine) for machine, seconds in lost.items()), default=(0, None))

    def _unavoidable_outages(self, order: Order) -> set[tuple[str, int, int]]:
        """Those that caught one of its operations, or stopped the only machine for a later one."""
        found = set()
        for op in self._orders[order.id]:
            eligible = self._shop.batch_times(order.product, op.quantity).get(op.stage, {})
            for since, until in self._outages.get(op.machine, ()):
                if until and since < op.end and (op.start < since or len(eligible) == 1):
                    found.add((op.machine, since, until))
        return found

    def _meanwhile(self, op: Operation, arrival: int) -> range:
        """The places in the machine's queue of what it runs from `arrival` until `op`."""
        queue = self._queues[op.machine]
        first = max(0, bisect_right(queue, arrival, key=_START) - 1)
        first += queue[first].end <= arrival
        return range(first, bisect_left(queue, op.start, key=_START))

    def _wait(self, order: Order, op: Operation, arrival: int) -> Wait:
        working = self._working[op.machine]
        open_time = self._open[op.machine].between(arrival, op.end)
        waited, worked = working.between(arrival, op.start), working.between(op.start, op.end)
        own = [
            other
            for other in self._orders[op.order]
            if other.machine == op.machine and other.end > arrival and other.start < op.start
        ]
        lost = waited - sum(working.between(max(arrival, o.start), o.end) for o in own)
        queued = len(self._meanwhile(op, arrival)) > len(own)
        if not queued:
            changeovers = ((o.changeover_start or o.start, o.start) for o in (*own, op))
            lost -= sum(working.between(max(arrival, a), b) for a, b in changeovers if b > arrival)
        times = self._shop.batch_times(order.product, op.quantity).get(op.stage, {})
        return Wait(
            op,
            arrival,
            closed=op.end - arrival - open_time,
            down=open_time - waited - worked,
            queue=max(0, lost) if queued else 0,
            idle=0 if queued else max(0, lost),
            overrun=max(0, worked - times.get(op.machine, worked)),
        )
