"""The planned operations that a search must leave where they are."""

from collections import defaultdict
from collections.abc import Set

from shopwolf.solver.model import Key, Operation, Problem
from shopwolf.solver.shift.fitting import prepared_behind
from shopwolf.solver.shift.floor import BY_START, BatchId, Floor
from shopwolf.solver.shift.pins import reservations
from shopwolf.solver.shift.planner import batches_of


def held(problem: Problem) -> tuple[Operation, ...]:
    """Those of a feasible `planned` that are frozen, being prepared or reserved, by start.

    All that precedes the first two kinds in their batches and on their machines is held too.
    """
    return _held(problem, reservations(problem, batches_of(problem)) if problem.pins else set())


def _held(
    problem: Problem, reserved: Set[Key], with_queue: Set[Key] = frozenset()
) -> tuple[Operation, ...]:
    now, thaw = problem.now, problem.now + problem.shop.policy.freeze
    machines: set[str] = set()
    batches: set[BatchId] = set()
    kept = []
    for op in sorted(problem.planned, key=BY_START, reverse=True):
        if (
            op.start < thaw
            or (op.changeover_start or now) < now
            or op.machine in machines
            or (batches and op[:2] in batches)
            or (with_queue and op.key in with_queue)
        ):
            machines.add(op.machine)
            batches.add(op[:2])
            kept.append(op)
        elif reserved and op.key in reserved:
            kept.append(op)
    return tuple(reversed(kept))


def held_alone(problem: Problem) -> dict[Operation, int]:
    """`held` for a search that plans all else anew, with the seconds kept for each preparation.

    They are a feasible plan by themselves. Where there is time for it, a reservation's preparation
    is long enough to follow any open work.
    """
    if not problem.pins and not held(problem):
        return {}
    batches = batches_of(problem)
    reserved, whole = reservations(problem, batches), Floor(problem)
    whole.load(problem.planned if reserved else held(problem), batches)
    families: dict[str, set[str]] = defaultdict(set)
    for batch in batches.values() if reserved else ():
        for step in batch.steps:
            families[step.stage.name].add(step.family)
    with_queue: set[Key] = set()
    while True:
        floor, kept = whole.copy(), set(_held(problem, reserved, with_queue))
        if not (cramped := _make_room(floor, kept, families)):
            return {slot.op: slot.preparation for slot in floor.slots()}
        with_queue |= cramped


def _make_room(floor: Floor, kept: Set[Operation], families: dict[str, set[str]]) -> set[Key]:
    """Clear the floor of all else. Returns those that cannot be prepared without it."""
    shop, cramped = floor.problem.shop, set()
    fixed = set(_held(floor.problem, set()))
    for queue in floor.queues.values():
        for slot in queue[1:]:
            if slot.op not in kept:
                floor.book(slot, -1)
        queue[1:] = [slot for slot in queue[1:] if slot.op in kept]
    for machine, queue in floor.queues.items():
        for position in range(1, len(queue)):
            before, slot = queue[position - 1], queue[position]
            op, step, seconds = slot
            if op in fixed:
                continue
            others = families.get(step.stage.name, ())
            longest = step.setup + max(
                (shop.changeover(machine, family, step.family) for family in others), default=0
            )
            floor.book(slot, -1)
            roomy = prepared_behind(floor, slot, before, longest)
            if not roomy and floor.preparation(before, op.order, step) > seconds:
                roomy = prepared_behind(floor, slot, before)
                if not roomy:
                    cramped.add(op.key)
            queue[position] = roomy or slot
            floor.book(queue[position])
    return cramped
