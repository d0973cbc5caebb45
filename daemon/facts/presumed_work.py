"""Work that only the clock says has started gives way to what the floor reports.

It slides by as much as it must. What slides up to now has not started after all, and returns to
the plan; so a report that arrives a day late does not undo a day's work.
"""

from collections.abc import Mapping, Sequence

from shopwolf.daemon.facts.floor import Floor, retimed
from shopwolf.daemon.state.state import Mark, in_order
from shopwolf.solver.model import Key, Operation


def slide_presumed(floor: Floor, reported: Mapping[str, Sequence[Key]]) -> None:
    """`reported` holds each machine's operations with a reported time, in order."""
    queues: dict[str, list[Operation]] = {machine: [] for machine in floor.shop.stage_of}
    for operation in floor.state.operations:
        if operation.start < floor.now and operation.machine in queues:
            queues[operation.machine].append(operation)
    moved_batches = {key[:2] for key in floor.moved}
    for machine, queue in queues.items():
        facts = [floor.operations[key] for key in reported.get(machine, ())]
        news = [fact for fact in facts if fact.key in floor.moved]
        free = 0
        for planned in queue:
            operation = floor.operations[planned.key]
            if not floor.mark(operation).begun:
                ready = _arrival(floor, operation) if operation[:2] in moved_batches else 0
                pushed = _pushed(floor, operation, ready, free)
                operation = _around(floor, pushed, news if pushed == planned else facts)
                _adjust(floor, planned, operation)
            if operation.key in floor.moved:
                moved_batches.add(operation[:2])
                free = max(free, operation.end) if operation.machine == machine else free
    _requeue(floor)
    if floor.shop.changeovers:
        _excuse_changeovers(floor)


def _excuse_changeovers(floor: Floor) -> None:
    """Past work that turns out to have followed other work is marked: its changeover is moot."""
    planned = _forerunners(floor, floor.state.operations)
    for key, forerunner in _forerunners(floor, in_order(floor.operations.values())).items():
        if forerunner != planned.get(key):
            floor.marks.setdefault(key, Mark())


def _forerunners(floor: Floor, operations: Sequence[Operation]) -> dict[Key, Key | None]:
    """For each operation before now, the one ahead of it on its machine."""
    last: dict[str, Key] = {}
    found = {}
    for operation in operations:
        if operation.start < floor.now:
            found[operation.key] = last.get(operation.machine)
            last[operation.machine] = operation.key
    return found


def _requeue(floor: Floor) -> None:
    """Work that has not started after all keeps its turn ahead of what was planned behind it.

    Starts a second apart say only that; the repair works out the real ones.
    """
    turn: dict[str, int] = {}
    for planned in floor.state.operations:
        if planned.start >= floor.now and planned.start >= turn.get(planned.machine, 0):
            continue
        if not floor.has_started(operation := floor.operations[planned.key]):
            start = max(planned.start, turn.get(operation.machine, floor.now))
            floor.put(retimed(operation, start, start + operation.end - operation.start))
            turn[operation.machine] = start + 1


def _arrival(floor: Floor, operation: Operation) -> int:
    """When the batch reaches the operation, if this step has changed that; else 0."""
    route = floor.route(operation.order, operation.batch)
    if (position := route.index(operation)) == 0:
        return 0
    previous = route[position - 1]
    arrival = previous.end + floor.shop.stage_of[operation.machine].transport
    outages = floor.outages.get(previous.machine, ())
    if floor.is_lost(previous.machine) and previous.end > outages[-1].start:
        return arrival if floor.mark(previous).done else max(arrival, floor.now)
    return arrival if previous.key in floor.moved else 0


def _pushed(floor: Floor, operation: Operation, ready: int, free: int) -> Operation:
    """The operation, with its changeover, once its batch is ready and its machine free."""
    begins = operation.changeover_start or operation.start
    if ready <= operation.start and free <= begins:
        return operation
    clock = floor.clock(operation.machine, begins)
    changed_over = clock.advance(max(free, begins), clock.between(begins, operation.start))
    start = clock.next_open(max(ready, changed_over))
    if floor.is_lost(operation.machine) and start >= floor.outages[operation.machine][-1].start:
        start = clock.next_open(max(start, floor.now))
    end = clock.advance(start, clock.between(operation.start, operation.end))
    return retimed(operation, start, end)


def _around(floor: Floor, operation: Operation, facts: Sequence[Operation]) -> Operation:
    """Where reported work took the machine: an operation half done ended early, others waited."""
    for fact in facts:
        if fact.start < operation.end and operation.start < fact.end:
            if 2 * fact.start >= operation.start + operation.end:
                return operation._replace(end=fact.start)
            operation = _pushed(floor, operation, 0, fact.end)
    return operation


def _adjust(floor: Floor, planned: Operation, operation: Operation) -> None:
    explained = operation == floor.operations[operation.key] and operation.start == planned.start
    floor.put(operation)
    if operation.start >= floor.now:
        floor.marks.pop(operation.key, None)
    elif not explained:
        floor.marks[operation.key] = Mark()
