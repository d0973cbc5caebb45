"""Floor reports. A reported time is a fact; the first report of each kind stands."""

from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.floor import Floor, retimed
from shopwolf.daemon.messages.events import FloorReport, OperationFinished, OperationStarted
from shopwolf.daemon.state.state import OrderRecord
from shopwolf.solver.model import Operation


def start(floor: Floor, report: OperationStarted) -> None:
    """A second start counts only on another machine: that is how interrupted work is moved."""
    operation = _reported_operation(floor, report)
    mark, machine = floor.mark(operation), report.machine or operation.machine
    if mark.start_reported and (mark.done or machine == operation.machine):
        return
    began = min(report.time, floor.now)
    if mark.end_reported:
        began, end = min(began, operation.end), operation.end
    elif mark.done:
        end = max(began, operation.end)
    else:
        end = floor.clock(machine, began).advance(began, _work(floor, operation, machine))
    operation = retimed(operation, began, end, machine)
    floor.put(operation, mark._replace(begun=True, start_reported=True))
    _conclude(floor, operation)


def finish(floor: Floor, report: OperationFinished) -> None:
    operation = _reported_operation(floor, report)
    mark, machine = floor.mark(operation), report.machine or operation.machine
    if mark.end_reported:
        return
    end = min(report.time, floor.now)
    if mark.start_reported:
        operation = retimed(operation, min(operation.start, end), end, machine)
    else:
        operation = _ending_at(floor, operation, machine, end)
    floor.put(operation, mark._replace(begun=True, done=True, end_reported=True))
    _conclude(floor, operation)


def _reported_operation(floor: Floor, report: FloorReport) -> Operation:
    if (order := floor.state.orders.get(report.order)) is None:
        raise validation.unknown_order(report.order)
    if report.batch > len(order.batches) or not order.batches[report.batch - 1]:
        raise validation.unknown_batch(report)
    validation.check_report(report, floor.shop, order.product)
    validation.check_report_time(report, order.arrival)
    return _operation(floor, order, report.batch, report.stage)


def _operation(floor: Floor, order: OrderRecord, batch: int, stage: str) -> Operation:
    """The planned operation or, as the floor may run what was never planned, a likely one."""
    if (planned := floor.operations.get((order.id, batch, stage))) is not None:
        return planned
    pieces = order.batches[batch - 1]
    times = floor.shop.batch_times(order.product, pieces)[stage]
    machine = min(times, key=lambda name: (floor.is_lost(name), times[name]))
    return Operation(order.id, batch, pieces, stage, machine, floor.now, floor.now, None, stage)


def _work(floor: Floor, operation: Operation, machine: str) -> int:
    """Seconds of work; as long as it took, if a changed shop no longer lists the machine."""
    product = floor.state.orders[operation.order].product
    times = floor.shop.batch_times(product, operation.quantity)[operation.stage]
    return times.get(machine, operation.end - operation.start)


def _ending_at(floor: Floor, operation: Operation, machine: str, end: int) -> Operation:
    """The operation with a start that nobody reported: the presumed one, or else a likely one."""
    if floor.has_started(operation) and machine == operation.machine and operation.start < end:
        return retimed(operation, operation.start, end)
    since = min(end, floor.state.orders[operation.order].arrival)
    began = floor.clock(machine, since).retreat(end, _work(floor, operation, machine))
    return retimed(operation, min(max(began, since), end), end, machine)


def _conclude(floor: Floor, reported: Operation) -> None:
    """A batch that has reached a stage is done with the earlier ones."""
    floor.reported.add(reported.key)
    order, following = floor.state.orders[reported.order], reported
    stages = list(floor.shop.batch_times(order.product, reported.quantity))
    for stage in reversed(stages[: stages.index(reported.stage)]):
        operation = _operation(floor, order, reported.batch, stage)
        mark, end = floor.mark(operation), following.start
        if not mark.end_reported:
            if mark.start_reported:
                end = max(operation.start, min(operation.end, end))
                operation = retimed(operation, operation.start, end)
            elif not floor.has_started(operation) or operation.end > end:
                operation = _ending_at(floor, operation, operation.machine, end)
            floor.put(operation, mark._replace(begun=True, done=True))
        following = operation
