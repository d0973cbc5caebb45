"""The due date guard: doing nothing stands only while it is harmless."""

from dataclasses import replace

from shopwolf.daemon.state import cycles
from shopwolf.daemon.state.problems import last_runs
from shopwolf.daemon.state.state import State
from shopwolf.solver import shift
from shopwolf.solver.model import Problem
from shopwolf.solver.objectives import order_finishes
from shopwolf.solver.remaining import open_batches

# An order waits only if it can still end this share of its lead time before its due date.
_KEPT_SLACK = 0.25


def endangered(state: State, problem: Problem) -> list[str]:
    """Expedited orders whose date the plan misses, and waiting ones that would lose their slack."""
    expedited = (name for name, one in state.pending.items() if one.kind == "expedited")
    missed = [name for name in expedited if state.lateness(name)]
    return missed + _late_if_left_waiting(state, problem)


def _late_if_left_waiting(state: State, problem: Problem) -> list[str]:
    """Try the waiting orders at the cycle's end, by due date, behind what is still planned then."""
    untouched = (order for order in state.waiting if not state.by_order[order.id])
    due = {o.id: o.due - _KEPT_SLACK * max(0, o.due - o.arrival) for o in untouched if o.due}
    if not due:
        return []
    end = max(state.time, cycles.ending(state)[0])
    runs = last_runs(state, (ops[-1] for ops in state.plan.by_machine.values()))
    lasting = (name for name, last in state.plan.ends.items() if last > end)
    ending = (op for name in lasting for op in state.by_order[name])
    then = replace(
        problem,
        orders=tuple(order for order in problem.orders if order.id in due),
        now=end,
        started=tuple(op for op in ending if op.end > end),
        planned=(),
        families={machine: run.family for machine, run in runs.items()},
        last_steps={},
        pins={},
    )
    if stranded := [b.order.id for b in open_batches(then) if not all(b.usable.values())]:
        return list(dict.fromkeys(stranded))
    finish = order_finishes(state.shop, then.orders, shift.fallback(then))
    return [name for name, date in due.items() if finish.get(name, 0) > date]
