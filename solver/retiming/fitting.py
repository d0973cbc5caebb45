"""The earliest and the latest that an operation can run. Nothing here changes the floor."""

from bisect import bisect_left
from itertools import chain
from typing import NamedTuple

from shopwolf.config.routes import Step
from shopwolf.solver.model import Operation
from shopwolf.solver.remaining import OpenBatch
from shopwolf.solver.retiming.floor import SLOT_START, Floor, Place, Slot

# In a long queue, a job tries this many gaps after its arrival, and as many before the end.
_GAPS_TRIED = 25


class Job(NamedTuple):
    """An operation to be timed on a machine. `planned` is where it stood, if anywhere."""

    batch: OpenBatch
    step: Step
    machine: str
    planned: Operation | None = None

    @property
    def work(self) -> int:
        return self.batch.times[self.step.name][self.machine]

    def slot(self, start: int, end: int, begins: int | None, preparation: int) -> Slot:
        batch, step, machine, planned = self
        named = batch.order.id, batch.number, batch.pieces, step.stage.name, machine
        op = Operation(*named, start, end, begins, step.name)
        return Slot(planned if planned and op == planned else op, step, preparation)


def first_place(floor: Floor, job: Job, ready: int, position: int = 1) -> Place:
    """The first place, from `position` on in the queue, at which nothing else has to move."""
    queue, work, clock = floor.queues[job.machine], job.work, floor.clock(job.machine)
    gaps = range(bisect_left(queue, ready + work, position, key=SLOT_START), len(queue))
    for at in chain(gaps[:_GAPS_TRIED], gaps[_GAPS_TRIED:][-_GAPS_TRIED:]):
        before, follower = queue[at - 1], queue[at]
        free, taken = before.op.end, follower.op.start
        if taken - free < work or follower.begins < floor.now:
            continue
        if clock.between(max(free, ready), taken) < work:
            continue
        needed = work + floor.preparation(before, job.batch.order.id, job.step)
        needed += floor.preparation(job.slot(0, 0, None, 0), follower.op.order, follower.step)
        if free >= floor.now and clock.between(free, taken) < needed:
            continue
        floor.book(follower, -1)
        slot = earliest(floor, job, before, ready)
        prepared = prepared_behind(floor, follower, slot)
        floor.book(follower)
        if prepared:
            return Place(at, slot, prepared)
    return Place(len(queue), earliest(floor, job, queue[-1], ready))


def earliest(floor: Floor, job: Job, before: Slot, ready: int) -> Slot:
    """The job behind that slot, from `ready` on. A preparation under way goes on if it can."""
    step, free, now = job.step, before.op.end, floor.now
    seconds = floor.preparation(before, job.batch.order.id, step)
    begun = job.planned.changeover_start if job.planned and seconds else None
    if begun is not None and free <= begun < now and (slot := _resumed(floor, job, seconds, ready)):
        return slot
    crew, bookings = floor.crew_clock(job.machine, step), floor.bookings
    free = max(free, now)
    while True:
        prepared = crew.advance(free, seconds)
        if seconds and step.setup_uses:
            busy = bookings.last_full(step.setup_uses, crew.next_open(free), prepared)
            if busy is not None:
                free = busy
                continue
        start, end = _run(floor, job, max(ready, prepared))
        begins = _last_preparation(floor, job.machine, step, seconds, free, start)
        if not step.uses or not (busy := bookings.last_full(step.uses, begins or start, end)):
            return job.slot(start, end, begins, seconds)
        free = busy


def _resumed(floor: Floor, job: Job, seconds: int, ready: int) -> Slot | None:
    assert job.planned and job.planned.changeover_start is not None
    step, begun, is_taken = job.step, job.planned.changeover_start, floor.bookings.first_full
    prepared = floor.crew_clock(job.machine, step).advance(begun, seconds)
    start, end = _run(floor, job, max(ready, prepared, floor.now))
    if is_taken(step.setup_uses, begun, prepared) or is_taken(step.uses, begun, end):
        return None
    return job.slot(start, end, begun, seconds)


def _run(floor: Floor, job: Job, ready: int) -> tuple[int, int]:
    clock, work = floor.clock(job.machine, job.step.uses), job.work
    start = clock.next_open(ready) if job.step.pause else clock.next_unbroken(ready, work)
    return start, clock.advance(start, work)


def latest(floor: Floor, job: Job, before: Slot, not_before: int, end_by: int) -> Slot | None:
    """The job behind that slot, as late as it can start within these limits, if it can."""
    step, work, free = job.step, job.work, max(before.op.end, floor.now)
    clock = floor.clock(job.machine, step.uses)
    seconds = floor.preparation(before, job.batch.order.id, step)
    not_before = max(not_before, free)
    while clock.between(not_before, end_by) >= work:
        start = clock.retreat(end_by, work) if step.pause else clock.last_unbroken(end_by, work)
        if start is None or start < not_before:
            break
        begins = _last_preparation(floor, job.machine, step, seconds, free, start)
        if seconds and begins is None:
            break
        end = clock.advance(start, work)
        if not step.uses or not (
            busy := floor.bookings.first_full(step.uses, begins or start, end)
        ):
            return job.slot(start, end, begins, seconds)
        end_by = busy
    return None


def prepared_behind(floor: Floor, slot: Slot, before: Slot) -> Slot | None:
    """An unbooked slot, prepared anew behind another, if that can be done before its start."""
    op, step, _ = slot
    if (free := max(before.op.end, floor.now)) > op.start:
        return None
    seconds = floor.preparation(before, op.order, step)
    begins = _last_preparation(floor, op.machine, step, seconds, free, op.start)
    if seconds and (begins is None or floor.bookings.first_full(step.uses, begins, op.end)):
        return None
    return Slot(op._replace(changeover_start=begins), step, seconds)


def _last_preparation(
    floor: Floor, machine: str, step: Step, seconds: int, free: int, done_by: int
) -> int | None:
    """The latest instant from `free` on at which it can begin; None if it cannot, or takes 0 s."""
    if not seconds:
        return None
    crew = floor.crew_clock(machine, step)
    while crew.between(free, done_by) >= seconds:
        begins = crew.retreat(done_by, seconds)
        if not step.setup_uses:
            return begins
        busy = floor.bookings.first_full(step.setup_uses, begins, crew.advance(begins, seconds))
        if busy is None:
            return begins
        done_by = busy
    return None
