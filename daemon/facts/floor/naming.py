"""Which operation an event means, when it leaves out the batch or names only a stage."""

from shopwolf.config.routes import Step
from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.messages.events import OneOperationEvent, OperationFinished, OrderReworked
from shopwolf.daemon.state.state import OrderRecord
from shopwolf.solver.model import Key, Operation

# Like reports within this many seconds are one scan that was sent twice.
SAME_SCAN = 60


def key_of(copy: WorkingCopy, event: OneOperationEvent) -> Key:
    if (order := copy.orders.get(event.order)) is None:
        raise validation.unknown_order(event.order)
    steps = validation.named_steps(event, copy.shop, order)
    batch = event.batch or _only_batch(copy, order, steps)

    if batch > len(order.batches) or not _is_real(copy, order, batch):
        raise validation.unknown_batch(order.id, batch)
    first, position = order.first_step(batch, copy.route(order.id)), copy.route(order.id).position
    visits = [step for step in steps if position[step.name] >= first] or steps
    return _visit(copy, event, [(order.id, batch, step.name) for step in visits])


def operation_at(copy: WorkingCopy, key: Key) -> Operation:
    """The planned operation or, as the floor may run what was never planned, a likely one."""
    if (planned := copy.operations.get(key)) is not None:
        return planned
    order, batch, name = key
    route, pieces = copy.route(order), copy.orders[order].batches[batch - 1]
    times, stage = route.times(pieces)[name], route.by_name[name].stage.name
    machine = min(times, key=lambda one: (copy.lost_since(one) is not None, times[one]))
    return Operation(order, batch, pieces, stage, machine, copy.now, copy.now, None, name)


def _only_batch(copy: WorkingCopy, order: OrderRecord, steps: list[Step]) -> int:
    """Batches that scrap or rework added do not force a floor to start numbering its reports."""
    numbers = range(1, len(order.batches) + 1)
    added = {*order.remakes, *order.reworks}
    own = [n for n in numbers if n not in added and _is_real(copy, order, n)]
    if len(own) > 1:
        raise validation.batch_required(order.id, len(own))
    route = copy.route(order.id)
    for number in (*own, *sorted(added)):
        first = order.first_step(number, route)
        keys = [(order.id, number, s.name) for s in steps if route.position[s.name] >= first]
        if order.batches[number - 1] and any(not _is_finished(copy, key) for key in keys):
            return number
    return max([*own, *(number for number in added if order.batches[number - 1])])


def _is_finished(copy: WorkingCopy, key: Key) -> bool:
    return key in copy.marks and copy.marks[key].done


def _visit(copy: WorkingCopy, event: OneOperationEvent, visits: list[Key]) -> Key:
    """The first unfinished visit. Rework means the latest one that has begun."""
    if len(visits) == 1:
        return visits[0]
    planned = [copy.operations[key] for key in visits if key in copy.operations]
    if isinstance(event, OrderReworked):
        return next((op.key for op in reversed(planned) if copy.has_started(op)), visits[0])
    for op in planned:
        if _is_repeat(copy, event, op):
            return op.key
    unfinished = [key for key in visits if not _is_finished(copy, key)] or visits[-1:]
    return (
        _by_the_clock(copy, event, [op for op in planned if op.key in unfinished]) or unfinished[0]
    )


def _is_repeat(copy: WorkingCopy, event: OneOperationEvent, operation: Operation) -> bool:
    """Whether a report is for a finished visit after all: it is late, or has come twice."""
    if not copy.mark(operation).end_reported:
        return False
    if isinstance(event, OperationFinished):
        return event.time < operation.end + SAME_SCAN
    return event.time < operation.end


def _by_the_clock(
    copy: WorkingCopy, event: OneOperationEvent, visits: list[Operation]
) -> Key | None:
    """Among visits that only the clock has ended, and the one after them, the nearest in time."""
    candidates = []
    for op in visits:
        candidates.append(op)
        if copy.mark(op).begun or not copy.is_done(op):
            break
    if not candidates:
        return None
    return min(candidates, key=lambda op: max(op.start - event.time, event.time - op.end)).key


def _is_real(copy: WorkingCopy, order: OrderRecord, batch: int) -> bool:
    """A batch that a lower quantity removed has neither pieces nor past work."""
    return bool(order.batches[batch - 1] or copy.started_in(order.id, batch))
