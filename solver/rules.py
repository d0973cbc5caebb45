"""The laws of the floor, as tests on finished timetables. Nothing here makes a plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

from shopwolf.config.shop import Shop
from shopwolf.config.times import format_time
from shopwolf.solver.availability import WorkingTime
from shopwolf.solver.model import Operation, Order, Outage


def describe(op: Operation) -> str:
    return f"order {op.order} batch {op.batch} at {op.stage} on {op.machine}"


@dataclass(frozen=True)
class Rules:
    """What a plan is held against.

    facts:     operations taken as they are. They bind what is still to come, but nothing that
               began before `now`, since the floor and the presumed past need not agree.
    families:  what each machine ran last, where that is known.
    whole_from: the plan lists all that ran from this instant on. Before it, work that is not
               listed may have changed a machine's family.
    """

    shop: Shop
    orders: Mapping[str, Order]
    now: int
    facts: Set[Operation]
    clocks: Mapping[str, WorkingTime]
    outages: Mapping[str, Sequence[Outage]]
    families: Mapping[str, str] | None = None
    whole_from: int = 0

    def broken_by(self, operations: Sequence[Operation]) -> Iterator[str]:
        """Every broken rule. All but the facts must be of known orders."""
        queues: dict[str, list[Operation]] = defaultdict(list)
        routes: dict[tuple[str, int], dict[str, Operation]] = defaultdict(dict)
        for op in sorted(operations, key=attrgetter("start")):
            if op in self.facts or not (fault := self._misplaced(op)):
                queues[op.machine].append(op)
            else:
                yield f"{describe(op)}: {fault}"
            routes[op[:2]][op.stage] = op
        for route in routes.values():
            yield from self._route_faults(route)
        for machine, queue in queues.items():
            yield from self._queue_faults(machine, queue)

    def _at(self, instant: int) -> str:
        return format_time(instant, self.shop.zone)

    def _excused(self, first: Operation, second: Operation) -> bool:
        if first in self.facts:
            return second in self.facts or second.start < self.now
        return second in self.facts and first.start < self.now

    def _misplaced(self, op: Operation) -> str | None:
        product = self.orders[op.order].product
        times = self.shop.batch_times(product, op.quantity).get(op.stage)
        if times is None:
            return f"product {product} does not visit this stage"
        if op.machine not in times:
            return f"product {product} can only use {', '.join(times)} at this stage"
        return None

    def _timing_fault(self, op: Operation) -> str | None:
        clock = self.clocks[op.machine]
        for down, up in self.outages.get(op.machine, ()):
            if down <= op.start and (up is None or op.start < up):
                until = "further notice" if up is None else self._at(up)
                return f"starts at {self._at(op.start)}, but the machine is down until {until}"
            if up is None and down < op.end:
                # Nobody knows when work will end that was caught by the breakdown.
                caught = op.start < self.now and op.start < down
                return None if caught else f"runs into the breakdown at {self._at(down)}"
        if clock.next_open(op.start) != op.start:
            return f"starts at {self._at(op.start)}, when the machine is closed"
        work = self.shop.batch_times(self.orders[op.order].product, op.quantity)[op.stage]
        if (end := clock.advance(op.start, work[op.machine])) != op.end:
            return (
                f"ends at {self._at(op.end)}, but its {work[op.machine]} s of work "
                f"from {self._at(op.start)} end at {self._at(end)}"
            )
        return None

    def _route_faults(self, route: Mapping[str, Operation]) -> Iterator[str]:
        previous = None
        for stage in self.shop.stages:
            if (op := route.get(stage.name)) is None:
                continue
            if previous is None:
                if op not in self.facts and op.start < (release := self.orders[op.order].release):
                    yield f"{describe(op)}: starts before its release at {self._at(release)}"
            elif op.start < previous.end + stage.transport and not self._excused(previous, op):
                cause = f"{previous.stage} ends at {self._at(previous.end)}"
                if op.start >= previous.end:
                    cause += f" and transport takes {stage.transport} s"
                yield f"{describe(op)}: starts at {self._at(op.start)}, but {cause}"
            previous = op

    def _queue_faults(self, machine: str, queue: Sequence[Operation]) -> Iterator[str]:
        family = (self.families or {}).get(machine)
        last: Operation | None = None
        last_presumed: Operation | None = None
        free = 0
        for op in queue:
            is_fact = op in self.facts
            changeover = None if is_fact else op.changeover_start
            begins = op.start if changeover is None else min(changeover, op.start)
            if begins < free and (overlap := self._overlap(op, begins, (last, last_presumed))):
                yield f"{describe(op)}: {overlap}"
            if not is_fact:
                if self.families is None and last and not self._follows_directly(last, op):
                    family = None
                if fault := self._timing_fault(op) or self._changeover_fault(op, family):
                    yield f"{describe(op)}: {fault}"
                last_presumed = op
            if last is None or op.end >= free:
                last, free = op, op.end
                if not is_fact or self.families is None:
                    family = self._family(op)

    def _overlap(
        self, op: Operation, begins: int, earlier: Iterable[Operation | None]
    ) -> str | None:
        for other in earlier:
            if other and begins < other.end and not self._excused(other, op):
                what = "it" if op.start < other.end else "its changeover"
                return f"{what} overlaps {describe(other)}, ending at {self._at(other.end)}"
        return None

    def _family(self, op: Operation) -> str | None:
        order = self.orders.get(op.order)
        return self._family_of.get(order.product) if order else None

    @cached_property
    def _family_of(self) -> dict[str, str]:
        return {product: self.shop.family(product) for product in self.shop.products}

    def _follows_directly(self, last: Operation, op: Operation) -> bool:
        gapless = last.end >= self.whole_from or last.end == op.start
        return gapless and not self._excused(last, op)

    def _changeover_fault(self, op: Operation, family: str | None) -> str | None:
        if op.changeover_start is not None and op.changeover_start > op.start:
            return "its changeover starts after it does"
        own = self._family_of[self.orders[op.order].product]
        if own == family or not (needed := self.shop.changeover(op.machine, family, own)):
            return None
        begins = op.start if op.changeover_start is None else op.changeover_start
        if (given := self.clocks[op.machine].between(begins, op.start)) < needed:
            return f"the changeover from {family} to {own} takes {needed} s, but has {given} s"
        return None
