"""An order's batches after its quantity changes. Batches keep their numbers."""

from collections.abc import Set

from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import OrderRecord


def fewer(order: OrderRecord, quantity: int, started: Set[int]) -> tuple[int, ...]:
    """Take pieces from the last batches that have not started."""
    sizes, excess = list(order.batches), order.quantity - quantity
    for number in range(len(sizes), 0, -1):
        if number not in started:
            taken = min(excess, sizes[number - 1])
            sizes[number - 1] -= taken
            excess -= taken
    if excess:
        raise RefusalError(
            "already_started",
            f"quantity: {quantity + excess} pieces of order {order.id!r} have started, "
            f"so it cannot go down to {quantity}",
        )
    while not sizes[-1]:
        sizes.pop()
    return tuple(sizes)


def more(order: OrderRecord, quantity: int, fixed: Set[int], shop: Shop) -> tuple[int, ...]:
    """Fill up the last batch unless it is `fixed`, and add batches for the rest."""
    *sizes, last = order.batches
    extra = quantity - order.quantity
    if len(order.batches) not in fixed:
        room = (shop.products[order.product].batch_size or quantity) - last
        filled = min(extra, max(0, room))
        last, extra = last + filled, extra - filled
    return (*sizes, last, *(shop.split(order.product, extra) if extra else ()))
