"""A job that only the next job's start had ended runs again once that start is taken back."""

from collections.abc import Iterable

from shopwolf.daemon.facts.floor import pieces
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Operation


def reopen_forerunners(copy: WorkingCopy, before: State, orders: Iterable[str]) -> None:
    """`reconcile` ends them again if other reported work follows them."""
    for was in (op for name in orders for op in before.plan.by_order.get(name, ())):
        if not before.mark(was).begun or (was.key in copy.operations and copy.mark(was).begun):
            continue
        queue = before.plan.by_machine[was.machine]
        earlier = [op for op in queue if op.start <= was.start and op is not was]
        keys = [op.key for op in earlier if before.mark(op).begun]
        if keys and (op := copy.operations.get(keys[-1])) and _has_no_other_end(copy, op):
            _reopen(copy, op)


def _has_no_other_end(copy: WorkingCopy, operation: Operation) -> bool:
    mark, left_the_plan = copy.mark(operation), copy.state.last_runs.get(operation.machine)
    is_open = mark.start_reported if mark.good is None else pieces.still_open(operation, mark) > 0
    return (
        mark.done
        and is_open
        and not mark.end_reported
        and copy.orders[operation.order].status != "completed"
        and [op for op in copy.of_batch(*operation[:2]) if copy.mark(op).begun][-1] == operation
        and (left_the_plan is None or left_the_plan.end <= operation.start)
    )


def _reopen(copy: WorkingCopy, operation: Operation) -> None:
    mark = copy.mark(operation)._replace(done=False)
    copy.put(pieces.timed_from(copy, operation, mark, mark.counted or operation.start), mark)
    copy.reported.add(operation.key)
