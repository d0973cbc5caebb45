"""Checks a plan where it differs from one that has passed, and around there."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import groupby
from operator import attrgetter

from shopwolf.solver.checker.resources import Hold
from shopwolf.solver.checker.rules import Rules
from shopwolf.solver.model import Operation

_START = attrgetter("start")
# If more than one operation in this many differs, checking all of them is no slower.
_FEW = 8

Queues = dict[str, list[Operation]]


def changes_are_sound(
    rules: Rules, operations: Sequence[Operation], passed: Sequence[Operation]
) -> bool:
    """True if no rule is broken. False if one is, or if the plans differ too much to tell."""
    present, earlier = set(operations), set(passed)
    new, gone = present - earlier, earlier - present
    if _FEW * len(new) > len(present):
        return False
    orders = rules.orders
    new.update(
        op for op in operations if op.order in orders and op.start < orders[op.order].release
    )
    if rules.pins:
        new.update(op for op in operations if op.key in rules.pins)
    if any(rules.misplaced(op) for op in new - rules.facts):
        return False
    touched = {op.order for op in (*new, *gone)}
    queues: Queues = defaultdict(list)
    batches = defaultdict(list)
    for op in sorted(operations, key=_START):
        queues[op.machine].append(op)
        if op.order in touched:
            batches[op[:2]].append(op)
    if any(any(rules.route_faults(batch)) for batch in batches.values()):
        return False
    return not any(_queue_faults(rules, queues, _places(rules, queues, new, gone)))


def _places(
    rules: Rules, queues: Queues, new: Set[Operation], gone: Set[Operation]
) -> dict[str, set[int]]:
    """In each queue: started work and the next, what changed and what follows that, and whatever
    runs at the same time as one of these that needs a resource."""
    places = {
        machine: set(range(bisect_right(queue, rules.now, key=_START) + 1))
        for machine, queue in queues.items()
    }
    for op in (*new, *gone):
        if queue := queues.get(op.machine):
            first = bisect_left(queue, op.start, key=_START)
            places[op.machine].update(range(first, bisect_right(queue, op.start, key=_START) + 1))
    holding = [
        op
        for machine, indexes in (places.items() if rules.shop.resources else ())
        for op in (queues[machine][index] for index in indexes if index < len(queues[machine]))
        if op.end > rules.now and ((step := rules.step(op)) is None or step.uses or step.setup_uses)
    ]
    for op in holding:
        for machine, queue in queues.items():
            first = bisect_left(queue, op.changeover_start or op.start, key=_START)
            places[machine].update(range(first - 1, bisect_left(queue, op.end, key=_START) + 1))
    return places


def _queue_faults(rules: Rules, queues: Queues, places: dict[str, set[int]]) -> Iterator[str]:
    holds: list[Hold] = []
    for machine, queue in queues.items():
        # Each run of places is taken with the one before it, whose own preparation is not in doubt.
        indexes = sorted({at for place in places[machine] for at in (place - 1, place) if at >= 0})
        for _, run in groupby(enumerate(indexes), key=lambda pair: pair[1] - pair[0]):
            first, *rest = (index for _, index in run)
            behind = (None, None) if first else rules.first_behind(machine)
            yield from rules.queue_faults(queue[first : first + len(rest) + 1], behind, holds)
    yield from rules.resource_faults(holds)
