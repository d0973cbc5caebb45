"""The state while events correct it."""

from collections.abc import Iterable
from dataclasses import replace

from shopwolf.config.routes import Route, Step
from shopwolf.config.times import wall_time
from shopwolf.daemon.facts.findings import Findings
from shopwolf.daemon.state.state import Mark, State
from shopwolf.solver.availability import Clocks, WorkingTime
from shopwolf.solver.model import Key, Operation, Problem

_UNMARKED = Mark()


class WorkingCopy:
    """`state` is the one that it began from.

    moved:    the operations whose times, machine or quantity differ from the plan's.
    reported: those that an event spoke of.
    inferred: those that reports on other operations have ended or delayed.
    """

    def __init__(self, state: State, findings: Findings) -> None:
        self.state = state
        self.findings = findings
        self.shop = state.shop
        self.now = state.time
        self.orders = dict(state.orders)
        self.operations = dict(state.plan.by_key)
        self.marks = dict(state.marks)
        self.outages = dict(state.outages)
        self.overtime = dict(state.overtime)
        self.pins = dict(state.pins)
        self.moved: set[Key] = set()
        self.reported: set[Key] = set()
        self.inferred: set[Key] = set()
        self._dropped: set[Key] = set()

    def close(self) -> State:
        """Parts that have not changed stay the very same objects."""
        state = self.state
        parts = {
            name: getattr(self, name)
            for name in ("orders", "marks", "outages", "overtime", "pins")
            if getattr(self, name) != getattr(state, name)
        }
        if self.moved or self._dropped:
            put = [self.operations[key] for key in self.moved]
            parts["operations"] = state.plan.edited(put, self._dropped)
        return replace(state, **parts) if parts else state

    def mark(self, operation: Operation) -> Mark:
        return self.marks.get(operation.key, _UNMARKED)

    def put(self, operation: Operation, mark: Mark | None = None) -> None:
        if operation != self.operations.get(operation.key):
            self.operations[operation.key] = operation
            self.moved.add(operation.key)
        if mark is not None:
            self.marks[operation.key] = mark

    def excuse(self, operation: Operation) -> None:
        """Mark a started operation whose times the shop file may not explain."""
        self.marks.setdefault(operation.key, _UNMARKED)

    def drop(self, operations: Iterable[Operation]) -> None:
        for op in operations:
            del self.operations[op.key]
            self.marks.pop(op.key, None)
            self.moved.discard(op.key)
            self._dropped.add(op.key)

    def unplace(self, order: str) -> None:
        """The order has work that needs a place."""
        if self.orders[order].status == "placed":
            self.orders[order] = self.orders[order]._replace(status="waiting")

    def has_started(self, operation: Operation) -> bool:
        presumed = self.shop.policy.progress == "clock" and operation.start < self.now
        return presumed or self.mark(operation).begun

    def is_done(self, operation: Operation) -> bool:
        if self.mark(operation).done:
            return True
        since = self.lost_since(operation.machine)
        return self.shop.policy.progress == "clock" and operation.end <= (since or self.now)

    def lost_since(self, machine: str) -> int | None:
        """Since when a machine is down until further notice, if it is."""
        outages = self.outages.get(machine, ())
        return next((start for start, end in outages if end is None and start <= self.now), None)

    def clock(self, operation: Operation, since: int) -> WorkingTime:
        """The hours in which the operation's machine and its resources are all there."""
        shop, machine, uses = self.shop, operation.machine, self.step(operation).uses
        hours = Problem(shop, (), self.now, self.now, outages=self.outages, overtime=self.overtime)
        return Clocks(hours, since).of(machine, uses if shop.longest_run(machine, uses) else ())

    def route(self, order: str) -> Route:
        return self.shop.route_of(self.orders[order])

    def step(self, operation: Operation) -> Step:
        return self.route(operation.order).by_name[operation.step]

    def work(self, operation: Operation) -> int:
        """Seconds of work; as long as it took, if a changed shop does not list the machine."""
        times = self.route(operation.order).times(operation.quantity)[operation.step]
        return times.get(operation.machine, operation.end - operation.start)

    def of_batch(self, order: str, batch: int) -> list[Operation]:
        """A batch's operations in its route's order."""
        keys = ((order, batch, step) for step in self.route(order).by_name)
        return [self.operations[key] for key in keys if key in self.operations]

    def of_order(self, order: str) -> list[Operation]:
        numbers = range(1, len(self.orders[order].batches) + 1)
        return [op for number in numbers for op in self.of_batch(order, number)]

    def started_in(self, order: str, batch: int) -> list[Operation]:
        return [op for op in self.of_batch(order, batch) if self.has_started(op)]

    def is_open(self, key: Key) -> bool:
        """Whether an operation is to be planned: its order is, and the batch has it ahead."""
        name, batch, step = key
        order, route = self.orders[name], self.route(name)
        if order.status not in ("placed", "waiting") or not any(order.batches[batch - 1 : batch]):
            return False
        passed = [route.position[op.step] + 1 for op in self.started_in(name, batch)]
        return route.position[step] >= max([order.first_step(batch, route), *passed])

    def when(self, instant: int) -> str:
        """An instant for a sentence."""
        return wall_time(instant, self.shop.zone)


def named(key: Key) -> str:
    """An operation for a sentence."""
    order, batch, step = key
    return f"batch {batch} of order {order!r} at {step!r}"


def retimed(operation: Operation, start: int, end: int, machine: str | None = None) -> Operation:
    """The operation at other times. Its changeover is known only if it began as planned."""
    machine = machine or operation.machine
    as_planned = start == operation.start and machine == operation.machine
    changeover_start = operation.changeover_start if as_planned else None
    return operation._replace(
        machine=machine, start=start, end=end, changeover_start=changeover_start
    )
