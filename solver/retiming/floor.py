"""The machines' queues and the resources' bookings, and where an operation fits among them."""

from collections.abc import Iterable, Mapping
from copy import copy
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import NamedTuple, Self

from shopwolf.config.routes import Step
from shopwolf.solver.availability import Clocks, WorkingTime
from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.remaining import OpenBatch, busy_until, running_holds
from shopwolf.solver.retiming.bookings import Bookings

BatchId = tuple[str, int]
BY_START = attrgetter("start")
SLOT_START = attrgetter("op.start")


class Slot(NamedTuple):
    """An operation in its machine's queue, with the seconds of its changeover and set-up."""

    op: Operation
    step: Step
    preparation: int = 0

    @property
    def begins(self) -> int:
        """When it takes its machine."""
        return self.op.start if self.op.changeover_start is None else self.op.changeover_start


class Place(NamedTuple):
    """Where a slot would go in its queue, and the one behind it as that is then prepared."""

    position: int
    slot: Slot
    follower: Slot | None = None


class Floor:
    """A plan in the making. Each queue begins with a slot that stands for the started work."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.now = problem, problem.now
        self.clock = Clocks(problem).of
        self.bookings = Bookings(problem.shop, problem.now)
        for resource, until in running_holds(problem):
            self.bookings.book([resource], problem.now, until)
        self.queues = {m: [self._last_run(m, end)] for m, end in busy_until(problem).items()}
        self._changeover = problem.shop.changeover

    def _last_run(self, machine: str, end: int) -> Slot:
        stage = self.problem.shop.stage_of[machine]
        order, step = self.problem.last_steps.get(machine, ("", ""))
        return Slot(
            Operation(order, 0, 0, stage.name, machine, 0, end, None, step),
            Step(step, stage, {machine: Decimal()}, self.problem.families.get(machine, "")),
        )

    def copy(self) -> Self:
        twin = copy(self)
        twin.bookings = self.bookings.copy()
        twin.queues = {machine: queue[:] for machine, queue in self.queues.items()}
        return twin

    def load(self, operations: Iterable[Operation], batches: Mapping[BatchId, OpenBatch]) -> None:
        """Take in the open operations of a feasible plan as they are."""
        route_of = self.problem.shop.route_of
        for op in sorted(operations, key=BY_START):
            if (batch := batches.get(op[:2])) and op.step in batch.times:
                step, queue = route_of(batch.order).by_name[op.step], self.queues[op.machine]
                queue.append(Slot(op, step, self.preparation(queue[-1], op.order, step)))
                self.book(queue[-1])

    def slots(self) -> list[Slot]:
        """All that has been placed, by start."""
        slots = chain.from_iterable(queue[1:] for queue in self.queues.values())
        return sorted(slots, key=SLOT_START)

    def plan(self) -> tuple[Operation, ...]:
        """The whole plan, started operations included."""
        placed = [slot.op for queue in self.queues.values() for slot in queue[1:]]
        return (*self.problem.started, *sorted(placed, key=BY_START))

    def preparation(self, before: Slot, order: str, step: Step) -> int:
        """Seconds of changeover and set-up for this step, behind that slot."""
        last = before.op
        seconds = step.setup if last.order != order or last.step != step.name else 0
        if (family := before.step.family) and family != step.family:
            seconds += self._changeover(last.machine, family, step.family)
        return seconds

    def crew_clock(self, machine: str, step: Step) -> WorkingTime:
        return self.clock(machine, step.uses + step.setup_uses)

    def book(self, slot: Slot, units: int = 1) -> None:
        """Take its resources, or with -1 give them back."""
        op, step, seconds = slot
        if step.uses:
            self.bookings.book(step.uses, slot.begins, op.end, units)
        if step.setup_uses and seconds:
            prepared = self.crew_clock(op.machine, step).advance(slot.begins, seconds)
            self.bookings.book(step.setup_uses, slot.begins, prepared, units)

    def put(self, place: Place) -> None:
        position, slot, follower = place
        queue = self.queues[slot.op.machine]
        if follower:
            self.swap(position, follower)
        queue.insert(position, slot)
        self.book(slot)

    def swap(self, position: int, slot: Slot) -> None:
        queue = self.queues[slot.op.machine]
        self.book(queue[position], -1)
        self.book(slot)
        queue[position] = slot
