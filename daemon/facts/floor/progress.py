"""What reports and breakdowns mean for the other started work, and for work that is overdue."""

from itertools import pairwise

from shopwolf.daemon.facts.floor.interruptions import fit_in_the_rest, is_part_done
from shopwolf.daemon.facts.floor.presumed_work import slide_presumed
from shopwolf.daemon.facts.working_copy import WorkingCopy, retimed
from shopwolf.solver.model import Key, Operation


def reconcile(copy: WorkingCopy) -> None:
    """Make started work agree with this step's reports, and with the time that has passed."""
    reported = [copy.operations[key] for key in sorted(copy.reported) if key in copy.operations]
    machines = {op.machine for op in reported}
    for machine in sorted(machines):
        for first, second in pairwise(_reported_on(copy, machine)):
            if not is_part_done(copy, first):
                _separate(copy, first, second)
    for order, batch in dict.fromkeys(op[:2] for op in reported):
        begun = [op.key for op in copy.of_batch(order, batch) if copy.mark(op).begun]
        for first, second in pairwise(begun):
            _separate(copy, first, second)
    by_clock = copy.shop.policy.progress == "clock"
    if not by_clock:
        _prolong_overdue(copy)
    for machine in sorted(machines | {copy.operations[key].machine for key in copy.moved}):
        fit_in_the_rest(copy, _reported_on(copy, machine))
    if by_clock and copy.moved:
        slide_presumed(copy, lambda machine: _reported_on(copy, machine))


def _reported_on(copy: WorkingCopy, machine: str) -> list[Key]:
    """A machine's operations with a reported time, in the order in which they began."""
    planned = (op.key for op in copy.state.plan.by_machine.get(machine, ()) if op.start <= copy.now)
    rows = []
    for key in {*planned, *copy.reported} & copy.marks.keys():
        mark, operation = copy.marks[key], copy.operations[key]
        has_a_start = mark.start_reported or mark.counted is not None
        if operation.machine == machine and (has_a_start or mark.end_reported):
            rows.append((operation.start if has_a_start else operation.end, not mark.done, key))
    queue = [copy.operations[key] for *_, key in sorted(rows)]
    for index in range(1, len(queue)):
        if _was_scanned_late(copy, queue[index], queue[index - 1]):
            queue[index - 1], queue[index] = queue[index], queue[index - 1]
    return [operation.key for operation in queue]


def _was_scanned_late(copy: WorkingCopy, operation: Operation, before: Operation) -> bool:
    """Whether a finish came so soon after another job's start that its work ran before that."""
    mark, other = copy.mark(operation), copy.mark(before)
    if mark.start_reported or mark.counted is not None or other.done or not other.start_reported:
        return False
    return operation.start + operation.end < 2 * before.start


def _separate(copy: WorkingCopy, first_key: Key, second_key: Key) -> None:
    """The first was done when the second began. Only times that nobody reported give way."""
    first, second = copy.operations[first_key], copy.operations[second_key]
    first_mark = copy.mark(first)
    if first_mark.done and first.end <= second.start:
        return
    spans_it = first_mark.end_reported and copy.mark(second).done and first.end > second.end
    if not (copy.mark(second).start_reported or spans_it):
        earliest = first.end if first_mark.end_reported else first_mark.counted or first.start
        latest = min(second.end, copy.mark(second).counted or second.end)
        second = retimed(second, max(second.start, min(earliest, latest)), second.end)
        copy.put(second)
        copy.inferred.add(second_key)
    if not first_mark.end_reported:
        end = max(first.start, min(first.end, second.start))
        copy.put(retimed(first, first.start, end), first_mark._replace(done=True))
        copy.inferred.add(first_key)


def _prolong_overdue(copy: WorkingCopy) -> None:
    """An operation whose finish is overdue could end at any moment, but not before now."""
    for key in [key for key, mark in copy.marks.items() if not mark.done]:
        operation = copy.operations[key]
        if operation.end < copy.now and copy.lost_since(operation.machine) is None:
            copy.put(operation._replace(end=copy.clock(operation, copy.now).next_open(copy.now)))
