"""The state as the documents that are published."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import cast
from zoneinfo import ZoneInfo

from shopwolf.config.times import HOUR, format_time
from shopwolf.daemon.explain import figures, forecasts
from shopwolf.daemon.facts import variation
from shopwolf.daemon.messages.documents import (
    CycleDocument,
    FrontPoint,
    ObjectivesDocument,
    OperationDocument,
    OrderChange,
    OrderDocument,
    OrderState,
    OutageDocument,
    OvertimeDocument,
    PlanDocument,
    QueueDocument,
)
from shopwolf.daemon.state.state import OrderRecord, State
from shopwolf.solver.model import Objectives, Operation

PLAN_SCHEMA = 1
_DIGITS = 6
_REMEMBERED_INSTANTS = 100_000

Stamp = Callable[[int], str]


def hours(seconds: float) -> float:
    """Hours, to well under a second."""
    return round(seconds / HOUR, _DIGITS)


def _stamp(state: State) -> Stamp:
    return _stamp_in(state.shop.zone)


@lru_cache(maxsize=4)
def _stamp_in(zone: ZoneInfo) -> Stamp:
    """One revision's instants are mostly those of the last, so their texts are kept."""
    return lru_cache(maxsize=_REMEMBERED_INSTANTS)(partial(format_time, zone=zone))


def plan_document(state: State) -> PlanDocument:
    """The plan as of its revision, however much time has passed since."""
    stamp = _stamp(state)
    summary, cycle, reader = state.summary, state.cycle, forecasts.Reader(state)
    document = PlanDocument(
        schema=PLAN_SCHEMA,
        shop=state.shop.name,
        revision=state.revision,
        time=stamp(summary.time),
        mode=state.mode,
        cycle=CycleDocument(start=stamp(cycle.start), end=stamp(cycle.end)) if cycle else None,
        objectives=_objectives(summary.objectives, figures.bound(state)),
        orders=[_order(state, order, stamp, reader) for order in state.orders.values()],
        operations=[_operation(state, operation, stamp) for operation in state.operations],
        outages=[
            OutageDocument(machine=machine, start=stamp(start), end=stamp(end) if end else None)
            for machine, outages in sorted(state.outages.items())
            for start, end in outages
        ],
    )
    if state.overtime:
        document["overtime"] = [
            OvertimeDocument(machine=machine, start=stamp(start), end=stamp(end))
            for machine, spans in sorted(state.overtime.items())
            for start, end in spans
        ]
    if sigma := variation.sigma(state):
        document["variation"] = sigma
    if step_times := forecasts.step_times(state):
        document["step_times"] = step_times
    return document


def _objectives(objectives: Objectives, bound: int) -> ObjectivesDocument:
    return ObjectivesDocument(
        makespan_hours=round(objectives.makespan, _DIGITS),
        delivery_deviation_hours=round(objectives.delivery_deviation, _DIGITS),
        plan_deviation=round(objectives.plan_deviation, _DIGITS),
        tardiness_hours=round(objectives.tardiness, _DIGITS),
        makespan_bound_hours=hours(bound),
    )


def _order(
    state: State, order: OrderRecord, stamp: Stamp, reader: forecasts.Reader
) -> OrderDocument:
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
        short=order.short,
    )
    document.update(cast(OrderDocument, reader.fields(order.id)))
    if order.label is not None:
        document["label"] = order.label
    if order.customer is not None:
        document["customer"] = order.customer
    if order.reason is not None:
        document["hold_reason" if order.status == "held" else "blocked_reason"] = order.reason
    if order.status == "completed":
        document["completed"] = True
    if order.entries:
        document["entries"] = [{"batch": one.batch, "step": one.step} for one in order.entries]
    if order.route is not None:
        document["route"] = [
            step.model_dump(mode="json", context=state.shop, exclude_defaults=True)
            for step in order.route
        ]
    if order.release is not None:
        document["release"] = stamp(order.release)
    if reason := state.summary.late_reasons.get(order.id):
        document["late_reason"] = reason
    return document


def _operation(state: State, operation: Operation, stamp: Stamp) -> OperationDocument:
    order, batch, quantity, stage, machine, start, end, changeover_start, step = operation
    document: OperationDocument = {
        "order": order,
        "batch": batch,
        "quantity": quantity,
        "stage": stage,
        "step": step,
        "machine": machine,
        "start": stamp(start),
        "end": stamp(end),
        "changeover_start": None if changeover_start is None else stamp(changeover_start),
    }
    if state.marks and (mark := state.marks.get((order, batch, step))) is not None:
        document["reported"] = True
        if mark.good is not None:
            document["done"] = mark.good
        if mark.scrap:
            document["scrap"] = mark.scrap
    if state.pins and (order, batch, step) in state.pins:
        document["pinned"] = True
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


def machine_queue(state: State, machine: str) -> QueueDocument:
    """One machine's queue, without the cost of the whole plan."""
    time, stamp = state.summary.time, _stamp(state)
    operations = [
        _operation(state, op, stamp)
        for op in state.plan.by_machine.get(machine, ())
        if not (op.start <= time and state.is_done(op, time))
    ]
    return QueueDocument(revision=state.revision, machine=machine, operations=operations)


def order_changes(before: State, after: State) -> list[OrderChange]:
    """The orders whose finish or state differs between two revisions.

    One that leaves the plan is listed if the earlier revision did not show it as over. If its
    insertion was taken back, it counts as cancelled.
    """
    stamp, found = _stamp(after), []
    for name, order in {**before.orders, **after.orders}.items():
        if _is_dormant(before, after, name):
            continue
        was: tuple[int | None, OrderState | None] = None, None
        if name in before.orders:
            was = before.finish(name), before.order_state(name, before.summary.time)
        latest = after if name in after.orders else before
        finish, state = latest.finish(name), latest.order_state(name, after.summary.time)
        if name not in after.orders and not before.is_over(name, after.summary.time):
            finish, state = None, "cancelled"
        if (finish, state) != was:
            found.append(
                OrderChange(
                    order=name,
                    due=None if order.due is None else stamp(order.due),
                    finish_before=None if was[0] is None else stamp(was[0]),
                    finish=None if finish is None else stamp(finish),
                    state=state,
                )
            )
    return found


def _is_dormant(before: State, after: State, name: str) -> bool:
    """A quick answer for most of a large plan: the order is as it was, and has not begun."""
    operations = after.plan.by_order.get(name)
    if not operations or operations[0].start <= after.summary.time:
        return False
    same = before.orders.get(name) is after.orders[name] and before.shop is after.shop
    return same and before.plan.by_order.get(name) == operations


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
