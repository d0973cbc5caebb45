"""Machine time that has come free, and that the plan does not use."""

from collections.abc import Sequence
from math import inf

from shopwolf.config.times import HOUR
from shopwolf.daemon.policy.repair import Repair
from shopwolf.daemon.state import cycles
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Outage

_SHIFT = 8 * HOUR


def regained_a_machine(before: State, state: State) -> bool:
    """Whether a breakdown that was under way ends sooner than the plan thought."""
    return state.has_open_work and any(
        _down_until(state.outages.get(machine, ()), state.time) < _down_until(outages, state.time)
        for machine, outages in before.outages.items()
    )


def _down_until(outages: Sequence[Outage], now: int) -> float:
    """When a machine next works; `now` if it is not down."""
    until: float = now
    for start, end in outages:
        if start <= until:
            until = max(until, inf if end is None else end)
    return until


def idles_while_orders_wait(state: State) -> bool:
    idle = cycles.idle_from(state)
    return idle is not None and idle <= state.time


def idles_while_work_is_ready(repair: Repair) -> bool:
    """Whether a step leaves the whole shop idle for a shift that a left shift would fill."""
    state, policy = repair.state, repair.state.shop.policy
    if policy.name != "guarded" or policy.finish_ahead is not None or repair.is_untouched:
        return False
    held_up = [
        op
        for _, op in cycles.standstills(state, _SHIFT)
        if (state.orders[op.order].release or 0) < op.start - _SHIFT
    ]
    shifted = repair.shifted_left.plan.by_key if held_up else {}
    return any(shifted.get(op.key, op).start < op.start - _SHIFT for op in held_up)
