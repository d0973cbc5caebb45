"""The figures of a replay. They are totalled as it goes, and none depends on the wall clock."""

from collections import Counter
from collections.abc import Iterable
from copy import deepcopy
from typing import get_args

from typing_extensions import TypedDict

from shopwolf.config.times import format_time
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.explain.views import hours
from shopwolf.daemon.messages.documents import Mode, Receipt, Status
from shopwolf.daemon.state.state import State

_IN_THE_END = 2**62
_ORDER_COUNTS = ("finished", "cancelled", "unfinished", "with_due_date", "late")


class Moved(TypedDict):
    """Of operations that are in a plan and the one before it, over all decisions."""

    operations: int
    shift_hours: float
    machine_changes: int


class Summary(TypedDict):
    shop: str
    policy: str
    threshold: float
    seed: int
    start: str | None
    end: str | None
    events: dict[str, int]
    warnings: int
    orders: dict[str, int]
    on_time_share: float | None
    tardiness_hours: float
    max_late_hours: float
    moved: Moved
    decisions: dict[str, int]
    fallbacks: int
    revisions: int


class Deliveries:
    """How orders ended. One that has no place in the plan counts as late, unless it is held."""

    def __init__(self) -> None:
        self.counts = dict.fromkeys(_ORDER_COUNTS, 0)
        self.tardiness = 0.0
        self.worst = 0
        self.last_finish = 0

    def add(self, state: State, names: Iterable[str]) -> None:
        for name in names:
            order, fate = state.orders[name], state.order_state(name, _IN_THE_END)
            finish = state.finish(name)
            self.counts[fate if fate in ("finished", "cancelled") else "unfinished"] += 1
            self.last_finish = max(self.last_finish, finish or 0)
            if fate not in ("cancelled", "held") and order.due is not None:
                late = max(0, (finish or state.time) - order.due)
                self.counts["with_due_date"] += 1
                self.counts["late"] += late > 0 or finish is None
                self.tardiness += order.priority * late
                self.worst = max(self.worst, late)


class Tally:
    def __init__(self) -> None:
        self._events: Counter[str] = Counter()
        self._modes: Counter[str] = Counter()
        self._moved = Moved(operations=0, shift_hours=0.0, machine_changes=0)
        self._deliveries = Deliveries()
        self._fallbacks = self._revisions = self._warnings = 0
        self._start: int | None = None

    def add_receipts(self, receipts: Iterable[Receipt]) -> None:
        for receipt in receipts:
            self._events[receipt["status"]] += 1
            self._warnings += len(receipt.get("warnings", ()))

    def add_step(self, before: State, step: Decided) -> None:
        """An order counts as the last plan that named it had it. A second receipt overrules."""
        self._deliveries.add(before, (order.id for order in step.closed))
        self._events["accepted"] -= len(step.receipts)
        self.add_receipts(step.receipts)
        self._revisions += step.revised
        for decision in step.decisions:
            self._start = self._start or step.state.time
            self._modes[decision["mode"]] += 1
            self._fallbacks += decision["fallback"]
            self._moved["operations"] += decision["changes"]["operations_moved"]
            self._moved["shift_hours"] += decision["changes"]["shift_hours"]
            self._moved["machine_changes"] += decision["changes"]["machine_changes"]

    def summary(self, state: State) -> Summary:
        shop, deliveries = state.shop, deepcopy(self._deliveries)
        deliveries.add(state, state.orders)
        dated, late = deliveries.counts["with_due_date"], deliveries.counts["late"]
        end = max(deliveries.last_finish, state.summary.time)
        return Summary(
            shop=shop.name,
            policy=shop.policy.name,
            threshold=shop.policy.threshold,
            seed=shop.solver.seed,
            start=format_time(self._start, shop.zone) if self._start else None,
            end=format_time(end, shop.zone) if self._start else None,
            events={status: self._events[status] for status in get_args(Status)},
            warnings=self._warnings,
            orders=deliveries.counts,
            on_time_share=round(1 - late / dated, 6) if dated else None,
            tardiness_hours=hours(deliveries.tardiness),
            max_late_hours=hours(deliveries.worst),
            moved={**self._moved, "shift_hours": round(self._moved["shift_hours"], 6)},
            decisions={mode: self._modes[mode] for mode in get_args(Mode)},
            fallbacks=self._fallbacks,
            revisions=self._revisions,
        )
