"""Whether a pin can hold, and if not, why not."""

from collections.abc import Collection
from dataclasses import replace

from shopwolf.config.impossible_steps import never_runs
from shopwolf.config.times import format_time
from shopwolf.solver.availability import lost_machines
from shopwolf.solver.model import Key, Operation, Pin, Problem
from shopwolf.solver.remaining import OpenBatch
from shopwolf.solver.retiming.floor import BatchId, Floor
from shopwolf.solver.retiming.pins import Reserver, pinned_starts
from shopwolf.solver.retiming.planner import Planner, batches_of


def pin_obstacle(problem: Problem, key: Key, pin: Pin) -> str | None:
    """Why an operation cannot be pinned like that, if it cannot. Unpinned work would give way."""
    others = {other: own for other, own in problem.pins.items() if other != key}
    batch = _batches_of(replace(problem, pins={}), [key]).get(key[:2])
    if batch is None or key[2] not in batch.times:
        return "it is not among the work that has yet to start"
    step, times = problem.shop.route_of(batch.order).by_name[key[2]], batch.times[key[2]]
    if pin.machine not in times:
        return f"step {step.name} can only run on {', '.join(times)}"
    if pin.machine in lost_machines(problem):
        return f"{pin.machine} is down until further notice"
    if reason := never_runs(problem.shop, step, {pin.machine: times[pin.machine]}):
        return reason
    if pin.start is None or any(_is_at(op, key, pin) for op in problem.planned):
        return None
    if pin.start < problem.now:
        return "that start is in the past"
    if stuck := [name for name, usable in batch.usable.items() if not usable]:
        return f"its step {stuck[0]} has no machine to run on"
    if _placed(replace(problem, pins={key: pin}))[key] != pin.start:
        return _too_soon(replace(problem, pins={key: pin}), key, pin.start)
    without = _placed(replace(problem, pins=others))
    together = _placed(replace(problem, pins={**others, key: pin}))
    pushed = [k for k, at in without.items() if at == others[k].start and together.get(k) != at]
    if pushed:
        return f"it clashes with the pin of order {pushed[0][0]} at {pushed[0][2]}"
    if together[key] != pin.start:
        return f"pinned work is in its way until {format_time(together[key], problem.shop.zone)}"
    return None


def _batches_of(problem: Problem, keys: Collection[Key]) -> dict[BatchId, OpenBatch]:
    names = {order for order, _, _ in keys}
    return batches_of(replace(problem, orders=tuple(o for o in problem.orders if o.id in names)))


def _is_at(op: Operation, key: Key, pin: Pin) -> bool:
    return op.start == pin.start and op.machine == pin.machine and op.key == key


def _placed(problem: Problem) -> dict[Key, int]:
    """When each pin's operation starts if the reservations have the shop to themselves."""
    batches = _batches_of(problem, problem.pins)
    starts = pinned_starts(problem, batches)
    planner = Reserver(problem, starts).reserve(Planner(Floor(problem), batches), starts)
    return {slot.op.key: slot.op.start for slot in planner.floor.slots() if slot.op.key in starts}


def _too_soon(problem: Problem, key: Key, start: int) -> str:
    floor, batch = Floor(problem), _batches_of(problem, [key])[key[:2]]
    machine, step = problem.pins[key].machine, problem.shop.route_of(batch.order).by_name[key[2]]
    clock, running = floor.clock(machine, step.uses), floor.queues[machine][0].op
    cause = "its earlier steps, its set-up or a resource cannot be ready by then"
    if running.end > start:
        cause = f"{machine} is still running work that has started"
    elif floor.clock(machine).next_open(start) != start:
        cause = f"{machine} is closed or down then"
    elif clock.next_open(start) != start:
        cause = f"{' or '.join(step.uses)} is off shift then"
    elif not step.pause and clock.next_unbroken(start, batch.times[key[2]][machine]) != start:
        cause = f"it cannot pause, and would not end before {machine} stops"
    elif batch.arrival > start:
        cause = "the batch is not there by then"
    return f"{cause}; it could start at {format_time(_placed(problem)[key], problem.shop.zone)}"
