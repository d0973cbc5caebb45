"""A new revision's figures. Only those are worked out again that its changes can have touched."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from shopwolf.daemon.messages.documents import Mode
from shopwolf.daemon.state.differences import differences
from shopwolf.daemon.state.solver_input import problem_of
from shopwolf.daemon.state.state import State, Summary
from shopwolf.solver.bound import makespan_bound
from shopwolf.solver.lateness import LateReason, explain
from shopwolf.solver.model import Objectives, Operation, Problem
from shopwolf.solver.objectives import by_ends, measure

_WORK = attrgetter("batches", "entries", "release")


def summary(before: State, state: State, mode: Mode) -> Summary:
    old, new = differences(before.plan, state.plan)
    same_hours = (before.outages, before.overtime) == (state.outages, state.overtime)
    same_shop = same_hours and before.shop is state.shop
    edited = {
        name
        for name, order in state.orders.items()
        if (was := before.orders.get(name, order)) is not order and was != order
    }
    same_work = not (old or new) and before.cycle == state.cycle
    same_work &= all(_WORK(before.orders[name]) == _WORK(state.orders[name]) for name in edited)
    only_retimed = same_shop and len(old) == len(new) and mode not in ("partial", "complete")
    touched = edited | {op.order for op in (*old, *new)} if only_retimed else set(state.orders)
    known = before.summary.bound if same_shop and same_work else 0
    if mode == "complete" and not known:
        known = makespan_bound(problem_of(state, ("placed",)))
    return Summary(
        time=state.time,
        objectives=_objectives(before, state, old, new),
        bound=known,
        late_reasons=_late_reasons(before, state, touched),
    )


def bound(state: State) -> int:
    """The revision's bound on the makespan. Only a complete plan stores it, as it takes time."""
    then = replace(state, time=state.summary.time)
    return state.summary.bound or makespan_bound(problem_of(then, ("placed",)))


def _objectives(
    before: State, state: State, old: Sequence[Operation], new: Sequence[Operation]
) -> Objectives:
    """f3 is against the published plan, so floor delays count too. The rest need only the ends."""
    every = state.orders_for_planning
    placed = (every[name] for name, order in state.orders.items() if order.status == "placed")
    start = state.cycle.start if state.cycle else state.time
    problem = Problem(state.shop, tuple(placed), state.time, start)
    objectives = by_ends(problem, state.plan.ends)
    if state.orders.keys().isdisjoint(before.plan.by_order):
        return objectives
    previous = tuple(op for op in old if op.order in state.orders)
    moves = measure(replace(problem, orders=(), planned=previous, replan=True), new)
    return objectives._replace(plan_deviation=moves.plan_deviation)


def _late_reasons(before: State, state: State, touched: set[str]) -> dict[str, LateReason]:
    """A reason stands while the order, and all that it names, are as they were.

    Work that leaves with this revision still counts. Later, the reason that named it stands.
    """
    known, late = before.summary.late_reasons, state.late
    stale = {
        name
        for name in late
        if name not in known or name in touched or not touched.isdisjoint(known[name]["behind"])
    }
    found = {}
    if stale:
        leaving = [op for op in before.started if op.order not in state.orders]
        found = explain(problem_of(state, ("placed",)), [*leaving, *state.operations], stale)
    return {
        name: _earlier_reason(before, state, name, found[name]) or found[name]
        if name in stale
        else known[name]
        for name in late
    }


def _earlier_reason(before: State, state: State, name: str, new: LateReason) -> LateReason | None:
    """Without the orders that have left, a wait behind them would look like idle time."""
    old = before.summary.late_reasons.get(name)
    if old is None or all(other in before.orders for other in old["behind"]):
        return None
    if before.orders[name] != state.orders[name]:
        return None
    unmoved = before.by_order[name] == state.by_order[name]
    return old if unmoved or new["cause"] in ("closed", "delay") else None
