"""All that the daemon knows. Its size follows the open work, not the history."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import Literal, NamedTuple

from shopwolf.config.routes import RouteStep
from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.documents import Level, Mode, OrderState
from shopwolf.solver.lateness import LateReason
from shopwolf.solver.model import Key, Objectives, Operation, Outage
from shopwolf.solver.objectives import finishes


class OrderRecord(NamedTuple):
    """An order. A batch that a change removed keeps its number and holds 0 pieces."""

    id: str
    product: str
    batches: tuple[int, ...]
    due: int | None
    release: int | None
    priority: float
    arrival: int
    status: Literal["waiting", "placed", "blocked", "cancelled"] = "waiting"
    route: tuple[RouteStep, ...] | None = None

    @property
    def quantity(self) -> int:
        return sum(self.batches)

    @property
    def lead_time(self) -> int | None:
        """Seconds from arrival to the due date."""
        return None if self.due is None else self.due - self.arrival


class Mark(NamedTuple):
    """What is known of a started operation beyond the plan.

    A mark that is not `begun` says only that the operation's presumed times were adjusted.
    """

    begun: bool = False
    done: bool = False
    start_reported: bool = False
    end_reported: bool = False


class Disturbance(NamedTuple):
    """What happened to an order, with its level and its W in seconds."""

    kind: Literal["inserted", "expedited", "cancelled", "changed"]
    level: Level
    work: float


class Cycle(NamedTuple):
    start: int
    end: int


class LastRun(NamedTuple):
    """The latest operation on a machine among those that have left the plan."""

    end: int
    family: str


class Summary(NamedTuple):
    """The figures of one revision, as of its `time`. `bound` is in seconds."""

    time: int = 0
    objectives: Objectives = Objectives(0.0, 0.0, 0.0, 0.0)
    bound: int = 0
    late_reasons: Mapping[str, LateReason] = {}


@dataclass(frozen=True)
class State:
    """The shop after the latest step. Never changed in place.

    time:       the latest step's; it never goes back.
    operations: the whole plan, past work included, by start.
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

    @cached_property
    def by_order(self) -> dict[str, list[Operation]]:
        """Every order's operations, by start."""
        found: dict[str, list[Operation]] = {order: [] for order in self.orders}
        for operation in self.operations:
            found[operation.order].append(operation)
        return found

    @cached_property
    def _ends(self) -> dict[str, int]:
        return finishes(self.operations)

    @cached_property
    def lost(self) -> dict[str, int]:
        """Machines that are down until further notice, and since when."""
        latest = ((machine, outages[-1]) for machine, outages in self.outages.items())
        return {machine: outage.start for machine, outage in latest if outage.end is None}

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
        started: list[Operation] = []
        planned: list[Operation] = []
        future = bisect_right(self.operations, self.time, key=attrgetter("start"))
        for operation in self.operations[:future]:
            (started if self.has_started(operation, self.time) else planned).append(operation)
        return started, [*planned, *self.operations[future:]]

    @cached_property
    def waiting(self) -> list[OrderRecord]:
        return [order for order in self.orders.values() if order.status == "waiting"]

    @property
    def has_open_work(self) -> bool:
        """Whether there is anything that a search could place."""
        return bool(self.waiting or self.planned)

    @cached_property
    def open_operations(self) -> int:
        """Operations not yet started, placed or not."""
        placed = len(self.planned)
        unplaced = (o for o in self.orders.values() if o.status in ("waiting", "blocked"))
        return placed + sum(
            len(o.batches) * len(self.shop.routes[o.product].steps) for o in unplaced
        )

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
        if status != "placed":
            return status
        if self.is_over(order, now):
            return "finished"
        started = any(self.has_started(operation, now) for operation in self.by_order[order])
        return "running" if started else "planned"

    def is_over(self, order: str, now: int) -> bool:
        """Finished, or cancelled with nothing running any more."""
        if self.orders[order].status not in ("placed", "cancelled"):
            return False
        return all(self.is_done(operation, now) for operation in reversed(self.by_order[order]))

    def finish(self, order: str) -> int | None:
        """When the plan ends an order, if it is placed."""
        if self.orders[order].status != "placed":
            return None
        return self._ends.get(order)

    def lateness(self, order: str) -> int:
        """Seconds by which the plan misses an order's due date."""
        due, finish = self.orders[order].due, self.finish(order)
        return 0 if due is None or finish is None else max(0, finish - due)


_UNMARKED = Mark()


def initial(shop: Shop) -> State:
    """An empty shop."""
    return State(shop)


def in_order(operations: Iterable[Operation]) -> tuple[Operation, ...]:
    """The one order in which a state holds its operations, so that equal plans compare equal."""
    return tuple(sorted(operations, key=attrgetter("start", "end", "machine", "order", "batch")))
