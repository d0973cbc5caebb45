"""A job whose count falls short of its batch is not over just because another job has started.

It stays on its machine, and its other pieces follow the work that came between.
"""

from collections.abc import Sequence

from shopwolf.daemon.facts.floor import pieces
from shopwolf.daemon.facts.working_copy import WorkingCopy, named
from shopwolf.solver.model import Key, Operation


def is_part_done(copy: WorkingCopy, key: Key) -> bool:
    mark = copy.marks[key]
    return not mark.done and pieces.still_open(copy.operations[key], mark) > 0


def fit_in_the_rest(copy: WorkingCopy, queue: Sequence[Key]) -> None:
    """`queue` is a machine's reported work. Of part-done jobs, the latest to be counted runs."""
    counts = [(copy.marks[key].counted or 0, key) for key in queue if is_part_done(copy, key)]
    waiting, ahead = {key for _, key in counts}, list[Key]()
    for counted, key in sorted(counts, reverse=True):
        later = [other for other in queue[queue.index(key) + 1 :] if other not in waiting]
        for other in later:
            _end_before_a_return(copy, copy.operations[other], counted)
        if later or ahead:
            others = [copy.operations[other] for other in (*later, *ahead)]
            _follow(copy, copy.operations[key], counted, others)
        ahead.append(key)


def _end_before_a_return(copy: WorkingCopy, operation: Operation, counted: int) -> None:
    """A count soon after another job's start is only late. Half way through, it is a return."""
    mark = copy.mark(operation)
    if not mark.done and 2 * counted >= operation.start + operation.end:
        copy.put(operation._replace(end=min(operation.end, counted)), mark._replace(done=True))
        copy.inferred.add(operation.key)


def _follow(copy: WorkingCopy, old: Operation, counted: int, others: Sequence[Operation]) -> None:
    """A stretch with room for half of the rest means that only the finish went unreported."""
    mark, clock, free = copy.mark(old), copy.clock(old, old.start), max(counted, old.start)
    left = pieces.work_left(copy, old, mark, clock.between(old.start, counted))
    for other in sorted(others, key=lambda op: op.start):
        if other.start > free and 2 * clock.between(free, other.start) >= left:
            end, mark = min(clock.advance(free, left), other.start), mark._replace(done=True)
            copy.findings.remarks.append(
                f"Order {other.order} has started on {other.machine}, so {named(old.key)} counts "
                f"as finished, although {pieces.still_open(old, mark)} of its pieces were not "
                "reported."
            )
            break
        free = max(free, other.end)
    else:
        end = clock.advance(free, left)
        if copy.shop.policy.progress == "reported" and end < copy.now:
            end = max(end, old.end)
        if free > counted and not mark.interrupted:
            mark = mark._replace(interrupted=True)
            copy.findings.remarks.append(
                f"The other {pieces.still_open(old, mark)} pieces of {named(old.key)} follow the "
                f"work that has started on {old.machine} since."
            )
    if (end, mark) != (old.end, copy.mark(old)):
        copy.put(old._replace(end=end), mark)
        copy.inferred.add(old.key)
