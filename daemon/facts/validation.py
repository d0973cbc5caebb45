"""Whether an event fits the shop and the limits. Nothing here allocates by an event's numbers."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime

from shopwolf.config import limits
from shopwolf.config.routes import Route, Step
from shopwolf.config.shop import Routed, Shop
from shopwolf.config.times import DAY, HOUR, MINUTE
from shopwolf.config.values import nearest
from shopwolf.daemon.messages.events import (
    DatedEvent,
    Event,
    FloorReport,
    MachineDown,
    MachineEvent,
    MachineOpened,
    NewOrder,
    OperationsEvent,
)
from shopwolf.daemon.messages.receipts import RefusalError

_END_OF_TIME = datetime(limits.LATEST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()
_CLOCK_TOLERANCE = 5 * MINUTE
_RETRACT = (
    "to bring it back, send event.retracted for its {} by id within "
    f"{limits.RETRACTION_DAYS} days, or else insert it under a new name"
)
_ADVICE = {
    "cancelled": _RETRACT.format("cancellation"),
    "completed": _RETRACT.format("completion"),
    "finished": "if a wrong report ended it, send event.retracted for that; if only the clock did, "
    "report its progress; a new order needs a new name",
}


def check_event(event: Event, shop: Shop) -> None:
    """Refuse what is wrong with an event whatever the state."""
    if isinstance(event, DatedEvent) and event.due_in and event.time + event.due_in > _END_OF_TIME:
        raise RefusalError("invalid_field", f"due_in: reaches past the year {limits.LATEST_YEAR}")
    if isinstance(event, NewOrder):
        if event.route is None:
            require_known("product", event.product, shop.products)
        check_size(shop, event, event.quantity, batch_count(event, shop))
        entry_step(event, shop)
    for field, name in (("release",) * 2, ("since", "from"), ("until",) * 2, ("start",) * 2):
        if (getattr(event, field, None) or 0) > event.time + limits.DAYS_AHEAD * DAY:
            message = f"{name}: lies more than the limit of {limits.DAYS_AHEAD} days ahead"
            raise RefusalError("invalid_field", message)
    if isinstance(event, MachineEvent):
        _check_machine_event(event, shop)


def _check_machine_event(event: MachineEvent, shop: Shop) -> None:
    if event.machine is not None:
        require_known("machine", event.machine, shop.stage_of)
    if isinstance(event, MachineOpened) and event.stage is not None:
        require_known("stage", event.stage, [stage.name for stage in shop.stages])
        if event.machine is not None and shop.stage_of[event.machine].name != event.stage:
            message = f"machine: {event.machine!r} is not at stage {event.stage!r}"
            raise RefusalError("invalid_field", message)
    if not isinstance(event, MachineDown | MachineOpened):
        return
    if event.until is not None and event.until <= (event.since or event.time):
        begin = "`from`" if event.since else "the event's time"
        raise RefusalError("invalid_field", f"until: must lie after {begin}")
    if event.since is not None and event.since < event.time - limits.DAYS_BEFORE_ARRIVAL * DAY:
        message = f"from: lies more than the limit of {limits.DAYS_BEFORE_ARRIVAL} days back"
        raise RefusalError("invalid_field", message)


def is_ahead(event: Event, now: int) -> bool:
    """Whether an event is dated later than a well-set clock could have dated it."""
    return event.time > now + _CLOCK_TOLERANCE


def require_known(field: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        hint = nearest(name, known)
        raise RefusalError(f"unknown_{field}", f"{field}: the shop has no {name!r}{hint}")


def batch_count(order: NewOrder, shop: Shop) -> int:
    if order.batches is not None:
        return len(order.batches)
    return batches_for(shop, order.product, order.quantity)


def batches_for(shop: Shop, product: str, quantity: int) -> int:
    return -(-quantity // (shop.batch_size(product) or quantity))


def check_batches(batches: int, cause: str) -> None:
    if batches > limits.BATCHES_PER_ORDER:
        message = f"{cause} {batches} batches, and the limit is {limits.BATCHES_PER_ORDER} an order"
        raise RefusalError("too_many_batches", message)


def check_size(shop: Shop, order: Routed, quantity: int, batches: int) -> None:
    check_batches(batches, f"quantity: {quantity} pieces make")
    steps = shop.route_of(order).steps
    piece = sum(max(step.piece_times.values()) for step in steps)
    batch = sum(step.fixed + step.setup for step in steps)
    if piece * quantity + batch * batches > limits.ORDER_WORK_HOURS * HOUR:
        raise RefusalError(
            "too_much_work",
            f"quantity: {quantity} pieces take more than {limits.ORDER_WORK_HOURS} hours, "
            "which is the limit for an order",
        )


def check_room(open_operations: int) -> None:
    if open_operations > limits.OPEN_OPERATIONS:
        raise RefusalError(
            "too_many_operations",
            f"quantity: the shop would have {open_operations} open operations, "
            f"and the limit is {limits.OPEN_OPERATIONS}",
        )


def entry_step(order: NewOrder, shop: Shop) -> str | None:
    """The step at which work in progress stands, unless it is the first. A stage may name it."""
    if order.at_step is None:
        return None
    route = shop.route_of(order)
    at_stage = (step for step in route.steps if step.stage.name == order.at_step)
    if (step := route.by_name.get(order.at_step) or next(at_stage, None)) is None:
        raise _unknown_step("at_step", order.at_step, order.order, route)
    return None if step is route.steps[0] else step.name


def named_steps(event: OperationsEvent, shop: Shop, order: Routed) -> list[Step]:
    """The steps of the order's route that the event's `step` and `stage` allow."""
    route = shop.route_of(order)
    if event.stage is not None:
        require_known("stage", event.stage, [stage.name for stage in shop.stages])
    if event.step is not None and (step := route.by_name.get(event.step)) is not None:
        if event.stage not in (None, step.stage.name):
            message = f"stage: step {step.name!r} runs at {step.stage.name!r}, not {event.stage!r}"
            raise RefusalError("unknown_operation", message)
        return [step]
    if event.step is not None and event.stage is None:
        raise _unknown_step("step", event.step, event.order, route)
    if not (steps := [step for step in route.steps if event.stage in (None, step.stage.name)]):
        message = f"stage: order {event.order!r} does not visit {event.stage!r}"
        raise RefusalError("unknown_operation", message)
    return steps


def _unknown_step(field: str, name: str, order: str, route: Route) -> RefusalError:
    steps = ", ".join(list(route.by_name)[:20])
    message = f"{field}: order {order!r} has no step {name!r}, only {steps}"
    return RefusalError("unknown_operation", message)


def check_machine(machine: str | None, shop: Shop, order: Routed, steps: Sequence[Step]) -> None:
    """Refuse a machine that can run none of these steps."""
    able = dict.fromkeys(name for step in steps for name in step.piece_times)
    if machine is not None and machine not in able:
        require_known("machine", machine, shop.stage_of)
        where = f" at {steps[0].name!r}" if len(steps) == 1 else ""
        raise RefusalError(
            "ineligible_machine",
            f"machine: {machine!r} cannot make {order.product!r}{where}, "
            f"only {', '.join(able)} can",
        )


def check_report_time(report: FloorReport, arrival: int) -> None:
    """Work may begin before its order is sent, but a terminal whose clock is unset is years off."""
    if report.time < arrival - limits.DAYS_BEFORE_ARRIVAL * DAY:
        raise RefusalError(
            "invalid_field",
            f"time: lies more than the limit of {limits.DAYS_BEFORE_ARRIVAL} days before order "
            f"{report.order!r} arrived; check the sender's clock",
        )


def unknown_batch(order: str, batch: int) -> RefusalError:
    return RefusalError("unknown_operation", f"batch: order {order!r} has no batch {batch}")


def batch_required(order: str, batches: int) -> RefusalError:
    message = f"batch: is required, because order {order!r} has {batches} batches"
    return RefusalError("missing_field", message)


def unknown_order(order: str) -> RefusalError:
    return RefusalError("unknown_order", f"order: there is no open order {order!r}")


def order_exists(order: str, status: str = "open") -> RefusalError:
    if status not in _ADVICE:
        return RefusalError(
            "order_exists", f"order: {order!r} exists; send order.changed to alter it"
        )
    return RefusalError("order_exists", f"order: {order!r} is {status}; {_ADVICE[status]}")


def order_closed(order: str, how: str) -> RefusalError:
    return RefusalError("order_closed", f"order: {order!r} is already {how}; {_ADVICE[how]}")


def order_left(order: str, how: str) -> RefusalError:
    return RefusalError("order_closed", f"order: {order!r} is {how}, and has left the plan")
