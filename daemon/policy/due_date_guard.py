"""The due date guard: doing nothing stands only while it is harmless."""

from dataclasses import replace
from itertools import islice
from operator import attrgetter

from shopwolf.daemon.state import cycles
from shopwolf.daemon.state.solver_input import last_families, order_of
from shopwolf.daemon.state.state import State
from shopwolf.solver import retiming
from shopwolf.solver.model import Operation, Problem
from shopwolf.solver.objectives import order_finishes
from shopwolf.solver.remaining import open_batches

# An order waits only if it can still end this share of its lead time before its due date.
_KEPT_SLACK = 0.25


def endangered(state: State) -> list[str]:
    """Expedited orders whose date the plan misses, and waiting ones that would lose their slack."""
    expedited = (name for name, one in state.pending.items() if one.kind == "expedited")
    missed = [name for name in expedited if state.lateness(name)]
    untouched = [order for order in state.waiting if not state.by_order[order.id]]
    due = {o.id: o.due - _KEPT_SLACK * max(0, o.due - o.arrival) for o in untouched if o.due}
    if not due:
        return missed
    finish = order_finishes(state.shop, map(order_of, untouched), behind_the_plan(state))
    return missed + [name for name in due if name not in finish or finish[name] > due[name]]


def behind_the_plan(state: State) -> list[Operation]:
    """Where the waiting orders would go at the cycle's end: by due date, behind the released work.

    One is left out if a machine that it needs will be gone by then.
    """
    if not state.waiting:
        return []
    now = max(state.time, cycles.ending(state)[0])
    lasts: set[Operation] = set()
    for queue in state.plan.by_machine.values():
        released = (op for op in reversed(queue) if (state.orders[op.order].release or 0) <= now)
        lasts.update(islice(released, 1))
    own = {op for order in state.waiting for op in state.by_order[order.id]}
    problem = Problem(
        state.shop,
        tuple(map(order_of, state.waiting)),
        now,
        now,
        started=tuple(sorted(lasts | own)),
        families=last_families(state, lasts),
        outages=state.outages,
        overtime=state.overtime,
    )
    stranded = {one.order.id for one in open_batches(problem) if not all(one.usable.values())}
    orders = tuple(order for order in problem.orders if order.id not in stranded)
    operations = retiming.fallback(replace(problem, orders=orders))
    return sorted(operations[len(problem.started) :], key=attrgetter("start"))
