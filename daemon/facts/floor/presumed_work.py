"""Work that only the clock says has started gives way to what the floor reports.

It slides by as much as it must. What slides up to now has not started after all, and returns to
the plan; so a report that arrives a day late does not undo a day's work.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache

from shopwolf.daemon.facts.working_copy import WorkingCopy, retimed
from shopwolf.daemon.state.state import Mark, in_order
from shopwolf.solver.model import Key, Operation


def slide_presumed(copy: WorkingCopy, reported_on: Callable[[str], Sequence[Key]]) -> None:
    """`reported_on` gives a machine's operations with a reported time, in order."""

    @cache
    def facts(machine: str) -> list[Operation]:
        return [copy.operations[key] for key in reported_on(machine)]

    moved = [copy.operations[key] for key in copy.moved]
    batches = {op[:2] for op in moved}
    news = {
        machine: [fact for fact in facts(machine) if fact.key in copy.moved]
        for machine in {op.machine for op in moved}
    }
    free: dict[str, int] = {}
    for planned in copy.state.started:
        machine = planned.machine
        if not (machine in news or machine in free or planned[:2] in batches):
            continue
        if (operation := copy.operations.get(planned.key)) is None or planned.start >= copy.now:
            continue
        if not copy.mark(operation).begun and machine in copy.shop.stage_of:
            ready = _arrival(copy, operation) if operation[:2] in batches else 0
            pushed = _pushed(copy, operation, ready, free.get(machine, 0))
            others = news.get(machine, ()) if pushed == planned else facts(machine)
            operation = _around(copy, pushed, others)
            _adjust(copy, planned, operation)
        if operation.key in copy.moved:
            batches.add(operation[:2])
            if operation.machine == machine:
                free[machine] = max(free.get(machine, 0), operation.end)
    machines = {*news, *free, *(_planned(copy, key).machine for key in copy.moved)}
    for machine in sorted(machines):
        _requeue(copy, machine)
    excuse_changeovers(copy, machines)


def _planned(copy: WorkingCopy, key: Key) -> Operation:
    return copy.state.plan.by_key.get(key) or copy.operations[key]


def excuse_changeovers(copy: WorkingCopy, machines: Iterable[str]) -> None:
    """Past work that turns out to have followed other work is marked: its preparation is moot."""
    for machine in machines:
        old = [op for op in copy.state.plan.by_machine.get(machine, ()) if op.start < copy.now]
        now = filter(None, map(copy.operations.get, {*(op.key for op in old), *copy.moved}))
        new = in_order(op for op in now if op.machine == machine and op.start < copy.now)
        forerunners = _forerunners(old)
        for key, forerunner in _forerunners(new).items():
            operation = copy.operations[key]
            is_prepared = copy.shop.changeovers or copy.step(operation).setup
            if is_prepared and forerunner != forerunners.get(key):
                copy.excuse(operation)


def _forerunners(queue: Sequence[Operation]) -> dict[Key, Key | None]:
    keys = [operation.key for operation in queue]
    return dict(zip(keys, [None, *keys], strict=False))


def _requeue(copy: WorkingCopy, machine: str) -> None:
    """Work that has not started after all keeps its turn ahead of what was planned behind it.

    Starts a second apart say only that; the repair works out the real ones.
    """
    turn = copy.now
    for planned in copy.state.plan.by_machine.get(machine, ()):
        if planned.start >= turn:
            break
        operation = copy.operations.get(planned.key)
        if operation is not None and not copy.has_started(operation):
            copy.put(retimed(operation, turn, turn + operation.end - operation.start))
            turn += 1


def _arrival(copy: WorkingCopy, operation: Operation) -> int:
    """When the batch reaches the operation, if this step has changed that; else 0."""
    route = copy.of_batch(operation.order, operation.batch)
    if (position := route.index(operation)) == 0:
        return 0
    previous = route[position - 1]
    arrival = previous.end + copy.step(previous).wait + copy.step(operation).stage.transport
    lost = copy.lost_since(previous.machine)
    if lost is not None and previous.end > lost:
        return arrival if copy.mark(previous).done else max(arrival, copy.now)
    return arrival if previous.key in copy.moved else 0


def _pushed(copy: WorkingCopy, operation: Operation, ready: int, free: int) -> Operation:
    """The operation, with its changeover, once its batch is ready and its machine free."""
    begins = operation.changeover_start or operation.start
    if ready <= operation.start and free <= begins:
        return operation
    clock = copy.clock(operation, begins)
    changed_over = clock.advance(max(free, begins), clock.between(begins, operation.start))
    start = clock.next_open(max(ready, changed_over))
    lost = copy.lost_since(operation.machine)
    if lost is not None and start >= lost:
        start = clock.next_open(max(start, copy.now))
    end = clock.advance(start, clock.between(operation.start, operation.end))
    return retimed(operation, start, end)


def _around(copy: WorkingCopy, operation: Operation, facts: Sequence[Operation]) -> Operation:
    """Where reported work took the machine: an operation half done ended early, others waited."""
    for fact in facts:
        if fact.start < operation.end and operation.start < fact.end:
            if 2 * fact.start >= operation.start + operation.end:
                return operation._replace(end=fact.start)
            operation = _pushed(copy, operation, 0, fact.end)
    return operation


def _adjust(copy: WorkingCopy, planned: Operation, operation: Operation) -> None:
    explained = operation == copy.operations[operation.key] and operation.start == planned.start
    copy.put(operation)
    if operation.start < copy.now:
        if not explained:
            copy.excuse(operation)
    elif left := copy.marks.pop(operation.key, Mark()).left:
        _hand_back(copy, operation, left)


def _hand_back(copy: WorkingCopy, operation: Operation, left: int) -> None:
    """Pieces cannot have left the batch at a step that has not started, so they left before."""
    position = copy.route(operation.order).position
    started = copy.started_in(*operation[:2])
    for earlier in [op for op in started if position[op.step] < position[operation.step]][-1:]:
        mark = copy.mark(earlier)
        copy.marks[earlier.key] = mark._replace(left=mark.left + left)
