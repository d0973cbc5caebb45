"""What leaves the state, so that it does not grow with the months."""

from collections.abc import Collection, Set
from dataclasses import replace

from shopwolf.config import limits
from shopwolf.daemon.state.state import LastRun, Mark, State


def without_orders(state: State, leaving: Set[str]) -> State:
    """Forget orders that are over, but not what their machines ran last."""
    if not leaving:
        return state
    last_runs = dict(state.last_runs)
    for op in state.operations:
        if op.order in leaving and op.end >= last_runs.get(op.machine, LastRun(0, "")).end:
            family = state.shop.family(state.orders[op.order].product)
            last_runs[op.machine] = LastRun(op.end, family)
    return replace(
        state,
        orders={name: order for name, order in state.orders.items() if name not in leaving},
        operations=tuple(op for op in state.operations if op.order not in leaving),
        marks={key: mark for key, mark in state.marks.items() if key[0] not in leaving},
        pending={name: one for name, one in state.pending.items() if name not in leaving},
        last_runs=last_runs,
    )


def orders_over(state: State, sparing: Collection[str] = ()) -> list[str]:
    return [
        name for name in state.orders if name not in sparing and state.is_over(name, state.time)
    ]


def trimmed(state: State, sparing: Collection[str]) -> State:
    """Bound what gathers within one cycle, which a single far-off order can make very long."""
    if len(state.orders) > limits.CLOSED_ORDERS_IN_PLAN:
        began = state.cycle.start if state.cycle else 0
        passing = [o for o in orders_over(state, sparing) if state.orders[o].arrival > began]
        state = without_orders(state, set(passing[: -limits.CLOSED_ORDERS_IN_PLAN]))
    return _without_old_outages(state) if state.outages else state


def _without_old_outages(state: State) -> State:
    """Work that a forgotten breakdown paused is marked, as nothing else explains its times."""
    starts = (op.changeover_start or op.start for op in state.operations)
    began = min([state.time, *starts, *(order.arrival for order in state.orders.values())])
    outages, marks = {}, dict(state.marks)
    for machine, known in state.outages.items():
        kept = [one for one in known if one.end is None or one.end > began]
        if len(kept) > limits.PAST_OUTAGES_PER_MACHINE:
            del kept[: -limits.PAST_OUTAGES_PER_MACHINE]
            for op in state.started:
                if op.machine == machine and (op.changeover_start or op.start) < kept[0].start:
                    marks.setdefault(op.key, Mark())
        if kept:
            outages[machine] = tuple(kept)
    return replace(state, outages=outages, marks=marks)
