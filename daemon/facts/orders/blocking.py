"""Which orders can be planned at all, and which planned work is void."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from shopwolf.config.impossible_steps import never_runs
from shopwolf.config.routes import Route
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver.model import Operation

_OPEN = ("waiting", "placed", "blocked")


def without_void_work(state: State, names: Iterable[str]) -> State:
    """Drop what these orders have planned that is not to run, or not before their release."""
    void = []
    for order in (state.orders[name] for name in names):
        early = ahead_of_release(state, order) if order.status == "waiting" else set()
        void += [
            op.key
            for op in state.plan.by_order.get(order.id, ())
            if (_is_void(op, order) or op[:2] in early) and not state.has_started(op, state.time)
        ]
    return replace(state, operations=state.plan.edited(removed=void)) if void else state


def ahead_of_release(state: State, order: OrderRecord) -> set[tuple[str, int]]:
    """The order's unstarted batches that are planned to start before its release."""
    operations = state.plan.by_order.get(order.id, ())
    begun = {op[:2] for op in operations if state.has_started(op, state.time)}
    return {op[:2] for op in operations if op.start < (order.release or 0)} - begun


def _is_void(operation: Operation, order: OrderRecord) -> bool:
    if order.status not in ("waiting", "placed") or operation.batch > len(order.batches):
        return True
    return not order.batches[operation.batch - 1]


def with_blocked_orders(state: State, *, hours_changed: bool = False) -> State:
    """Block the orders that have a step that cannot run, and let the others wait for a place."""
    lost = state.lost.keys()

    @cache
    def is_at_risk(route: Route) -> bool:
        """Whether a lost machine can stop a batch that has not started on it."""
        return route.needs_hours or any(step.piece_times.keys() <= lost for step in route.steps)

    stuck = {
        op.order: f"It runs on {machine}, which is down until further notice."
        for machine in lost
        for op in state.plan.by_machine.get(machine, ())
        if state.has_started(op, state.time) and state.is_stuck(op)
    }
    changed = {}
    for order in state.orders.values():
        if order.status not in _OPEN or (order.status == "placed" and not (lost or hours_changed)):
            continue
        reason = stuck.get(order.id)
        if reason is None and is_at_risk(state.shop.route_of(order)):
            reason = _obstacle(state, order)
        if reason != order.reason or (reason is None and order.status == "blocked"):
            changed[order.id] = order._replace(
                status="blocked" if reason else "waiting", reason=reason
            )
    if not changed:
        return state
    return without_void_work(replace(state, orders={**state.orders, **changed}), changed)


def _obstacle(state: State, order: OrderRecord) -> str | None:
    shop, route = state.shop, state.shop.route_of(order)
    kinds = {(pieces, len(steps)): steps for _, pieces, steps in state.open_steps(order)}
    for (pieces, _), steps in kinds.items():
        for step in steps:
            times = route.times(pieces)[step.name]
            if route.needs_hours and (reason := never_runs(shop, step, times)):
                return f"Its {reason}."
            if times.keys().isdisjoint(state.lost):
                continue
            able = [name for name, seconds in times.items() if shop.can_run(step, name, seconds)]
            if all(name in state.lost for name in able):
                verb = "is" if len(able) == 1 else "are"
                return (
                    f"Its step {step.name} needs {' or '.join(able)}, "
                    f"which {verb} down until further notice."
                )
    return None
