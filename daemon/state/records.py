"""The rows that the state is made of. They are stored as JSON arrays, so new fields go last."""

from collections.abc import Mapping
from functools import cached_property
from typing import Literal, NamedTuple

from shopwolf.config.routes import Route, RouteStep
from shopwolf.daemon.messages.documents import Level
from shopwolf.solver.lateness import LateReason
from shopwolf.solver.model import Entry, Objectives, Order

OrderStatus = Literal["waiting", "placed", "blocked", "held", "completed", "cancelled"]


class OrderRecord(NamedTuple):
    """An order. A batch keeps its number for good, even once it holds 0 pieces.

    batches:   the good pieces in each, which its open steps are planned for.
    entries:   the batches that begin mid-route: work in progress, and rework.
    short:     the pieces that were scrapped and are not made again.
    reason:    why it is held or blocked.
    completed: when `order.completed` ended it.
    remakes:   the numbers of the batches that replace scrap; `reworks` likewise.
    """

    id: str
    product: str
    batches: tuple[int, ...]
    due: int | None
    release: int | None
    priority: float
    arrival: int
    status: OrderStatus = "waiting"
    route: tuple[RouteStep, ...] | None = None
    entries: tuple[Entry, ...] = ()
    short: int = 0
    label: str | None = None
    customer: str | None = None
    reason: str | None = None
    completed: int | None = None
    remakes: tuple[int, ...] = ()
    reworks: tuple[int, ...] = ()

    @property
    def quantity(self) -> int:
        """The pieces that were ordered."""
        return sum(self.batches) + self.short

    @property
    def lead_time(self) -> int | None:
        """Seconds from arrival to the due date."""
        return None if self.due is None else self.due - self.arrival

    @property
    def is_closed(self) -> bool:
        return self.status in ("completed", "cancelled")

    def first_step(self, batch: int, route: Route) -> int:
        """The place in the route at which a batch begins."""
        return next((route.position[one.step] for one in self.entries if one.batch == batch), 0)


def order_of(order: OrderRecord) -> Order:
    release = max(order.arrival, order.release or 0)
    return Order(
        order.id,
        order.product,
        order.batches,
        order.due,
        release,
        order.priority,
        order.route,
        order.entries,
    )


class Orders(dict[str, OrderRecord]):
    """A state's orders, with what follows from them alone. Read only, so that states share it."""

    @cached_property
    def waiting(self) -> list[OrderRecord]:
        return [order for order in self.values() if order.status == "waiting"]

    @cached_property
    def for_planning(self) -> dict[str, Order]:
        return {name: order_of(order) for name, order in self.items()}


class Mark(NamedTuple):
    """What is known of a started operation beyond the plan.

    A mark that is not `begun` says only that the operation's presumed times were adjusted.

    good, scrap: the totals that were reported, the latest at `counted`.
    left:        the pieces that left the batch here for rework, or through a cut in quantity.
    interrupted: whether other work has come between its pieces.
    """

    begun: bool = False
    done: bool = False
    start_reported: bool = False
    end_reported: bool = False
    good: int | None = None
    scrap: int = 0
    left: int = 0
    counted: int | None = None
    interrupted: bool = False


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
    order: str = ""
    step: str = ""


class Summary(NamedTuple):
    """The figures of one revision, as of its `time`. `bound` is in seconds."""

    time: int = 0
    objectives: Objectives = Objectives(0.0, 0.0, 0.0, 0.0)
    bound: int = 0
    late_reasons: Mapping[str, LateReason] = {}
