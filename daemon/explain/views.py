"""The state as the documents that are published."""

from collections.abc import Callable
from functools import cache, partial

from shopwolf.config.times import HOUR, format_time
from shopwolf.daemon.messages.documents import (
    CycleDocument,
    FrontPoint,
    ObjectivesDocument,
    OperationDocument,
    OrderDocument,
    OrderState,
    OutageDocument,
    PlanDocument,
    QueueDocument,
)
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver.model import Objectives, Operation

PLAN_SCHEMA = 1
_DIGITS = 6

Stamp = Callable[[int], str]


def hours(seconds: float) -> float:
    """Hours, to well under a second."""
    return round(seconds / HOUR, _DIGITS)


def plan_document(state: State) -> PlanDocument:
    """The plan as of its revision, however much time has passed since."""
    stamp = cache(partial(format_time, zone=state.shop.zone))
    summary, cycle = state.summary, state.cycle
    return PlanDocument(
        schema=PLAN_SCHEMA,
        shop=state.shop.name,
        revision=state.revision,
        time=stamp(summary.time),
        mode=state.mode,
        cycle=CycleDocument(start=stamp(cycle.start), end=stamp(cycle.end)) if cycle else None,
        objectives=_objectives(summary.objectives, summary.bound),
        orders=[_order(state, order, stamp) for order in state.orders.values()],
        operations=[_operation(state, operation, stamp) for operation in state.operations],
        outages=[
            OutageDocument(machine=machine, start=stamp(start), end=stamp(end) if end else None)
            for machine, outages in sorted(state.outages.items())
            for start, end in outages
        ],
    )


def _objectives(objectives: Objectives, bound: int) -> ObjectivesDocument:
    return ObjectivesDocument(
        makespan_hours=round(objectives.makespan, _DIGITS),
        delivery_deviation_hours=round(objectives.delivery_deviation, _DIGITS),
        plan_deviation=round(objectives.plan_deviation, _DIGITS),
        tardiness_hours=round(objectives.tardiness, _DIGITS),
        makespan_bound_hours=hours(bound),
    )


def _order(state: State, order: OrderRecord, stamp: Stamp) -> OrderDocument:
    finish = state.finish(order.id)
    document = OrderDocument(
        order=order.id,
        product=order.product,
        quantity=order.quantity,
        due=None if order.due is None else stamp(order.due),
        finish=None if finish is None else stamp(finish),
        late_hours=hours(state.lateness(order.id)),
        state=state.order_state(order.id, state.summary.time),
        priority=order.priority,
    )
    if order.release is not None:
        document["release"] = stamp(order.release)
    if reason := state.summary.late_reasons.get(order.id):
        document["late_reason"] = reason
    return document


def _operation(state: State, operation: Operation, stamp: Stamp) -> OperationDocument:
    order, batch, quantity, stage, machine, start, end, changeover_start, _ = operation
    document: OperationDocument = {
        "order": order,
        "batch": batch,
        "quantity": quantity,
        "stage": stage,
        "machine": machine,
        "start": stamp(start),
        "end": stamp(end),
        "changeover_start": None if changeover_start is None else stamp(changeover_start),
    }
    if state.marks and (order, batch, stage) in state.marks:
        document["reported"] = True
    return document


def machine_queues(state: State, plan: PlanDocument) -> dict[str, QueueDocument]:
    """For every machine, the operations of the state's plan that are not done, in order."""
    time = state.summary.time
    queues = {
        machine: QueueDocument(revision=state.revision, machine=machine, operations=[])
        for machine in state.shop.stage_of
    }
    for operation, document in zip(state.operations, plan["operations"], strict=True):
        done = operation.start <= time and state.is_done(operation, time)
        if not done and operation.machine in queues:
            queues[operation.machine]["operations"].append(document)
    return queues


def order_states(state: State, now: int) -> dict[str, OrderState]:
    """Each order's state at `now`, which moves on between revisions."""
    now = max(now, state.time)
    return {order: state.order_state(order, now) for order in state.orders}


def front_points(state: State) -> list[FrontPoint]:
    """The Pareto front of the last complete plan."""
    return [
        FrontPoint(
            makespan_hours=round(point.makespan, _DIGITS),
            delivery_deviation_hours=round(point.delivery_deviation, _DIGITS),
            plan_deviation=round(point.plan_deviation, _DIGITS),
            tardiness_hours=round(point.tardiness, _DIGITS),
            chosen=index == 0,
        )
        for index, point in enumerate(state.front)
    ]
