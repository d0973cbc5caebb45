"""What leaves the state, so that it does not grow with the months."""

from collections.abc import Collection, Mapping, Set
from dataclasses import replace
from typing import TypeVar

from shopwolf.config import limits
from shopwolf.daemon.state.solver_input import last_runs
from shopwolf.daemon.state.state import Mark, State

_Span = TypeVar("_Span", bound=tuple[int, int | None])


def without_orders(state: State, leaving: Set[str]) -> State:
    """Forget orders that are over, but not what their machines ran last."""
    if not leaving:
        return state
    gone = [op for op in state.operations if op.order in leaving]
    return replace(
        state,
        orders={name: order for name, order in state.orders.items() if name not in leaving},
        operations=state.plan.edited(removed=[op.key for op in gone]),
        marks={key: mark for key, mark in state.marks.items() if key[0] not in leaving},
        pending={name: one for name, one in state.pending.items() if name not in leaving},
        pins={key: pin for key, pin in state.pins.items() if key[0] not in leaving},
        last_runs=last_runs(state, gone),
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
    return _without_old_downtime(state) if state.outages or state.overtime else state


def _without_old_downtime(state: State) -> State:
    """Work that forgotten downtime or overtime shaped is marked, as nothing else explains it."""
    first = [queue[0] for queue in state.plan.by_machine.values()]
    starts = (op.changeover_start or op.start for op in first)
    began = min([state.time, *starts, *(order.arrival for order in state.orders.values())])
    marks = dict(state.marks)

    def recent(by_machine: Mapping[str, tuple[_Span, ...]]) -> dict[str, tuple[_Span, ...]]:
        found = {}
        for machine, spans in by_machine.items():
            kept = [one for one in spans if one[1] is None or one[1] > began]
            over = [one for one in kept if one[1] is not None and one[1] <= state.time]
            if forgotten := over[: -limits.PAST_OUTAGES_PER_MACHINE]:
                kept = [one for one in kept if one not in forgotten]
                for op in state.plan.by_machine.get(machine, ()):
                    if op.start < kept[0][0] and state.has_started(op, state.time):
                        marks.setdefault(op.key, Mark())
            if kept:
                found[machine] = tuple(kept)
        return found

    outages, overtime = recent(state.outages), recent(state.overtime)
    if (outages, overtime) == (state.outages, state.overtime):
        return state
    return replace(state, outages=outages, overtime=overtime, marks=marks)
