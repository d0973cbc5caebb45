"""Between the state and the solver."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from operator import attrgetter

from shopwolf.daemon.state.records import order_of as order_of
from shopwolf.daemon.state.state import LastRun, State
from shopwolf.solver.model import Key, Operation, Pin, Problem

# Estimated times of past work can overlap, so the latest start need not have the latest end.
_MAY_OVERLAP = 20


def problem_of(state: State, statuses: Collection[str] = ("placed", "waiting")) -> Problem:
    """The shop at the state's time, with the orders of these statuses to be placed."""
    every = state.orders_for_planning
    orders = {name: every[name] for name, one in state.orders.items() if one.status in statuses}
    left_out = [name for name in state.orders if name not in orders and name in state.plan.by_order]
    planned = [op for op in state.planned if op.order in orders] if left_out else state.planned
    runs = last_runs(state, _latest_started(state))
    return Problem(
        shop=state.shop,
        orders=tuple(orders.values()),
        now=state.time,
        cycle_start=state.cycle.start if state.cycle else state.time,
        started=tuple(state.started),
        planned=tuple(planned),
        families={machine: run.family for machine, run in runs.items()},
        last_steps={machine: (run.order, run.step) for machine, run in runs.items() if run.step},
        outages=state.outages,
        overtime=state.overtime,
        pins=_open_pins(state, orders),
        other_uses={
            op.key: state.step(op).uses
            for name in left_out
            for op in state.plan.by_order[name]
            if op.end > state.time and state.has_started(op, state.time)
        },
        replan=bool(state.operations),
    )


def _latest_started(state: State) -> Iterator[Operation]:
    """On each machine, the few started operations that may have ended last."""
    for queue in state.plan.by_machine.values():
        past = reversed(queue[: bisect_right(queue, state.time, key=attrgetter("start"))])
        started = (op for op in past if state.has_started(op, state.time))
        yield from reversed(list(islice(started, _MAY_OVERLAP)))


def _open_pins(state: State, orders: Collection[str]) -> dict[Key, Pin]:
    """An operation that is not in the plan cannot be held at its start, only on its machine."""
    pins = {}
    for key, pin in state.pins.items():
        op = state.plan.by_key.get(key)
        if (
            key[0] in orders
            and any(state.orders[key[0]].batches[key[1] - 1 : key[1]])
            and not (op and state.has_started(op, state.time))
        ):
            pins[key] = pin if op else Pin(pin.machine)
    return pins


def with_plan(state: State, operations: Iterable[Operation]) -> State:
    """The state with a whole plan from the solver."""
    return replace(state, operations=state.plan.becoming(operations))


def last_runs(state: State, operations: Iterable[Operation]) -> dict[str, LastRun]:
    """What each machine ran last, among these operations and those that have left the plan."""
    latest: dict[str, Operation] = {}
    for op in operations:
        if (known := latest.get(op.machine)) is None or op.end >= known.end:
            latest[op.machine] = op
    runs = dict(state.last_runs)
    for machine, op in latest.items():
        if machine not in runs or op.end >= runs[machine].end:
            runs[machine] = LastRun(op.end, state.step(op).family, op.order, op.step)
    return runs


def last_families(state: State, operations: Iterable[Operation]) -> dict[str, str]:
    return {machine: run.family for machine, run in last_runs(state, operations).items()}
