"""The laws of the floor, as tests on finished timetables. Nothing here makes a plan."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter

from shopwolf.config.routes import Route, Step
from shopwolf.config.shop import Shop
from shopwolf.config.times import format_time
from shopwolf.solver.availability import Clocks
from shopwolf.solver.checker.resources import Hold, overloads
from shopwolf.solver.model import Key, Operation, Order, Outage, Pin

# What a machine ran last: the family, and the order and step. None where that is not known.
Behind = tuple[str | None, tuple[str, str] | None]


def describe(op: Operation) -> str:
    return f"order {op.order} batch {op.batch} at {op.step or op.stage} on {op.machine}"


@dataclass(frozen=True)
class Rules:
    """What a plan is held against.

    facts:     operations taken as they are. They bind what is still to come, but nothing that
               began before `now`, since the floor and the presumed past need not agree.
    families:  what each machine ran last, with `last_steps`. None if only the plan tells.
    whole_from: the plan lists all that ran from this instant on. Before it, work that is not
               listed may have changed a machine's family or spared a set-up.
    """

    shop: Shop
    orders: Mapping[str, Order]
    now: int
    facts: Set[Operation]
    clocks: Clocks
    outages: Mapping[str, Sequence[Outage]]
    families: Mapping[str, str] | None = None
    last_steps: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    other_uses: Mapping[Key, tuple[str, ...]] = field(default_factory=dict)
    pins: Mapping[Key, Pin] = field(default_factory=dict)
    whole_from: int = 0

    def broken_by(self, operations: Sequence[Operation]) -> Iterator[str]:
        """Every broken rule. All but the facts must be of known orders."""
        queues: dict[str, list[Operation]] = defaultdict(list)
        batches: dict[tuple[str, int], list[Operation]] = defaultdict(list)
        for op in sorted(operations, key=attrgetter("start")):
            if op in self.facts or not (fault := self.misplaced(op)):
                queues[op.machine].append(op)
            else:
                yield f"{describe(op)}: {fault}"
            batches[op[:2]].append(op)
        for batch in batches.values():
            yield from self.route_faults(batch)
        holds: list[Hold] = []
        for machine, queue in queues.items():
            yield from self.queue_faults(queue, self.first_behind(machine), holds)
        yield from self.resource_faults(holds)

    @cached_property
    def _routes(self) -> dict[str, Route]:
        return {name: self.shop.route_of(order) for name, order in self.orders.items()}

    def step(self, op: Operation) -> Step | None:
        route = self._routes.get(op.order)
        return route.by_name.get(op.step) if route else None

    def _at(self, instant: int) -> str:
        return format_time(instant, self.shop.zone)

    def _excused(self, first: Operation, second: Operation) -> bool:
        if first in self.facts:
            return second in self.facts or second.start < self.now
        return second in self.facts and first.start < self.now

    def misplaced(self, op: Operation) -> str | None:
        step, product = self.step(op), self.orders[op.order].product
        if step is None:
            return f"product {product} does not visit this stage"
        if op.machine not in step.piece_times:
            return f"product {product} can only use {', '.join(step.piece_times)} at this stage"
        if op.stage != step.stage.name:
            return f"this step runs at {step.stage.name}, not at {op.stage}"
        return None

    def route_faults(self, batch: Sequence[Operation]) -> Iterator[str]:
        """Those of all the operations of one batch."""
        if (route := self._routes.get(batch[0].order)) is None:
            return
        previous, wait = None, 0
        for op in sorted(batch, key=lambda op: (route.position.get(op.step, -1), op.end)):
            step = route.by_name.get(op.step)
            transport = step.stage.transport if step else 0
            if previous is None:
                yield from self._first_step_faults(op)
            elif op.start < previous.end + wait + transport and not self._excused(previous, op):
                yield f"{describe(op)}: {self._too_soon(op, previous, wait, transport)}"
            previous, wait = op, step.wait if step else 0

    def _first_step_faults(self, op: Operation) -> Iterator[str]:
        order = self.orders[op.order]
        ready = [entry.ready for entry in order.entries if entry.batch == op.batch]
        if op.start < (release := max([order.release, *ready])) and op not in self.facts:
            yield f"{describe(op)}: starts before its release at {self._at(release)}"

    def _too_soon(self, op: Operation, previous: Operation, wait: int, transport: int) -> str:
        cause = f"{previous.step} ends at {self._at(previous.end)}"
        if op.start >= previous.end:
            cause += f" and its wait takes {wait} s" if wait else ""
            cause += f" and transport takes {transport} s" if transport else ""
        return f"starts at {self._at(op.start)}, but {cause}"

    def first_behind(self, machine: str) -> Behind:
        if self.families is None:
            return None, None
        return self.families.get(machine), self.last_steps.get(machine, ("", ""))

    def queue_faults(
        self, queue: Sequence[Operation], behind: Behind, holds: list[Hold]
    ) -> Iterator[str]:
        """Those of one machine's operations, by start. What they hold is added to `holds`."""
        last: Operation | None = None
        last_presumed: Operation | None = None
        free = 0
        for op in queue:
            is_fact, step = op in self.facts, self.step(op)
            changeover = None if is_fact else op.changeover_start
            begins = op.start if changeover is None else min(changeover, op.start)
            if begins < free and (overlap := self._overlap(op, begins, (last, last_presumed))):
                yield f"{describe(op)}: {overlap}"
            if uses := step.uses if step else self.other_uses.get(op.key):
                holds.append(Hold(begins, op.end, uses, op))
            if step and not is_fact:
                if self.families is None and not self._follows_directly(last, op):
                    behind = None, None
                if fault := (
                    self._timing_fault(op, step)
                    or self._preparation_fault(op, step, behind, holds)
                    or (self.pins and self._pin_fault(op, step))
                ):
                    yield f"{describe(op)}: {fault}"
                last_presumed = op
            if last is None or op.end >= free:
                last, free = op, op.end
                if not is_fact or self.families is None:
                    behind = step.family if step else None, (op.order, op.step)

    def _overlap(
        self, op: Operation, begins: int, earlier: Iterable[Operation | None]
    ) -> str | None:
        for other in earlier:
            if other and begins < other.end and not self._excused(other, op):
                what = "it" if op.start < other.end else "its changeover"
                return f"{what} overlaps {describe(other)}, ending at {self._at(other.end)}"
        return None

    def _follows_directly(self, last: Operation | None, op: Operation) -> bool:
        if last is None:
            return False
        gapless = last.end >= self.whole_from or last.end == op.start
        return gapless and not self._excused(last, op)

    def _work(self, op: Operation) -> int:
        return self._routes[op.order].times(op.quantity)[op.step][op.machine]

    def _timing_fault(self, op: Operation, step: Step) -> str | None:
        clock, work = self.clocks.of(op.machine, step.uses), self._work(op)
        for down, up in self.outages.get(op.machine, ()):
            is_lost = up is None and down <= self.now
            if down <= op.start and (is_lost or (up is not None and op.start < up)):
                until = "further notice" if up is None else self._at(up)
                return f"starts at {self._at(op.start)}, but the machine is down until {until}"
            if is_lost and down < op.end:
                # Nobody knows when work will end that was caught by the breakdown.
                return None
        if not clock.takes(op.start, work, op.end):
            return self._wrong_hours(op, step, work)
        if not step.pause and op.end - op.start > work and not self._was_caught(op):
            stops = clock.spans(op.start, op.end)[0][1]
            return f"cannot pause, but would stop at {self._at(stops)}"
        return None

    def _was_caught(self, op: Operation) -> bool:
        outages = self.outages.get(op.machine, ())
        return op.start < self.now and any(op.start < down < op.end for down, _ in outages)

    def _wrong_hours(self, op: Operation, step: Step, work: int) -> str:
        clock = self.clocks.of(op.machine, step.uses)
        if self.clocks.of(op.machine).next_open(op.start) != op.start:
            return f"starts at {self._at(op.start)}, when the machine is closed"
        if clock.next_open(op.start) != op.start:
            return f"starts at {self._at(op.start)}, when {' or '.join(step.uses)} is off shift"
        return (
            f"ends at {self._at(op.end)}, but its {work} s of work "
            f"from {self._at(op.start)} end at {self._at(clock.advance(op.start, work))}"
        )

    def _preparation_fault(
        self, op: Operation, step: Step, behind: Behind, holds: list[Hold]
    ) -> str | None:
        begins = op.start if op.changeover_start is None else op.changeover_start
        if begins > op.start:
            return "its changeover starts after it does"
        family, last_step = behind
        changeover = self.shop.changeover(op.machine, family, step.family)
        setup = 0 if last_step in (None, (op.order, op.step)) else step.setup
        if not (needed := changeover + setup):
            return None
        clock = self.clocks.of(op.machine, step.uses + step.setup_uses)
        if (given := clock.between(begins, op.start)) < needed:
            parts = [f"the changeover from {family} to {step.family}"] if changeover else []
            what = " with ".join(parts + ["the set-up"] * bool(setup))
            return f"{what} takes {needed} s, but has {given} s"
        if step.setup_uses:
            holds.append(Hold(begins, clock.advance(begins, needed), step.setup_uses, op))
        return None

    def _pin_fault(self, op: Operation, step: Step) -> str | None:
        """Facts may push a pin, and one on a machine that cannot take the work is void."""
        if (pin := self.pins.get(op.key)) is None:
            return None
        if pin.machine == op.machine:
            early = pin.start is not None and op.start < pin.start
            return f"starts before its pin at {self._at(pin.start or 0)}" if early else None
        work = self._routes[op.order].times(op.quantity)[op.step].get(pin.machine)
        outages = self.outages.get(pin.machine, ())
        is_lost = any(up is None and down <= self.now for down, up in outages)
        if work is None or is_lost or not self.shop.can_run(step, pin.machine, work):
            return None
        return f"is pinned to {pin.machine}"

    def resource_faults(self, holds: Iterable[Hold]) -> Iterator[str]:
        """Facts bind from now on. Before that, only presumed work is held against itself."""
        binding = [h._replace(start=self.now) if h.op in self.facts else h for h in holds]
        if self.families is not None:
            binding = [h._replace(start=self.now) if h.start < self.now else h for h in binding]
        for resource, instant, holders in overloads(self.shop, binding):
            if blamed := [
                op for op in holders if op not in self.facts and self._counts(op, holders)
            ]:
                others = "; ".join(describe(op) for op in holders if op is not blamed[-1])
                when = self._at(instant)
                yield f"{describe(blamed[-1])}: needs {resource} at {when}, but it is with {others}"

    def _counts(self, op: Operation, holders: Sequence[Operation]) -> bool:
        return op.start >= self.now or not any(other in self.facts for other in holders)
