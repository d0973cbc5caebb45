"""Where the time of an order goes, along the route of its last batch."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, pairwise
from operator import attrgetter, itemgetter
from typing import Literal, NamedTuple

from shopwolf.config.routes import Step
from shopwolf.solver.availability import Clocks
from shopwolf.solver.model import Operation, Order, Problem

# closed:   the machine or a resource is off shift, and nothing else is in the way.
# queue:    behind other orders.
# own:      behind other batches of the same order.
# setup:    for its own changeover and set-up.
# resource: the machine is free, but a tool or crew is not.
# earlier:  before this cycle, for reasons that the plan does not show.
# idle:     with nothing in the way.
# overrun:  work beyond the batch time.
Loss = Literal[
    "closed", "down", "queue", "own", "setup", "resource", "pin", "earlier", "idle", "overrun"
]

_NAMED_ORDERS = 5
_OPERATIONS_WEIGHED = 40
# A machine that stands for up to this many times the work ahead counts as kept free for that work.
_KEPT_FREE = 2
_START, _END = attrgetter("start"), attrgetter("end")


class Wait(NamedTuple):
    """Seconds on the clock that a batch loses from its arrival to the operation's end.

    `holders` had `resource` meanwhile.
    """

    op: Operation
    step: Step | None
    arrival: int
    lost: dict[Loss, int]
    resource: str | None = None
    holders: tuple[str, ...] = ()


def _begins(op: Operation) -> int:
    return min(op.changeover_start or op.start, op.start)


class Queues:
    """A plan by machine and by order. `open` knows calendars and overtime, but no breakdowns."""

    def __init__(self, problem: Problem, operations: Sequence[Operation], since: int) -> None:
        self._problem, self._shop = problem, problem.shop
        self._working = Clocks(problem, since).of
        self.open = self._working
        if problem.outages:
            self.open = Clocks(replace(problem, outages={}), since).of
        self._queues: dict[str, list[Operation]] = {m: [] for m in problem.shop.stage_of}
        self._orders: dict[str, list[Operation]] = defaultdict(list)
        for op in sorted(operations, key=_START):
            if op.machine in self._queues:
                self._queues[op.machine].append(op)
                self._orders[op.order].append(op)
        self._idle_before: dict[str, list[int]] = {}

    def waits(self, order: Order) -> list[Wait]:
        own, route = self._orders[order.id], self._shop.route_of(order)
        last = max(own, key=_END, default=None)
        entered = [entry.ready for entry in order.entries if last and entry.batch == last.batch]
        leaves: int | None = None
        waits = []
        for op in own:
            if last and op.batch == last.batch:
                step = route.by_name.get(op.step)
                arrival = max([order.release, *entered])
                if leaves is not None:
                    arrival = leaves + self._shop.stage_of[op.machine].transport
                waits.append(self._wait(order, op, step, min(arrival, op.start)))
                leaves = op.end + (step.wait if step else 0)
        return waits

    def ahead_of(self, wait: Wait) -> tuple[tuple[str, ...], bool]:
        """The orders that take most of a wait, in their sequence, and whether there are others."""
        places = self._meanwhile(wait.op, wait.arrival)
        taken: dict[str, int] = defaultdict(int)
        for op in self._queues[wait.op.machine][places[-_OPERATIONS_WEIGHED:].start : places.stop]:
            taken[op.order] += op.end - max(op.start, wait.arrival)
        taken.pop(wait.op.order, None)
        most = sorted(taken, key=taken.__getitem__)[-_NAMED_ORDERS:]
        return tuple(order for order in taken if order in most), len(taken) > len(most)

    def held_back(self, order: Order, waits: Sequence[Wait]) -> tuple[int, str | None]:
        """The most that the batch waits during the breakdowns of one other machine, and which."""
        lost: Counter[str] = Counter()
        for machine, since, until in self._unavoidable_outages(order):
            for wait in waits:
                start, end = max(since, wait.arrival), min(until, wait.op.start)
                if start < end and wait.op.machine != machine:
                    lost[machine] += self.open(wait.op.machine).between(start, end)
        return max(((seconds, machine) for machine, seconds in lost.items()), default=(0, None))

    def _unavoidable_outages(self, order: Order) -> set[tuple[str, int, int]]:
        """Those that caught one of its operations, or stopped the only machine for a later one."""
        found, steps = set(), self._shop.route_of(order).by_name
        for op in self._orders[order.id] if self._problem.outages else ():
            is_only = op.step in steps and len(steps[op.step].piece_times) == 1
            for since, until in self._problem.outages.get(op.machine, ()):
                if until and since < op.end and (op.start < since or is_only):
                    found.add((op.machine, since, until))
        return found

    def _meanwhile(self, op: Operation, arrival: int) -> range:
        """The places in the machine's queue of what it runs from `arrival` until `op`."""
        queue = self._queues[op.machine]
        first = max(0, bisect_right(queue, arrival, key=_START) - 1)
        first += queue[first].end <= arrival
        return range(first, bisect_left(queue, op.start, key=_START))

    def _idle_among(self, machine: str, places: range) -> int:
        """Working time in which the machine stands between these operations."""
        if (sums := self._idle_before.get(machine)) is None:
            queue, between = self._queues[machine], self._working(machine).between
            gaps = (
                between(before.end, begins) if (begins := _begins(op)) > before.end else 0
                for before, op in pairwise(queue)
            )
            sums = self._idle_before[machine] = [0, *accumulate(gaps)]
        return sums[places[-1]] - sums[places[0]]

    def _wait(self, order: Order, op: Operation, step: Step | None, arrival: int) -> Wait:
        wait = Wait(op, step, arrival, defaultdict(int))
        free = first = min(op.start, self.open(op.machine).next_open(arrival))
        if places := self._meanwhile(op, first):
            free = min(op.start, self._queues[op.machine][places[-1]].end)
            self._while_occupied(wait, places, first, free)
        wait.lost["closed"] += first - arrival
        self._while_free(wait, order, free)
        is_odd = wait.lost["idle"] or op.key in self._problem.pins
        return self._with_idle_time_explained(wait, free) if is_odd else wait

    def _while_occupied(self, wait: Wait, places: range, since: int, until: int) -> None:
        """Closed hours within a queue are shared out among its causes."""
        op, working = wait.op, self._working(wait.op.machine)
        if not (open_time := self.open(op.machine).between(since, until)):
            wait.lost["closed"] += until - since
            return
        taken = max(since, _begins(self._queues[op.machine][places[0]]))
        known = min(taken, max(since, self._problem.cycle_start))
        past = bisect_right(self._queues[op.machine], self._problem.cycle_start, key=_START)
        split = min(max(1, past - places.start), len(places))
        own = sum(
            working.between(max(since, _begins(other)), other.end)
            for other in self._orders[op.order]
            if other.machine == op.machine and other.end > since and other.start < op.start
        )
        lost: dict[Loss, int] = {
            "down": open_time - working.between(since, until),
            "own": own,
            "earlier": working.between(since, known) + self._idle_among(op.machine, places[:split]),
            "idle": working.between(known, taken)
            + self._idle_among(op.machine, places[split - 1 :]),
        }
        lost["queue"] = max(0, open_time - sum(lost.values()))
        if lost["idle"] <= _KEPT_FREE * lost["queue"]:
            lost["queue"] += lost.pop("idle")
        for kind, seconds in lost.items():
            wait.lost[kind] += seconds * (until - since) // open_time

    def _while_free(self, wait: Wait, order: Order, free: int) -> None:
        """From when the machine has done the work ahead, to the operation's end."""
        op, step, lost = wait.op, wait.step, wait.lost
        uses = step.uses if step else ()
        is_open, working = self.open(op.machine, uses), self._working(op.machine, uses)
        worked = working.between(op.start, op.end)
        work = (
            self._shop.route_of(order).times(op.quantity).get(op.step, {}).get(op.machine, worked)
        )
        down = 0
        if op.machine in self._problem.outages:
            down = is_open.between(free, op.end) - working.between(free, op.end)
        begins = max(free, _begins(op))
        setup, stands = working.between(begins, op.start), 0
        if idle := working.between(free, begins):
            fits = working.advance(free, setup)
            if not (step and not step.pause and working.next_unbroken(fits, work) == op.start):
                since, until = working.next_open(free), working.advance(free, idle)
                stands = idle + until - since - is_open.between(since, until)
        earlier = min(stands, max(0, self._problem.cycle_start - free))
        lost["down"] += down
        lost["setup"] += setup
        lost["earlier"] += earlier
        lost["idle"] += stands - earlier
        lost["overrun"] += max(0, worked - work)
        lost["closed"] += op.end - free - down - setup - stands - worked

    def _with_idle_time_explained(self, wait: Wait, free: int) -> Wait:
        op, step, lost = wait.op, wait.step, wait.lost
        if (pin := self._problem.pins.get(op.key)) and pin.start is not None:
            lost["pin"] = lost.pop("idle") + lost.pop("queue", 0)
            return wait
        if step is None or not lost["idle"]:
            return wait
        begins = _begins(op)
        needed = step.uses + step.setup_uses * (begins < op.start)
        clock = self._working(op.machine, needed)
        for resource in needed:
            holds = self._holds[resource]
            last = bisect_right(holds, begins, key=itemgetter(0))
            others = [
                hold
                for hold in holds[max(0, last - _OPERATIONS_WEIGHED) : last]
                if hold[0] > wait.arrival and hold[1].machine != op.machine
            ]
            is_off_shift = not others and self._shop.resources[resource].calendar
            if others or is_off_shift:
                released = max(free, others[-1][0]) if others else free
                if clock.between(released, max(released, begins)) == 0:
                    lost["resource"] = lost.pop("idle")
                    names = dict.fromkeys(o.order for _, o in others if o.order != op.order)
                    return wait._replace(resource=resource, holders=(*names,)[-_NAMED_ORDERS:])
        return wait

    @cached_property
    def _holds(self) -> dict[str, list[tuple[int, Operation]]]:
        """By resource: when each operation lets go of it."""
        holds = defaultdict(list)
        for order in self._problem.orders:
            steps = self._shop.route_of(order).by_name
            for op in self._orders[order.id]:
                if step := steps.get(op.step):
                    for tool in step.uses:
                        holds[tool].append((op.end, op))
                    for crew in step.setup_uses if op.changeover_start else ():
                        holds[crew].append((op.start, op))
        for listed in holds.values():
            listed.sort(key=itemgetter(0))
        return holds
