"""All that the daemon knows. Its size follows the open work, not the history."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import cast

from shopwolf.config.routes import Route, Step
from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.documents import Mode, OrderState
from shopwolf.daemon.state.experience import Experience
from shopwolf.daemon.state.plan import Plan, in_order, key_of
from shopwolf.daemon.state.records import (
    Cycle,
    Disturbance,
    LastRun,
    Mark,
    OrderRecord,
    Orders,
    Summary,
)
from shopwolf.daemon.state.review import Review
from shopwolf.solver.availability import Span
from shopwolf.solver.model import Key, Objectives, Operation, Order, Outage, Pin

__all__ = [
    "Cycle",
    "Disturbance",
    "LastRun",
    "Mark",
    "OrderRecord",
    "State",
    "Summary",
    "in_order",
    "initial",
]

_START = attrgetter("start")


@dataclass(frozen=True)
class State:
    """The shop after the latest step. Never changed in place.

    time:       the latest step's; it never goes back.
    operations: the whole plan, past work included, by start.
    outages:    by machine and start, announced ones included. They may overlap.
    pins:       they stay until their order leaves, and bind only unstarted operations.
    pending:    disturbances that no rescheduling has answered yet.
    front:      of the last complete plan, the chosen point first.
    silence:    how often overdue work was pushed on since the last event.
    """

    shop: Shop
    revision: int = 0
    time: int = 0
    mode: Mode = "none"
    cycle: Cycle | None = None
    orders: Mapping[str, OrderRecord] = field(default_factory=dict)
    operations: tuple[Operation, ...] = ()
    marks: Mapping[Key, Mark] = field(default_factory=dict)
    outages: Mapping[str, tuple[Outage, ...]] = field(default_factory=dict)
    last_runs: Mapping[str, LastRun] = field(default_factory=dict)
    pending: Mapping[str, Disturbance] = field(default_factory=dict)
    summary: Summary = field(default_factory=Summary)
    front: tuple[Objectives, ...] = ()
    silence: int = 0
    pins: Mapping[Key, Pin] = field(default_factory=dict)
    overtime: Mapping[str, tuple[Span, ...]] = field(default_factory=dict)
    experience: Experience = field(default_factory=Experience)
    review: Review = field(default_factory=Review)

    def __post_init__(self) -> None:
        if not isinstance(self.operations, Plan):
            object.__setattr__(self, "operations", in_order(self.operations))
        if not isinstance(self.orders, Orders):
            object.__setattr__(self, "orders", Orders(self.orders))

    @property
    def plan(self) -> Plan:
        """`operations`, with their indexes."""
        return cast(Plan, self.operations)

    @cached_property
    def by_order(self) -> dict[str, list[Operation]]:
        """Every order's operations, by start. Read only."""
        return dict.fromkeys(self.orders, _NO_OPERATIONS) | self.plan.by_order

    @cached_property
    def lost(self) -> dict[str, int]:
        """Machines that are down until further notice, and since when."""
        return {name: since for name, since in self._losses().items() if since <= self.time}

    @property
    def next_loss(self) -> int | None:
        """When announced downtime with no end next begins."""
        return min((since for since in self._losses().values() if since > self.time), default=None)

    def _losses(self) -> dict[str, int]:
        return {
            machine: start
            for machine, outages in self.outages.items()
            for start, end in reversed(outages)
            if end is None
        }

    @property
    def pushed_pins(self) -> list[Operation]:
        """The unstarted operations that facts keep from where or when they are pinned to be."""
        pinned = ((self.plan.by_key.get(key), pin) for key, pin in self.pins.items())
        return [
            op
            for op, pin in pinned
            if op and not self.has_started(op, self.time)
            if op.machine != pin.machine or pin.start not in (None, op.start)
        ]

    def open_steps(self, order: OrderRecord) -> Iterator[tuple[int, int, Sequence[Step]]]:
        """Each batch with unstarted steps: its number, its pieces and those steps."""
        route, first = self.shop.route_of(order), dict[int, int]()
        for entry in order.entries:
            first[entry.batch] = route.position[entry.step]
        for op in self.plan.by_order.get(order.id, ()):
            if self.has_started(op, self.time):
                first[op.batch] = max(first.get(op.batch, 0), route.position[op.step] + 1)
        for number, pieces in enumerate(order.batches, 1):
            if pieces and (steps := route.steps[first.get(number, 0) :]):
                yield number, pieces, steps

    def route(self, order: str) -> Route:
        return self.shop.route_of(self.orders[order])

    def step(self, operation: Operation) -> Step:
        return self.route(operation.order).by_name[operation.step]

    def mark(self, operation: Operation) -> Mark:
        return self.marks.get(operation.key, _UNMARKED)

    @property
    def started(self) -> list[Operation]:
        """The operations that have started by `time`."""
        return self._started_and_planned[0]

    @property
    def planned(self) -> list[Operation]:
        """The operations that have not started by `time`."""
        return self._started_and_planned[1]

    @cached_property
    def _started_and_planned(self) -> tuple[list[Operation], list[Operation]]:
        operations, by_clock = self.operations, self.shop.policy.progress == "clock"
        past = bisect_left(operations, self.time, key=_START) if by_clock else 0
        future = bisect_right(operations, self.time, key=_START)
        started, planned = list(operations[:past]), list[Operation]()
        doubtful = operations[past:future]
        for operation, mark in zip(
            doubtful, map(self.marks.get, map(key_of, doubtful)), strict=True
        ):
            (started if mark and mark.begun else planned).append(operation)
        return started, [*planned, *operations[future:]]

    @property
    def waiting(self) -> list[OrderRecord]:
        return cast(Orders, self.orders).waiting

    @property
    def orders_for_planning(self) -> Mapping[str, Order]:
        return cast(Orders, self.orders).for_planning

    @property
    def has_open_work(self) -> bool:
        """Whether there is anything that a search could place."""
        return bool(self.waiting or self.planned)

    @cached_property
    def open_operations(self) -> int:
        """Operations not yet started, placed or not."""
        placed = len(self.planned)
        unplaced = (o for o in self.orders.values() if o.status in ("waiting", "blocked", "held"))
        return placed + sum(len(o.batches) * len(self.shop.route_of(o).steps) for o in unplaced)

    def has_started(self, operation: Operation, now: int) -> bool:
        if operation.start < now and self.shop.policy.progress == "clock":
            return True
        return bool(self.marks) and self.marks.get(operation.key, _UNMARKED).begun

    def is_done(self, operation: Operation, now: int) -> bool:
        if self.marks and self.marks.get(operation.key, _UNMARKED).done:
            return True
        presumed = operation.end <= now and self.shop.policy.progress == "clock"
        return presumed and not self.is_stuck(operation)

    def is_stuck(self, operation: Operation) -> bool:
        """Whether a started operation waits for a machine that is down until further notice."""
        since = self.lost.get(operation.machine)
        if since is None or self.marks.get(operation.key, _UNMARKED).done:
            return False
        return operation.end > since or self.shop.policy.progress == "reported"

    def order_state(self, order: str, now: int) -> OrderState:
        status = self.orders[order].status
        if status == "completed":
            return "finished"
        if status != "placed":
            return status
        if self.is_over(order, now):
            return "finished"
        latest = max(now, self.time)
        past = (op for op in self.by_order[order] if op.start <= latest)
        started = any(self.has_started(op, now) for op in past)
        return "running" if started else "planned"

    def is_over(self, order: str, now: int) -> bool:
        """Finished, or cancelled with nothing running any more."""
        status = self.orders[order].status
        if status not in ("placed", "cancelled", "completed"):
            return False
        if not all(self.is_done(operation, now) for operation in reversed(self.by_order[order])):
            return False
        return (
            status != "placed"
            or not self.route(order).last_wait
            or (self.finish(order) or 0) <= now
        )

    def finish(self, order: str) -> int | None:
        """When an order ends, with the wait after its last step, if it is placed or completed."""
        record = self.orders[order]
        if record.status != "placed" or (end := self.plan.ends.get(order)) is None:
            return record.completed
        return end + self.shop.route_of(record).last_wait

    def lateness(self, order: str) -> int:
        """Seconds by which the plan misses an order's due date."""
        due, finish = self.orders[order].due, self.finish(order)
        return 0 if due is None or finish is None else max(0, finish - due)

    @cached_property
    def late(self) -> list[str]:
        """The placed orders whose due date the plan misses."""
        ends, route_of = self.plan.ends, self.shop.route_of
        return [
            name
            for name, order in self.orders.items()
            if order.due is not None and order.status == "placed" and name in ends
            if ends[name] + route_of(order).last_wait > order.due
        ]


_UNMARKED = Mark()
_NO_OPERATIONS: list[Operation] = []


def initial(shop: Shop) -> State:
    """An empty shop."""
    return State(shop)
