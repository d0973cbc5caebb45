"""Which orders can be planned at all, and which planned work is void."""

from dataclasses import replace

from shopwolf.daemon.state.problems import problem_of
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver.model import Operation
from shopwolf.solver.remaining import open_batches


def without_void_work(state: State) -> State:
    """Drop unstarted work of cancelled and blocked orders, and of batches that no longer fit."""
    early = {batch for order in state.waiting for batch in ahead_of_release(state, order)}
    void = {
        op
        for op in state.planned
        if _is_void(op, state.orders[op.order]) or (early and op[:2] in early)
    }
    if not void:
        return state
    return replace(state, operations=tuple(op for op in state.operations if op not in void))


def ahead_of_release(state: State, order: OrderRecord) -> set[tuple[str, int]]:
    """The order's unstarted batches that are planned to start before its release."""
    operations = state.by_order[order.id]
    begun = {op[:2] for op in operations if state.has_started(op, state.time)}
    return {op[:2] for op in operations if op.start < (order.release or 0)} - begun


def _is_void(operation: Operation, order: OrderRecord) -> bool:
    if order.status in ("cancelled", "blocked") or operation.batch > len(order.batches):
        return True
    return not 0 < order.batches[operation.batch - 1] <= operation.quantity


def with_blocked_orders(state: State) -> State:
    """Block the orders that need a lost machine, and let the others wait for a place again."""
    blocked = _need_a_lost_machine(state) if state.lost else set()
    changed = {
        order.id: order._replace(status="blocked" if order.id in blocked else "waiting")
        for order in state.orders.values()
        if order.status != "cancelled" and (order.id in blocked) != (order.status == "blocked")
    }
    return (
        without_void_work(replace(state, orders={**state.orders, **changed})) if changed else state
    )


def _need_a_lost_machine(state: State) -> set[str]:
    batches = open_batches(problem_of(state, ("placed", "waiting", "blocked")))
    lost = state.lost.keys()
    return {op.order for op in state.started if state.is_stuck(op)} | {
        batch.order.id
        for batch in batches
        if any(machines.keys() <= lost for machines in batch.times.values())
    }
