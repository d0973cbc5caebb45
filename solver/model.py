"""What the solver is given and what it returns. Instants are whole seconds since the epoch."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from shopwolf.config.shop import Shop

# An operation's order, batch and stage.
Key = tuple[str, int, str]


class Order(NamedTuple):
    """An order as planning sees it. `batches` holds the pieces of batch 1, 2 and so on."""

    id: str
    product: str
    batches: tuple[int, ...]
    due: int | None = None
    release: int = 0
    priority: float = 1.0


class Operation(NamedTuple):
    """One batch at one stage.

    `start` is an open instant of the machine, and `end` the instant at which the batch time has
    been worked. A changeover takes working time from `changeover_start` and ends by `start`;
    planning puts it as late as it can go.
    """

    order: str
    batch: int
    quantity: int
    stage: str
    machine: str
    start: int
    end: int
    changeover_start: int | None = None

    @property
    def key(self) -> Key:
        """What identifies the operation from one plan to the next."""
        return self.order, self.batch, self.stage


class Outage(NamedTuple):
    """A breakdown. With no `end`, the machine takes no work at all."""

    start: int
    end: int | None


@dataclass(frozen=True)
class Problem:
    """The shop at one moment.

    orders:    those to place. A batch's open operations are the stages of its route after the
               last one in `started`. Each has an eligible machine that is not down for good.
    started:   facts, which no mode moves. Those of other orders only occupy their machines.
    planned:   the unstarted operations of the current plan, for `orders` only. They may have
               become infeasible, and open operations may be missing from them.
    dropped:   how many operations left the current plan since it was published; counts in f3.
    families:  what each machine ran last, its running operation included.
    replan:    whether there is a previous plan, so that f3 counts.

    A batch may start its next operation once the last has ended and the next stage's transport
    time has passed on the clock. Its first operation needs no transport.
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
