"""Between the state and the solver.

The solver numbers an order's batches without gaps. The floor's numbers never change, so they are
translated for the few orders that have lost a batch in the middle.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from shopwolf.daemon.state.state import State, in_order
from shopwolf.solver.model import Operation, Order, Problem

Numbers = Mapping[str, Mapping[int, int]]


def problem_of(state: State, statuses: Collection[str] = ("placed", "waiting")) -> Problem:
    """The shop at the state's time, with the orders of these statuses to be placed."""
    orders = {
        order.id: Order(
            id=order.id,
            product=order.product,
            batches=tuple(filter(None, order.batches)),
            due=order.due,
            release=max(order.arrival, order.release or 0),
            priority=order.priority,
        )
        for order in state.orders.values()
        if order.status in statuses
    }
    numbers = _solver_numbers(state)
    return Problem(
        shop=state.shop,
        orders=tuple(orders.values()),
        now=state.time,
        cycle_start=state.cycle.start if state.cycle else state.time,
        started=tuple(_renumbered(state.started, numbers)),
        planned=tuple(op for op in _renumbered(state.planned, numbers) if op.order in orders),
        families=last_families(state, state.started),
        outages=state.outages,
        replan=bool(state.operations),
    )


def with_plan(state: State, operations: Iterable[Operation]) -> State:
    """The state with a whole plan from the solver."""
    numbers = {
        order: {solver: floor for floor, solver in pairs.items()}
        for order, pairs in _solver_numbers(state).items()
    }
    return replace(state, operations=in_order(_renumbered(operations, numbers)))


def last_families(state: State, operations: Iterable[Operation]) -> dict[str, str]:
    """What each machine ran last, among these operations and those that have left the plan."""
    latest: dict[str, Operation] = {}
    for op in operations:
        if (known := latest.get(op.machine)) is None or op.end >= known.end:
            latest[op.machine] = op
    families = {machine: run.family for machine, run in state.last_runs.items()}
    for machine, op in latest.items():
        if (run := state.last_runs.get(machine)) is None or op.end >= run.end:
            families[machine] = state.shop.family(state.orders[op.order].product)
    return families


def _solver_numbers(state: State) -> Numbers:
    numbers = {}
    for order in state.orders.values():
        if 0 in order.batches:
            kept = (number for number, pieces in enumerate(order.batches, 1) if pieces)
            numbers[order.id] = {number: rank for rank, number in enumerate(kept, 1)}
    return numbers


def _renumbered(operations: Iterable[Operation], numbers: Numbers) -> Iterable[Operation]:
    if not numbers:
        return operations
    return [
        op._replace(batch=numbers[op.order][op.batch]) if op.order in numbers else op
        for op in operations
    ]
