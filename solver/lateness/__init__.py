"""Why an order is late: what causes most of its lateness.

The waits of the batch that finishes last say where the time went. If they make up less than half
of the lateness, the order is tried alone in the shop, round the clock and then in open hours. Its
`release` is taken as the instant from which it could have run, or the cycle's start if it has none.
"""

from collections import Counter
from collections.abc import Collection, Sequence

from shopwolf.solver.availability import WorkingTime
from shopwolf.solver.bound import earliest_end
from shopwolf.solver.lateness.sentences import (
    LateReason,
    because,
    for_closed_hours,
    for_downtime_without_end,
    for_loss,
    hours,
    other_losses,
)
from shopwolf.solver.lateness.waits import Loss, Queues, Wait
from shopwolf.solver.model import Operation, Order, Problem
from shopwolf.solver.objectives import order_finishes

__all__ = ["LateReason", "explain"]

_MISHAPS: tuple[Loss, ...] = ("down", "overrun")
# In a full order book, an order can wait for weeks and be an hour late.
_MOSTLY_HARMLESS = 10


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


class _Inquiry:
    def __init__(self, problem: Problem, operations: Sequence[Operation], since: int) -> None:
        self._problem, self._shop = problem, problem.shop
        self._nonstop = WorkingTime(None, problem.shop.zone, since)
        self._queues = Queues(problem, operations, since)

    def reason(self, order: Order, due: int, finish: int) -> LateReason:
        if not (waits := self._queues.waits(order)):
            return because("delay", "It ran on machines that the shop no longer has.")
        lost: Counter[Loss] = Counter()
        for wait in waits:
            lost.update(wait.lost)
        closed, late = lost.pop("closed", 0), finish - due
        to_others = lost.total() - lost["own"] - lost["setup"]
        if 2 * to_others < late and (alone := self._even_alone(order, due, finish, waits)):
            return alone
        if not lost.total() or (closed >= late > lost.total() and to_others == lost["idle"]):
            return for_closed_hours(self._shop, waits)
        kind = self._main_loss(due, waits, lost)
        held, machine = self._queues.held_back(order, waits)
        if kind != "down" and held and held >= min(late, max(lost.values()) - held):
            why = f"It is held back for {hours(held)} by a breakdown of {machine}."
            return because("breakdown", why, machine)
        if kind == "down" and (stop := for_downtime_without_end(self._problem, waits)):
            return stop
        found = for_loss(self._problem, self._queues, kind, waits)
        if 2 * (main := lost.pop(kind)) < late:
            found["why"] += other_losses(Counter[Loss]({**lost, "closed": closed}), late)
        elif main > _MOSTLY_HARMLESS * late:
            found["why"] += f" Its due date allows for all but {hours(late)} of that time."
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
            early = hours(start - due)
            return because("impossible", f"It was due {early} before {it} could start.")
        alone = Problem(self._shop, (order,), start, start)
        route = self._shop.route_of(order)
        needed = earliest_end(alone, lambda *_: self._nonstop) + route.last_wait - start
        waiting = sum(wait.step.wait for wait in waits if wait.step)
        needs = f"Even in an empty shop {it} needs {hours(max(0, needed))}"
        if waiting:
            needs += f", with {hours(waiting)} of waits in its route"
        if start + needed >= half:
            had = hours(due - start) if due > start else "no time"
            return because("impossible", f"{needs}, and it had {had}.")
        if earliest_end(alone, self._queues.open) + route.last_wait < half:
            return None
        clocks = (self._queues.open(w.op.machine, w.step.uses if w.step else ()) for w in waits)
        left = min(clock.between(start, max(start, due)) for clock in clocks)
        if left >= needed:
            return for_closed_hours(self._shop, waits)
        return because(
            "closed", f"{needs}, and closed hours leave it {hours(left) if left else 'no time'}."
        )

    def _main_loss(self, due: int, waits: list[Wait], lost: Counter[Loss]) -> Loss:
        """A mishap that alone accounts for the lateness, else the longest loss."""
        last = waits[-1].op
        late = max(1, self._queues.open(last.machine).between(min(due, last.end), last.end))
        return next((kind for kind in _MISHAPS if lost[kind] >= late), lost.most_common(1)[0][0])
