"""Why an order is late.

First: could it have been on time alone in the shop, round the clock and then in open hours? If so,
the waits of the batch that finishes last say where the time went. The order's `release` is taken
as the instant from which it could have run, or the cycle's start if it has none.
"""

from collections.abc import Sequence
from typing import Literal

from typing_extensions import TypedDict

from shopwolf.config.times import HOUR
from shopwolf.solver.availability import WorkingTime, machine_clocks
from shopwolf.solver.bound import earliest_end
from shopwolf.solver.model import Operation, Order, Problem
from shopwolf.solver.objectives import finishes
from shopwolf.solver.waits import Queues, Wait

Cause = Literal["impossible", "queue", "closed", "breakdown", "delay"]


class LateReason(TypedDict):
    """The main cause of an order's lateness, with one sentence for a planner."""

    cause: Cause
    machine: str | None
    behind: list[str]
    why: str


def explain(problem: Problem, operations: Sequence[Operation]) -> dict[str, LateReason]:
    """A reason for each of the problem's orders that the plan finishes after its due date."""
    finish = finishes(operations)
    late = [
        (order, order.due)
        for order in problem.orders
        if order.due is not None and finish.get(order.id, order.due) > order.due
    ]
    if not late:
        return {}
    began = min(problem.cycle_start, *(op.start for op in operations))
    since = min(began, *(order.release or began for order, _ in late))
    inquiry = _Inquiry(problem, operations, since)
    return {
        order.id: inquiry.reason(order._replace(release=order.release or began), due)
        for order, due in late
    }


def _hours(seconds: int) -> str:
    return f"{seconds / HOUR:.1f} h" if seconds >= HOUR else f"{-(-seconds // 60)} min"


def _reason(cause: Cause, why: str, wait: Wait | None = None) -> LateReason:
    return {"cause": cause, "machine": wait.op.machine if wait else None, "behind": [], "why": why}


class _Inquiry:
    def __init__(self, problem: Problem, operations: Sequence[Operation], since: int) -> None:
        self._shop = shop = problem.shop
        self._open = machine_clocks(shop, since, {})
        self._nonstop = dict.fromkeys(shop.stage_of, WorkingTime(None, shop.zone, since))
        self._queues = Queues(problem, operations, self._open, since)
        self._needs: dict[tuple[str, tuple[int, ...]], int] = {}

    def reason(self, order: Order, due: int) -> LateReason:
        waits = self._queues.waits(order)
        return self._even_alone(order, due, waits) or self._from_waits(order, due, waits)

    def _even_alone(self, order: Order, due: int, waits: list[Wait]) -> LateReason | None:
        start = order.release
        if due <= start:
            return _reason("impossible", "It was due before it could start.")
        open_time = min(
            (self._open[wait.op.machine].between(start, due) for wait in waits), default=0
        )
        if open_time >= self._in_single_file(order):
            return None
        alone = Problem(self._shop, (order,), start, start)
        if (needed := self._needs.get((order.product, order.batches))) is None:
            needed = earliest_end(alone, self._nonstop) - start
            self._needs[order.product, order.batches] = needed
        needs = f"Even in an empty shop it needs {_hours(needed)}"
        if needed > due - start:
            return _reason("impossible", f"{needs}, and it had {_hours(due - start)}.")
        if open_time < needed and earliest_end(alone, self._open) > due:
            left = _hours(open_time) if open_time else "no time"
            return _reason("closed", f"{needs}, and closed hours leave it {left}.")
        return None

    def _in_single_file(self, order: Order) -> int:
        """Time enough for the order alone, which spares most orders the dearer bound."""
        route = self._shop.batch_times(order.product, max(order.batches))
        steps = [min(times.values()) for times in route.values()]
        work = sum(steps) + (len(order.batches) - 1) * max(steps, default=0)
        return work + sum(stage.transport for stage in self._shop.stages)

    def _from_waits(self, order: Order, due: int, waits: list[Wait]) -> LateReason:
        """A mishap that alone accounts for the lateness is the cause, else the longest loss."""
        if not waits:
            return _reason("delay", "It ran on machines that the shop no longer has.")
        last = waits[-1].op
        late = max(1, self._open[last.machine].between(due, last.end))
        down, overrun, queue, idle = (
            sum(getattr(wait, kind) for wait in waits)
            for kind in ("down", "overrun", "queue", "idle")
        )
        if down and down >= min(late, max(overrun, queue, idle)):
            wait = max(waits, key=lambda wait: wait.down)
            why = f"It loses {_hours(wait.down)} to a breakdown of {wait.op.machine}."
            return _reason("breakdown", why, wait)
        held, machine = self._queues.held_back(order, waits)
        if held and held >= min(late, max(overrun, queue + idle - held)):
            why = f"It is held back for {_hours(held)} by a breakdown of {machine}."
            return {"cause": "breakdown", "machine": machine, "behind": [], "why": why}
        if overrun and overrun >= min(late, max(queue, idle)):
            wait = max(waits, key=lambda wait: wait.overrun)
            why = f"Its work on {wait.op.machine} took {_hours(wait.overrun)} longer than planned."
            return _reason("delay", why, wait)
        if queue and queue >= min(late, idle):
            return self._queueing(max(waits, key=lambda wait: wait.queue))
        return _without_rivals(waits, late, idle)

    def _queueing(self, wait: Wait) -> LateReason:
        behind = self._queues.ahead_of(wait)
        why = f"It waits {_hours(wait.queue)} at {wait.op.machine} behind {', '.join(behind)}."
        return {"cause": "queue", "machine": wait.op.machine, "behind": behind, "why": why}


def _without_rivals(waits: list[Wait], late: int, idle: int) -> LateReason:
    closed = sum(wait.closed for wait in waits)
    if idle and (idle >= late or not closed):
        wait = max(waits, key=lambda wait: wait.idle)
        why = f"It starts on {wait.op.machine} {_hours(wait.idle)} after it could have."
        return _reason("delay", why, wait)
    if closed:
        wait = max(waits, key=lambda wait: wait.closed)
        why = f"It stands for {_hours(wait.closed)} while {wait.op.machine} is closed."
        return _reason("closed", why, wait)
    wait = max(waits, key=lambda wait: wait.op.end - wait.arrival)
    why = f"It spends {_hours(wait.op.end - wait.arrival)} at {wait.op.machine}"
    return _reason("queue", f"{why}, on its own batches and their changeovers.", wait)
