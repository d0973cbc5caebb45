"""Why orders are late, although the work that they waited for may have left the plan."""

from shopwolf.daemon.state.state import State
from shopwolf.solver.lateness import LateReason, explain
from shopwolf.solver.model import Problem


def late_reasons(before: State, state: State, problem: Problem) -> dict[str, LateReason]:
    """Work that leaves with this revision still counts. Later, the reason that named it stands."""
    leaving = [op for op in before.started if op.order not in state.orders]
    found = explain(problem, [*leaving, *problem.started, *problem.planned])
    return {
        name: _earlier_reason(before, state, name, reason) or reason
        for name, reason in found.items()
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
