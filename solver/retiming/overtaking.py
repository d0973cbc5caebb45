"""Retiming in which work may overtake what a pin has held up, instead of queueing behind it."""

from heapq import heappop, heappush

from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.retiming.floor import BatchId, Floor
from shopwolf.solver.retiming.pins import Reserver, pinned_starts
from shopwolf.solver.retiming.planner import Planner, batches_of


def overtaking(problem: Problem, *, catch_up: bool) -> tuple[Operation, ...]:
    """The pins, and then each operation, as it falls due, in the first gap on its machine.

    With `catch_up`, work may start early on the machines of pinned batches and of delayed work.
    """
    batches, planned = batches_of(problem), {op.key: op for op in problem.planned}
    starts = pinned_starts(problem, batches)
    planner = Reserver(problem, starts).reserve(Planner(Floor(problem), batches), starts)
    pinned = {key[:2] for key in starts}
    disturbed = {op.machine for op in problem.planned if op[:2] in pinned}
    thaw = problem.now + problem.shop.policy.freeze
    coming: list[tuple[int, Operation]] = []

    def line_up(name: BatchId) -> None:
        for step in planner.steps_left(name)[:1]:
            op = planned.get((*name, step.name))
            if op and op.machine in batches[name].usable[step.name]:
                heappush(coming, (max(op.start, planner.arrival(name)), op))

    for name in batches:
        line_up(name)
    while coming:
        _, op = heappop(coming)
        not_before = min(op.start, thaw) if catch_up and op.machine in disturbed else op.start
        place = planner.find(op[:2], op.machine, not_before, op)
        planner.reserve(place)
        if place.slot.op.start > op.start:
            disturbed.add(op.machine)
        line_up(op[:2])
    return planner.floor.plan()
