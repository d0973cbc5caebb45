"""Why an order is late: what causes most of its lateness.

The waits of the batch that finishes last say where the time went. If they make up less than half
of the lateness, the order is tried alone in the shop, round the clock and then in open hours. Its
`release` is taken as the instant from which it could have run, or the cycle's start if it has none.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Literal

from typing_extensions import TypedDict

from shopwolf.config.times import HOUR, format_time
from shopwolf.solver.availability import WorkingTime
from shopwolf.solver.bound import earliest_end
from shopwolf.solver.lateness.waits import Loss, Queues, Wait
from shopwolf.solver.model import Operation, Order, Problem
from shopwolf.solver.objectives import order_finishes

Cause = Literal["impossible", "queue", "closed", "breakdown", "delay", "setup", "resource", "pin"]

_MISHAPS: tuple[Loss, ...] = ("down", "overrun")


class LateReason(TypedDict):
    """The main cause of an order's lateness, with one sentence for a planner."""

    cause: Cause
    machine: str | None
    behind: list[str]
    why: str


def explain(
    problem: Problem, operations: Sequence[Operation], only: Collection[str] | None = None
) -> dict[str, LateReason]:
    """A reason for each of the problem's orders that the plan finishes after its due date.

    With `only`, for those of these orders.
    """
    orders = [order for order in problem.orders if only is None or order.id in only]
    finish = order_finishes(problem.shop, orders, operations) if orders else {}
    late = [(o, o.due) for o in orders if o.due is not None and finish.get(o.id, o.due) > o.due]
    if not late:
        return {}
    began = min(problem.cycle_start, min([op.start for op in operations]))
    since = min(began, *(order.release or began for order, _ in late))
    inquiry = _Inquiry(problem, operations, since)
    return {
        order.id: inquiry.reason(
            order._replace(release=order.release or began), due, finish[order.id]
        )
        for order, due in late
    }


def _hours(seconds: int) -> str:
    return f"{seconds / HOUR:.1f} h" if seconds >= HOUR else f"{-(-seconds // 60)} min"


def _reason(
    cause: Cause, why: str, machine: str | None = None, behind: Sequence[str] = ()
) -> LateReason:
    return {"cause": cause, "machine": machine, "behind": list(behind), "why": why}


class _Inquiry:
    def __init__(self, problem: Problem, operations: Sequence[Operation], since: int) -> None:
        self._problem, self._shop = problem, problem.shop
        self._nonstop = WorkingTime(None, problem.shop.zone, since)
        self._queues = Queues(problem, operations, since)

    def reason(self, order: Order, due: int, finish: int) -> LateReason:
        if not (waits := self._queues.waits(order)):
            return _reason("delay", "It ran on machines that the shop no longer has.")
        lost: Counter[Loss] = Counter()
        for wait in waits:
            lost.update(wait.lost)
        closed, late = lost.pop("closed", 0), finish - due
        is_most = 2 * lost.total() >= late
        if not (is_most and lost.total() > lost["setup"]) and (
            alone := self._even_alone(order, due, finish, waits)
        ):
            return alone
        if not lost.total() or (closed >= late > lost.total() == lost["setup"] + lost["idle"]):
            return _without_rivals(waits, closed)
        found = self._from_waits(order, due, waits, lost)
        if not is_most and closed > lost.total():
            found["why"] += f" Closed hours then add {_hours(closed)}."
        return found

    def _even_alone(
        self, order: Order, due: int, finish: int, waits: list[Wait]
    ) -> LateReason | None:
        """The reason, if it would have at least half of its lateness in an empty shop too."""
        start, number, it = order.release, waits[-1].op.batch, "it"
        if any(entry.batch == number and entry.ready > start for entry in order.entries):
            only = tuple(pieces * (n == number) for n, pieces in enumerate(order.batches, 1))
            order, start = order._replace(batches=only), waits[0].arrival
            it = f"its batch {number}, which was added at {waits[0].op.step},"
        half = due + (finish - due + 1) // 2
        if half <= start:
            early = _hours(start - due)
            return _reason("impossible", f"It was due {early} before {it} could start.")
        alone = Problem(self._shop, (order,), start, start)
        route = self._shop.route_of(order)
        needed = earliest_end(alone, lambda *_: self._nonstop) + route.last_wait - start
        waiting = sum(wait.step.wait for wait in waits if wait.step)
        needs = f"Even in an empty shop {it} needs {_hours(max(0, needed))}"
        if waiting:
            needs += f", with {_hours(waiting)} of waits in its route"
        if start + needed >= half:
            had = _hours(due - start) if due > start else "no time"
            return _reason("impossible", f"{needs}, and it had {had}.")
        if earliest_end(alone, self._queues.open) + route.last_wait < half:
            return None
        clocks = (self._queues.open(w.op.machine, w.step.uses if w.step else ()) for w in waits)
        left = min(clock.between(start, max(start, due)) for clock in clocks)
        if left >= needed:
            return _without_rivals(waits, sum(wait.lost["closed"] for wait in waits))
        return _reason(
            "closed", f"{needs}, and closed hours leave it {_hours(left) if left else 'no time'}."
        )

    def _from_waits(
        self, order: Order, due: int, waits: list[Wait], lost: Counter[Loss]
    ) -> LateReason:
        """A mishap that alone accounts for the lateness is the cause, else the longest loss."""
        last = waits[-1].op
        late = max(1, self._queues.open(last.machine).between(min(due, last.end), last.end))
        kind, most = lost.most_common(1)[0]
        kind = next((mishap for mishap in _MISHAPS if lost[mishap] >= late), kind)
        held, machine = self._queues.held_back(order, waits)
        if kind != "down" and held and held >= min(late, most - held):
            why = f"It is held back for {_hours(held)} by a breakdown of {machine}."
            return _reason("breakdown", why, machine)
        wait = max(waits, key=lambda wait: wait.lost[kind])
        found = self._worded(kind, wait)
        if _hours(lost[kind]) != _hours(wait.lost[kind]):
            found["why"] += f" Over all its steps, such losses come to {_hours(lost[kind])}."
        return found

    def _worded(self, kind: Loss, wait: Wait) -> LateReason:
        machine, hours = wait.op.machine, _hours(wait.lost[kind])
        match kind:
            case "down":
                return _reason(
                    "breakdown", f"It loses {hours} to a breakdown of {machine}.", machine
                )
            case "overrun":
                why = f"Its work on {machine} took {hours} longer than planned."
            case "queue":
                behind, more = self._queues.ahead_of(wait)
                names = ", ".join(behind) + " and others" * more or "other orders"
                return _reason(
                    "queue", f"It waits {hours} at {machine} behind {names}.", machine, behind
                )
            case "setup":
                why = f"It waits {hours} at {machine} for its changeover or set-up."
                return _reason("setup", why, machine)
            case "resource":
                busy = f", which is with {', '.join(wait.holders)}" if wait.holders else ""
                why = f"It waits {hours} at {machine} for {wait.resource}{busy}."
                return _reason("resource", why, machine, wait.holders)
            case "pin":
                start = format_time(wait.op.start, self._shop.zone)[:16].replace("T", " ")
                why = f"It waits {hours} at {machine}, where it is pinned to start on {start}."
                return _reason("pin", why, machine)
            case "earlier":
                why = f"It had already waited {hours} at {machine} when this cycle began."
            case _:
                why = f"It starts on {machine} {hours} after it could have."
        return _reason("delay", why, machine)


def _without_rivals(waits: list[Wait], closed: int) -> LateReason:
    if not closed:
        wait = max(waits, key=lambda wait: wait.op.end - wait.arrival)
        why = f"It spends {_hours(wait.op.end - wait.arrival)} at {wait.op.machine}"
        return _reason("queue", f"{why}, on its own batches and their set-ups.", wait.op.machine)
    wait = max(waits, key=lambda wait: wait.lost["closed"])
    machine, step, hours = wait.op.machine, wait.step, _hours(wait.lost["closed"])
    why = f"It stands for {hours} while {machine} is closed"
    if step and not step.pause:
        why = f"It cannot pause at {machine}, and waits {hours} for open hours that it fits into"
    elif step and step.uses:
        why += f" or {' or '.join(step.uses)} is off shift"
    if _hours(closed) != hours:
        why += f". Over all its steps, closed hours come to {_hours(closed)}"
    return _reason("closed", f"{why}.", machine)
