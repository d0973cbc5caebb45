"""Whether an event fits the shop and the limits. Nothing here allocates by an event's numbers."""

from collections.abc import Collection
from datetime import UTC, datetime

from shopwolf.config import limits
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY, HOUR
from shopwolf.config.values import nearest
from shopwolf.daemon.messages.events import (
    DatedEvent,
    Event,
    FloorReport,
    MachineDown,
    MachineUp,
    NewOrder,
)
from shopwolf.daemon.messages.receipts import RefusalError

_END_OF_TIME = datetime(limits.LATEST_YEAR + 1, 1, 1, tzinfo=UTC).timestamp()


def check_event(event: Event, shop: Shop) -> None:
    """Refuse what is wrong with an event whatever the state."""
    if isinstance(event, DatedEvent) and event.due_in and event.time + event.due_in > _END_OF_TIME:
        raise RefusalError("invalid_field", f"due_in: reaches past the year {limits.LATEST_YEAR}")
    if isinstance(event, NewOrder):
        require_known("product", event.product, shop.products)
        check_size(shop, event.product, event.quantity, batch_count(event, shop))
    if isinstance(event, MachineDown | MachineUp):
        require_known("machine", event.machine, shop.stage_of)
    for field in ("release", "until"):
        if (getattr(event, field, None) or 0) > event.time + limits.DAYS_AHEAD * DAY:
            message = f"{field}: lies more than the limit of {limits.DAYS_AHEAD} days ahead"
            raise RefusalError("invalid_field", message)
    if isinstance(event, MachineDown) and event.until is not None and event.until <= event.time:
        raise RefusalError("invalid_field", "until: must lie after the event's time")


def require_known(field: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        hint = nearest(name, known)
        raise RefusalError(f"unknown_{field}", f"{field}: the shop has no {name!r}{hint}")


def batch_count(order: NewOrder, shop: Shop) -> int:
    if order.batches is not None:
        return len(order.batches)
    return batches_for(shop, order.product, order.quantity)


def batches_for(shop: Shop, product: str, quantity: int) -> int:
    return -(-quantity // (shop.products[product].batch_size or quantity))


def check_size(shop: Shop, product: str, quantity: int, batches: int) -> None:
    if batches > limits.BATCHES_PER_ORDER:
        raise RefusalError(
            "too_many_batches",
            f"quantity: {quantity} pieces make {batches} batches, "
            f"and the limit is {limits.BATCHES_PER_ORDER} an order",
        )
    piece = sum(max(visit.piece_times.values()) for visit in shop.routes[product].steps)
    if piece * quantity > limits.ORDER_WORK_HOURS * HOUR:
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


def check_report(report: FloorReport, shop: Shop, product: str) -> None:
    """Refuse a report on a stage or a machine that the order's product does not use."""
    require_known("stage", report.stage, [stage.name for stage in shop.stages])
    machines = shop.batch_times(product, 1).get(report.stage)
    if machines is None:
        message = f"stage: order {report.order!r} does not visit {report.stage!r}"
        raise RefusalError("unknown_operation", message)
    if report.machine is not None and report.machine not in machines:
        require_known("machine", report.machine, shop.stage_of)
        raise RefusalError(
            "ineligible_machine",
            f"machine: {report.machine!r} cannot make {product!r} at {report.stage!r}, "
            f"only {', '.join(machines)} can",
        )


def check_report_time(report: FloorReport, arrival: int) -> None:
    """Work may begin before its order is sent, but a terminal whose clock is unset is years off."""
    if report.time < arrival - limits.DAYS_BEFORE_ARRIVAL * DAY:
        raise RefusalError(
            "invalid_field",
            f"time: lies more than the limit of {limits.DAYS_BEFORE_ARRIVAL} days before order "
            f"{report.order!r} arrived; check the sender's clock",
        )


def unknown_batch(report: FloorReport) -> RefusalError:
    message = f"batch: order {report.order!r} has no batch {report.batch}"
    return RefusalError("unknown_operation", message)


def unknown_order(order: str) -> RefusalError:
    return RefusalError("unknown_order", f"order: there is no open order {order!r}")


def order_exists(order: str) -> RefusalError:
    return RefusalError("order_exists", f"order: {order!r} exists; send order.changed to alter it")


def order_closed(order: str, how: str) -> RefusalError:
    return RefusalError("order_closed", f"order: {order!r} is already {how}")
