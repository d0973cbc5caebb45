"""What reports and breakdowns mean for the other started work, and for work that is overdue."""

from collections import defaultdict
from itertools import pairwise

from shopwolf.daemon.facts.floor import Floor, retimed
from shopwolf.daemon.facts.presumed_work import slide_presumed
from shopwolf.solver.model import Key


def reconcile(floor: Floor) -> None:
    """Make started work agree with this step's reports, and with the time that has passed."""
    queues = _reported_by_machine(floor)
    for machine in {floor.operations[key].machine for key in floor.reported}:
        for first, second in pairwise(queues[machine]):
            _separate(floor, first, second)
    for order, batch in sorted({key[:2] for key in floor.reported}):
        begun = [op.key for op in floor.route(order, batch) if floor.mark(op).begun]
        for first, second in pairwise(begun):
            _separate(floor, first, second)
    if floor.shop.policy.progress == "reported":
        _prolong_overdue(floor)
    elif floor.moved:
        slide_presumed(floor, queues)


def _reported_by_machine(floor: Floor) -> dict[str, list[Key]]:
    """Operations with a reported time, in the order of those times."""
    found: dict[str, list[tuple[int, bool, Key]]] = defaultdict(list)
    for key, mark in floor.marks.items():
        if mark.start_reported or mark.end_reported:
            operation = floor.operations[key]
            time = operation.start if mark.start_reported else operation.end
            found[operation.machine].append((time, not mark.done, key))
    return {machine: [key for *_, key in sorted(rows)] for machine, rows in found.items()}


def _separate(floor: Floor, first_key: Key, second_key: Key) -> None:
    """The first was done when the second began. Only times that nobody reported give way."""
    first, second = floor.operations[first_key], floor.operations[second_key]
    first_mark, second_mark = floor.mark(first), floor.mark(second)
    if not second_mark.start_reported:
        earliest = first.end if first_mark.end_reported else first.start
        second = retimed(second, min(max(second.start, earliest), second.end), second.end)
        floor.put(second)
    if not first_mark.end_reported:
        end = max(first.start, min(first.end, second.start))
        floor.put(retimed(first, first.start, end), first_mark._replace(done=True))


def _prolong_overdue(floor: Floor) -> None:
    """An operation whose finish is overdue could end at any moment, but not before now."""
    for key, mark in floor.marks.items():
        operation = floor.operations[key]
        if not mark.done and operation.end < floor.now and not floor.is_lost(operation.machine):
            end = floor.clock(operation.machine, floor.now).next_open(floor.now)
            floor.put(operation._replace(end=end))
