"""Slides the operations of a feasible floor: as early as they can go, or just in time."""

from bisect import bisect_left
from collections.abc import Mapping, Set

from shopwolf.solver.model import Key
from shopwolf.solver.remaining import OpenBatch
from shopwolf.solver.retiming.fitting import Job, earliest, latest, prepared_behind
from shopwolf.solver.retiming.floor import SLOT_START, BatchId, Floor, Place, Slot
from shopwolf.solver.retiming.planner import Planner

# How many gaps an operation tries, back from its last start, before it stays in its sequence.
_GAPS_TRIED = 30
# To leave its sequence, it must start this many times later than the preparation that this adds.
_GAIN_PER_PREPARATION = 10


def pull_forward(planner: Planner, fixed: Set[Key], thaw: int, until: int) -> None:
    """Start what is planned from `thaw` to `until` as early as its sequence allows."""
    floor, arrivals = planner.floor, dict[BatchId, int]()
    positions = dict.fromkeys(floor.queues, 0)
    for slot in floor.slots():
        op, step, _ = slot
        if op.start >= until:
            break
        name, queue = op[:2], floor.queues[op.machine]
        position = positions[op.machine] = positions[op.machine] + 1
        batch, before = planner.batches[name], queue[position - 1]
        ready = arrivals[name] + step.stage.transport if name in arrivals else batch.arrival
        follows_on = floor.now <= slot.begins == before.op.end and not step.setup_uses
        is_tight = follows_on or op.start == ready
        if not is_tight and op.start >= thaw and not (fixed and op.key in fixed):
            floor.book(slot, -1)
            sooner = earliest(floor, Job(batch, step, op.machine, op), before, ready)
            if sooner.op.start < op.start:
                queue[position] = slot = sooner
            floor.book(slot)
        arrivals[name] = slot.op.end + step.wait
    for name, leaves in arrivals.items():
        if steps := planner.steps_left(name):
            planner.reached[name] = planner.reached[name][0], leaves + steps[0].stage.transport


def put_off(floor: Floor, batches: Mapping[BatchId, OpenBatch], fixed: Set[Key]) -> None:
    """Start the work of orders that have time as late as lets them end `finish_ahead` early."""
    slots, last_ends = floor.slots(), ends_in_time(floor, batches)
    leave_by: dict[BatchId, int] = {}
    for op, step, _ in reversed(slots):
        name = op[:2]
        if op.order not in last_ends:
            continue
        end_by = leave_by[name] - step.wait if name in leave_by else last_ends[op.order]
        queue, start = floor.queues[op.machine], op.start
        position = bisect_left(queue, start, 1, key=SLOT_START)
        if end_by > op.end and op.key not in fixed and queue[position].begins >= floor.now:
            start = _delay(floor, Job(batches[name], step, op.machine), position, end_by)
        leave_by[name] = start - step.stage.transport


def ends_in_time(floor: Floor, batches: Mapping[BatchId, OpenBatch]) -> dict[str, int]:
    """By when the orders must end that are wholly placed and in time for that."""
    shop = floor.problem.shop
    ends = {
        order.id: order.due - (shop.policy.finish_ahead or 0) - shop.route_of(order).last_wait
        for order in floor.problem.orders
        if order.due is not None
    }
    unplaced = {name: len(batch.steps) for name, batch in batches.items()}
    for queue in floor.queues.values():
        for op, _, _ in queue[1:]:
            unplaced[op[:2]] -= 1
            if op.end > ends.get(op.order, op.end):
                del ends[op.order]
    unfinished = {order for (order, _), steps in unplaced.items() if steps}
    return {order: end for order, end in ends.items() if order not in unfinished}


def _delay(floor: Floor, job: Job, position: int, end_by: int) -> int:
    """Move the operation at this position as late as it can go; return its start."""
    queue = floor.queues[job.machine]
    slot = queue.pop(position)
    floor.book(slot, -1)
    room = min(end_by, queue[position].begins) if position < len(queue) else end_by
    stays = latest(floor, job, queue[position - 1], slot.op.start + 1, room) or slot
    place = _further_back(floor, job, Place(position, stays), end_by) if room < end_by else None
    floor.put(place or Place(position, stays))
    return (place.slot if place else stays).op.start


def _further_back(floor: Floor, job: Job, stays: Place, end_by: int) -> Place | None:
    """A later gap for a job that was taken out. If there is one, the queue closes up behind it."""
    queue, work = floor.queues[job.machine], job.work
    last = bisect_left(queue, end_by - work, 1, key=SLOT_START)
    clock, gaps = floor.clock(job.machine, job.step.uses), []
    for at in range(last, max(stays.position, last - _GAPS_TRIED), -1):
        opens = queue[at - 1].op.end
        closes = min(end_by, queue[at].begins) if at < len(queue) else end_by
        if closes - opens >= work and clock.between(opens, closes) >= work:
            gaps.append(at)
    follower = queue[stays.position]
    if not gaps or not (closed_up := _as_if_behind(floor, follower, queue[stays.position - 1])):
        return None
    floor.swap(stays.position, closed_up)
    saved = stays.slot.preparation + follower.preparation - closed_up.preparation
    for at in gaps:
        if place := _in_gap(floor, job, at, stays.slot, end_by):
            added = place.slot.preparation - saved
            added += place.follower.preparation - queue[at].preparation if place.follower else 0
            if place.slot.op.start - stays.slot.op.start > added * _GAIN_PER_PREPARATION:
                return place
    floor.swap(stays.position, follower)
    return None


def _in_gap(floor: Floor, job: Job, at: int, slot: Slot, end_by: int) -> Place | None:
    queue = floor.queues[job.machine]
    if at == len(queue):
        moved = latest(floor, job, queue[-1], slot.op.start + 1, end_by)
        return moved and Place(at, moved)
    if not (follower := _as_if_behind(floor, queue[at], slot)):
        return None
    floor.book(queue[at], -1)
    moved = latest(floor, job, queue[at - 1], slot.op.start + 1, min(end_by, follower.begins))
    floor.book(queue[at])
    return moved and Place(at, moved, follower)


def _as_if_behind(floor: Floor, slot: Slot, before: Slot) -> Slot | None:
    if slot.begins < floor.now:
        return None
    floor.book(slot, -1)
    prepared = prepared_behind(floor, slot, before)
    floor.book(slot)
    return prepared
