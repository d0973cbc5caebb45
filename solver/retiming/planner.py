"""Puts each batch's operations on the floor, one after the other along its route."""

from collections.abc import Mapping
from copy import copy
from typing import Self

from shopwolf.config.routes import Step
from shopwolf.solver.model import Key, Operation, Problem
from shopwolf.solver.remaining import OpenBatch, open_batches
from shopwolf.solver.retiming.fitting import Job, earliest, first_place
from shopwolf.solver.retiming.floor import BY_START, BatchId, Floor, Place, Slot


def batches_of(problem: Problem) -> dict[BatchId, OpenBatch]:
    return {(batch.order.id, batch.number): batch for batch in open_batches(problem)}


class Planner:
    """`reached` says, of each batch that has operations here, how many, and when it arrives."""

    def __init__(
        self,
        floor: Floor,
        batches: Mapping[BatchId, OpenBatch],
        not_before: Mapping[Key, int] | None = None,
    ) -> None:
        self.floor, self.batches, self._not_before = floor, batches, not_before
        self.reached: dict[BatchId, tuple[int, int]] = {}
        # Where each machine's next operation goes. Only reserved work stands there or behind.
        self._fronts = dict.fromkeys(floor.queues, 1)

    def copy(self) -> Self:
        twin = copy(self)
        twin.floor, twin.reached = self.floor.copy(), dict(self.reached)
        twin._fronts = dict(self._fronts)
        return twin

    def steps_left(self, name: BatchId) -> tuple[Step, ...]:
        return self.batches[name].steps[self.reached.get(name, (0,))[0] :]

    def arrival(self, name: BatchId) -> int:
        return self.reached[name][1] if name in self.reached else self.batches[name].arrival

    def find(
        self, name: BatchId, machine: str | None, not_before: int, planned: Operation | None = None
    ) -> Place:
        """The first place for the batch's next step: on that machine, or where it ends first."""
        batch, step = self.batches[name], self.steps_left(name)[0]
        ready, places = max(not_before, self.arrival(name)), []
        for one in [machine] if machine else batch.usable[step.name]:
            job = Job(batch, step, one, planned if planned and planned.machine == one else None)
            places.append(first_place(self.floor, job, ready, self._fronts[one]))
        return min(places, key=lambda place: place.slot.op.end)

    def reserve(self, place: Place) -> None:
        """Put an operation where work that is placed afterwards may still go ahead of it."""
        self.floor.put(place)
        op, step, _ = place.slot
        done = self.reached.get(op[:2], (0,))[0] + 1
        self.reached[op[:2]] = done, _onward(op, step, self.batches[op[:2]].steps, done)

    def append(self, place: Place) -> None:
        self.reserve(place)
        self._fronts[place.slot.op.machine] = place.position + 1

    def open_up(self, reserved: set[tuple[str, int, str]]) -> None:
        """Let new work go ahead of the reservations that end the queues."""
        for machine, queue in self.floor.queues.items():
            front = len(queue)
            while front > 1 and queue[front - 1].op.key in reserved:
                front -= 1
            self._fronts[machine] = front

    def follow_plan(self) -> None:
        """Place the planned operations in their sequence, none before its planned start."""
        floor, batches, reached, fronts = self.floor, self.batches, self.reached, self._fronts
        planned = sorted(floor.problem.planned, key=BY_START)
        under_way = self._book_preparations_under_way(planned)
        out_of_turn: dict[tuple[BatchId, int], Operation] = {}
        coming = planned[::-1]
        while coming:
            op = coming.pop()
            name, machine = op[:2], op.machine
            if under_way and (slot := under_way.pop(op, None)):
                floor.book(slot, -1)
            if (batch := batches.get(name)) is None:
                continue
            steps = batch.steps
            done, arrival = reached.get(name) or (0, batch.arrival)
            if done == len(steps) or (step := steps[done]).name != op.step:
                out_of_turn |= {(name, n): op for n, s in enumerate(steps) if s.name == op.step}
                continue
            if (work := batch.usable[op.step].get(machine)) is None:
                continue
            queue, done = floor.queues[machine], done + 1
            ready = arrival if arrival > op.start else op.start
            if self._not_before:
                ready = max(ready, self._not_before.get(op.key, 0))
            if fronts[machine] < len(queue):
                self.append(self.find(name, machine, ready, op))
            else:
                in_time = ready == op.start and op.quantity == batch.pieces
                if not (in_time and self._keep(op, step, work, queue)):
                    queue.append(earliest(floor, Job(batch, step, machine, op), queue[-1], ready))
                    floor.book(queue[-1])
                reached[name] = done, _onward(queue[-1].op, step, steps, done)
                fronts[machine] += 1
            if out_of_turn and (follower := out_of_turn.pop((name, done), None)):
                coming.append(follower)

    def _book_preparations_under_way(self, planned: list[Operation]) -> dict[Operation, Slot]:
        """So that work which is timed earlier leaves them their resources."""
        floor, slots = self.floor, {}
        begun = (op for op in planned if (op.changeover_start or floor.now) < floor.now)
        for op in begun if floor.problem.shop.resources else ():
            for step in self.steps_left(op[:2]) if op[:2] in self.batches else ():
                if step.name == op.step and op.machine in floor.queues:
                    seconds = floor.preparation(floor.queues[op.machine][0], op.order, step)
                    slots[op] = Slot(op, step, seconds)
                    floor.book(slots[op])
        return slots

    def _keep(self, op: Operation, step: Step, work: int, queue: list[Slot]) -> bool:
        """The quick way for most of a plan: add the operation as it is, if it still fits so."""
        floor, before = self.floor, queue[-1]
        order, _, _, stage, machine, start, end, begins, _ = op
        seconds = floor.preparation(before, order, step)
        clock = floor.clock(machine, step.uses)
        if (
            (begins is None) == bool(seconds)
            or (begins or start) < before.op.end
            or stage != step.stage.name
            or not clock.takes(start, work, end)
            or not (step.pause or end - start == work)
        ):
            return False
        if begins is not None and not self._is_prepared(op, begins, step, seconds):
            return False
        if step.uses and floor.bookings.first_full(step.uses, begins or start, end):
            return False
        queue.append(slot := Slot(op, step, seconds))
        if step.uses or step.setup_uses:
            floor.book(slot)
        return True

    def _is_prepared(self, op: Operation, begins: int, step: Step, seconds: int) -> bool:
        """With a crew a preparation may end early; else it lies as late as it can."""
        crew = self.floor.crew_clock(op.machine, step)
        if not step.setup_uses:
            return crew.takes(begins, seconds, op.start)
        prepared = crew.advance(begins, seconds)
        is_taken = self.floor.bookings.first_full(step.setup_uses, begins, prepared)
        return prepared <= op.start and not is_taken


def _onward(op: Operation, step: Step, steps: tuple[Step, ...], done: int) -> int:
    """When the batch arrives at the step after its first `done`."""
    return op.end + step.wait + (steps[done].stage.transport if done < len(steps) else 0)
