"""What the solver is given and what it returns. Instants are whole seconds since the epoch."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from shopwolf.config.routes import RouteStep
from shopwolf.config.shop import Shop

# An operation's order, batch and step.
Key = tuple[str, int, str]


class Entry(NamedTuple):
    """A batch that begins mid-route: it is at `step` from the instant `ready` on."""

    batch: int
    step: str
    ready: int = 0


class Order(NamedTuple):
    """An order as planning sees it.

    batches: the pieces that batch 1, 2 and so on take through their open steps; 0 if none are left.
    route:   its own, in place of its product's.
    entries: the batches that skip the route's first steps: work in progress, and rework.
    """

    id: str
    product: str
    batches: tuple[int, ...]
    due: int | None = None
    release: int = 0
    priority: float = 1.0
    route: tuple[RouteStep, ...] | None = None
    entries: tuple[Entry, ...] = ()


class Operation(NamedTuple):
    """One batch at one step.

    `start` is an open instant of the machine, and `end` the instant at which the batch time has
    been worked. Changeover and set-up take working time from `changeover_start` and end by
    `start`; planning puts them as late as they can go.
    """

    order: str
    batch: int
    quantity: int
    stage: str
    machine: str
    start: int
    end: int
    changeover_start: int | None = None
    step: str = ""

    @property
    def key(self) -> Key:
        """What identifies the operation from one plan to the next."""
        return self.order, self.batch, self.step


class Outage(NamedTuple):
    """A breakdown. With no `end`, the machine takes no work at all."""

    start: int
    end: int | None


class Pin(NamedTuple):
    """Where an operation must run and, with a `start`, when. Only facts push that start later."""

    machine: str
    start: int | None = None


@dataclass(frozen=True)
class Problem:
    """The shop at one moment.

    orders:    those to place. A batch's open operations are the steps of its route after the
               last one in `started`, or else from its entry. Each has an eligible machine that is
               not down for good.
    started:   facts, which no mode moves. Those of other orders only occupy what they hold.
    planned:   the unstarted operations of the current plan, for `orders` only. They may have
               become infeasible, and open operations may be missing from them.
    dropped:   how many operations left the current plan since it was published; counts in f3.
    families:  what each machine ran last, its running operation included.
    replan:    whether there is a previous plan, so that f3 counts.
    last_steps: the order and step of that operation, which spare the next batch its set-up.
    overtime:  spans in which a machine, and every resource that it needs, is there off shift.
    pins:      of open operations. One with a start is in `planned`, and only facts move it.
    other_uses: the resources that running operations of other orders hold.
    spread:    by order, the standard deviation of its real finish in seconds. The search counts
               the tardiness that is then to be expected.

    A batch may start its next operation once the last has ended, and that step's wait and the next
    stage's transport have passed on the clock. Its first operation needs no transport.
    """

    shop: Shop
    orders: tuple[Order, ...]
    now: int
    cycle_start: int
    started: tuple[Operation, ...] = ()
    planned: tuple[Operation, ...] = ()
    dropped: int = 0
    families: Mapping[str, str] = field(default_factory=dict)
    outages: Mapping[str, tuple[Outage, ...]] = field(default_factory=dict)
    replan: bool = False
    last_steps: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    overtime: Mapping[str, tuple[tuple[int, int], ...]] = field(default_factory=dict)
    pins: Mapping[Key, Pin] = field(default_factory=dict)
    spread: Mapping[str, int] = field(default_factory=dict)
    other_uses: Mapping[Key, tuple[str, ...]] = field(default_factory=dict)


class Objectives(NamedTuple):
    """f1, f2, f3 and tardiness, in hours; f3 adds its machine changes to them."""

    makespan: float
    delivery_deviation: float
    plan_deviation: float
    tardiness: float


class Budget(NamedTuple):
    """How long to search: `work` if given, else `effort`, else `time_limit` seconds.

    `effort` counts plans evaluated, so it gives the same result on any machine. `work` is
    `Solution.work` of an earlier search, and repeats that search although a clock cut it.
    """

    time_limit: float | None = None
    effort: int | None = None
    work: tuple[int, ...] | None = None


class Solution(NamedTuple):
    """The whole plan that the goal picked, started operations included, and its front.

    `front[0]` is the plan itself.
    """

    operations: tuple[Operation, ...]
    objectives: Objectives
    front: tuple[Objectives, ...] = ()
    work: tuple[int, ...] = ()
    evaluations: int = 0
