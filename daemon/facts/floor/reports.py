"""Floor reports. A reported time is a fact, and the first start or finish stands."""

from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.floor import naming, pieces
from shopwolf.daemon.facts.working_copy import WorkingCopy, named, retimed
from shopwolf.daemon.messages.events import (
    OperationFinished,
    OperationProgressed,
    OperationStarted,
    Report,
)
from shopwolf.daemon.state.state import Mark
from shopwolf.solver.model import Operation

_CORRECTING = "to correct it, send event.retracted for the first report"


def start(copy: WorkingCopy, report: OperationStarted) -> None:
    """A second start counts after a count, or on another machine: interrupted work goes on."""
    if (operation := _reported_operation(copy, report)) is None:
        return
    mark, machine = copy.mark(operation), report.machine or operation.machine
    began = min(report.time, copy.now)
    if not mark.done and machine == operation.machine and began > (mark.counted or began):
        _time_the_rest(copy, report, operation, mark._replace(counted=began))
        return
    if mark.start_reported and (mark.done or machine == operation.machine):
        differs = abs(began - operation.start) >= naming.SAME_SCAN or machine != operation.machine
        _repeated(copy, report, operation, "started", operation.start, differs)
        return
    if mark.done and began > operation.end:
        copy.findings.warn(
            report,
            f"{named(operation.key)} counts as finished since {copy.when(operation.end)}, by "
            "another report; if that one is wrong, send event.retracted for it",
        )
        if _has_moved_on(copy, operation, began):
            copy.findings.ignore(report, f"{named(operation.key)} is past this step")
            return
    elif mark.start_reported:
        moved = f"had started on {operation.machine}, and starts again on {machine}"
        copy.findings.warn(report, f"{named(operation.key)} {moved}")
    if mark.end_reported:
        began, end = min(began, operation.end), operation.end
    elif mark.done:
        end = max(began, operation.end)
    else:
        there = retimed(operation, began, began + operation.end - operation.start, machine)
        end = copy.clock(there, began).advance(began, pieces.work_left(copy, there, mark, 0))
    operation = retimed(operation, began, end, machine)
    copy.put(operation, mark._replace(begun=True, start_reported=True))
    _conclude(copy, report, operation)


def _has_moved_on(copy: WorkingCopy, operation: Operation, time: int) -> bool:
    """Whether a report has the batch at a later step before `time`."""
    batch = copy.of_batch(*operation[:2])
    return any(
        op.start < time and copy.mark(op).begun for op in batch[batch.index(operation) + 1 :]
    )


def progress(copy: WorkingCopy, report: OperationProgressed) -> None:
    if (operation := _reported_operation(copy, report)) is not None:
        _progress(copy, report, operation)


def finish(copy: WorkingCopy, report: OperationFinished) -> None:
    if (operation := _reported_operation(copy, report)) is None:
        return
    mark, machine = copy.mark(operation), report.machine or operation.machine
    end = min(report.time, copy.now)
    if mark.end_reported and not _adds_scrap(copy, report, operation):
        recounted = pieces.counted(operation, mark, report, finished=True) != mark
        differs = (
            recounted
            or abs(end - operation.end) >= naming.SAME_SCAN
            or machine != operation.machine
        )
        _repeated(copy, report, operation, "finished", operation.end, differs)
    if mark.end_reported:
        return
    if rest := pieces.still_open(operation, pieces.counted(operation, mark, report, finished=True)):
        copy.findings.warn(
            report,
            f"done: {rest} of the {operation.quantity} pieces of {named(operation.key)} are "
            "neither done nor scrap, so this counts as a progress report",
        )
        _progress(copy, report, operation)
        return
    mark = pieces.count(copy, operation, report, finished=True)
    if mark.start_reported or (mark.begun and not mark.done):
        operation = retimed(operation, min(operation.start, end), end, machine)
    else:
        operation = _ending_at(copy, operation._replace(machine=machine), end)
    copy.put(operation, mark._replace(begun=True, done=True, end_reported=True))
    _conclude(copy, report, operation)


def _progress(
    copy: WorkingCopy, report: OperationProgressed | OperationFinished, operation: Operation
) -> None:
    mark, machine = copy.mark(operation), report.machine or operation.machine
    time = min(report.time, copy.now)
    if mark.counted is not None and time < mark.counted:
        copy.findings.ignore(report, f"{named(operation.key)} has a later count")
        return
    is_news = pieces.counted(operation, mark, report, finished=False) != mark
    if mark.end_reported:
        if not _adds_scrap(copy, report, operation):
            _repeated(copy, report, operation, "finished", operation.end, time >= operation.end)
        return
    if not is_news and machine == operation.machine:
        copy.findings.ignore(report, "these totals were reported before")
        return
    was_done, mark = mark.done, pieces.count(copy, operation, report, finished=False)
    mark = mark._replace(begun=True, counted=time)
    if was_done and _has_moved_on(copy, operation, copy.now + 1):
        copy.put(operation, mark)
        return
    there = operation._replace(machine=machine)
    if was_done or machine != operation.machine or not _is_under_way(copy, operation, time):
        mark = mark._replace(start_reported=False)
        there = _begun_before(copy, there, time, pieces.work_done(copy, there, mark))
    _time_the_rest(copy, report, there, mark)


def _time_the_rest(copy: WorkingCopy, report: Report, operation: Operation, mark: Mark) -> None:
    operation = pieces.timed_from(copy, operation, mark, min(report.time, copy.now))
    copy.put(operation, mark._replace(done=not pieces.still_open(operation, mark)))
    _conclude(copy, report, operation)


def _adds_scrap(copy: WorkingCopy, report: pieces.Count, operation: Operation) -> bool:
    """Take the scrap that is found after a finish which gave no count. That finish stands."""
    old = copy.mark(operation)
    if old.good is not None or not report.scrap or report.time < operation.end:
        return False
    if pieces.still_open(operation, pieces.counted(operation, old, report, finished=True)):
        return False
    copy.put(operation, pieces.count(copy, operation, report, finished=True))
    copy.reported.add(operation.key)
    return True


def _is_under_way(copy: WorkingCopy, operation: Operation, time: int) -> bool:
    """Whether the operation has a start, reported or presumed, that fits a report at `time`."""
    known = copy.operations.get(operation.key) == operation and copy.has_started(operation)
    return (
        known and (operation.start < time or copy.mark(operation).begun) and operation.start <= time
    )


def _repeated(
    copy: WorkingCopy, report: Report, operation: Operation, verb: str, at: int, differs: bool
) -> None:
    first = f"{named(operation.key)} was reported {verb} at {copy.when(at)} on {operation.machine}"
    copy.findings.ignore(report, first)
    if differs:
        copy.findings.warn(report, f"{first}, and that stands; {_CORRECTING}")


def _reported_operation(copy: WorkingCopy, report: Report) -> Operation | None:
    """None for a step that the batch has never had to run."""
    key = naming.key_of(copy, report)
    order, route = copy.orders[report.order], copy.route(report.order)
    validation.check_machine(report.machine, copy.shop, order, [route.by_name[key[2]]])
    validation.check_report_time(report, order.arrival)
    if report.step is not None and report.step != key[2]:
        why = f"order {order.id!r} has no step {report.step!r}, so `stage` alone was used"
        copy.findings.warn(report, f"step: {why}")
    if route.position[key[2]] < order.first_step(key[1], route):
        copy.findings.ignore(report, f"{named(key)} was done before the batch entered the plan")
        return None
    if order.status in ("cancelled", "completed", "held"):
        copy.findings.warn(report, f"order {order.id!r} is {order.status}, and stays so")
    operation = naming.operation_at(copy, key)
    if not copy.has_started(operation):
        operation = pieces.as_it_enters(copy, operation)
    if not operation.quantity:
        copy.findings.ignore(report, f"no pieces are left for {named(key)}")
        return None
    return operation


def _ending_at(copy: WorkingCopy, operation: Operation, end: int) -> Operation:
    """The operation with a start that nobody reported: the presumed one, or else a likely one."""
    if not _is_under_way(copy, operation, end):
        operation = _begun_before(copy, operation, end, copy.work(operation))
    return operation._replace(end=end)


def _begun_before(copy: WorkingCopy, operation: Operation, time: int, work: int) -> Operation:
    since = min(time, copy.orders[operation.order].arrival)
    began = min(max(copy.clock(operation, since).retreat(time, work), since), time)
    as_planned = copy.operations.get(operation.key, operation).machine == operation.machine
    operation = retimed(operation, began, max(began, began + operation.end - operation.start))
    return operation if as_planned else operation._replace(changeover_start=None)


def _conclude(copy: WorkingCopy, report: Report, reported: Operation) -> None:
    """A batch that has reached a step is done with the earlier ones."""
    copy.reported.add(reported.key)
    order, route = copy.orders[reported.order], copy.route(reported.order)
    earlier = route.steps[order.first_step(reported.batch, route) : route.position[reported.step]]
    following = reported
    for step in reversed(earlier):
        operation = naming.operation_at(copy, (order.id, reported.batch, step.name))
        mark, end = copy.mark(operation), following.start
        if not mark.done and (rest := pieces.still_open(operation, mark)):
            unheard = f"although {rest} of its pieces were not reported"
            copy.findings.warn(report, f"{named(operation.key)} counts as finished, {unheard}")
        if not mark.end_reported:
            if mark.start_reported:
                end = max(operation.start, min(operation.end, end))
                operation = retimed(operation, operation.start, end)
            elif not copy.has_started(operation) or operation.end > end:
                operation = _ending_at(copy, pieces.as_it_enters(copy, operation), end)
            copy.put(operation, mark._replace(begun=True, done=True))
        following = operation
