"""What reports and breakdowns mean for the other started work, and for work that is overdue."""

from itertools import pairwise

from shopwolf.daemon.facts.floor import pieces
from shopwolf.daemon.facts.floor.presumed_work import slide_presumed
from shopwolf.daemon.facts.working_copy import WorkingCopy, named, retimed
from shopwolf.solver.model import Key


def reconcile(copy: WorkingCopy) -> None:
    """Make started work agree with this step's reports, and with the time that has passed."""
    reported = [copy.operations[key] for key in sorted(copy.reported) if key in copy.operations]
    for machine in sorted({op.machine for op in reported}):
        for first, second in pairwise(_reported_on(copy, machine)):
            _separate(copy, first, second)
    for order, batch in dict.fromkeys(op[:2] for op in reported):
        begun = [op.key for op in copy.of_batch(order, batch) if copy.mark(op).begun]
        for first, second in pairwise(begun):
            _separate(copy, first, second)
    if copy.shop.policy.progress == "reported":
        _prolong_overdue(copy)
    elif copy.moved:
        slide_presumed(copy, lambda machine: _reported_on(copy, machine))


def _reported_on(copy: WorkingCopy, machine: str) -> list[Key]:
    """A machine's operations with a reported time, in the order of those times."""
    planned = (op.key for op in copy.state.plan.by_machine.get(machine, ()) if op.start <= copy.now)
    rows = []
    for key in {*planned, *copy.reported} & copy.marks.keys():
        mark, operation = copy.marks[key], copy.operations[key]
        if operation.machine != machine:
            continue
        if mark.start_reported or mark.end_reported or mark.counted is not None:
            time = operation.start if mark.start_reported else operation.end
            if not (mark.start_reported or mark.done):
                time = mark.counted or time
            rows.append((time, not mark.done, key))
    return [key for *_, key in sorted(rows)]


def _separate(copy: WorkingCopy, first_key: Key, second_key: Key) -> None:
    """The first was done when the second began. Only times that nobody reported give way."""
    first, second = copy.operations[first_key], copy.operations[second_key]
    first_mark = copy.mark(first)
    if first_mark.done and first.end <= second.start:
        return
    if not copy.mark(second).start_reported:
        earliest = first.end if first_mark.end_reported else first_mark.counted or first.start
        second = retimed(second, min(max(second.start, earliest), second.end), second.end)
        copy.put(second)
        copy.inferred.add(second_key)
    if not first_mark.end_reported:
        end = max(first.start, min(first.end, second.start))
        copy.put(retimed(first, first.start, end), first_mark._replace(done=True))
        copy.inferred.add(first_key)
        if not first_mark.done and (rest := pieces.still_open(first, first_mark)):
            copy.findings.remarks.append(
                f"Order {second.order} has started on {second.machine}, so {named(first_key)} "
                f"counts as finished, although {rest} of its pieces were not reported."
            )


def _prolong_overdue(copy: WorkingCopy) -> None:
    """An operation whose finish is overdue could end at any moment, but not before now."""
    for key in [key for key, mark in copy.marks.items() if not mark.done]:
        operation = copy.operations[key]
        if operation.end < copy.now and copy.lost_since(operation.machine) is None:
            copy.put(operation._replace(end=copy.clock(operation, copy.now).next_open(copy.now)))
