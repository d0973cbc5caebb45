"""An order's batches after its quantity changes. Batches keep their numbers."""

from shopwolf.daemon.facts import validation
from shopwolf.daemon.facts.floor import pieces
from shopwolf.daemon.facts.working_copy import WorkingCopy
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.state.state import OrderRecord


def fewer(
    copy: WorkingCopy, order: OrderRecord, quantity: int
) -> tuple[OrderRecord, dict[int, int]]:
    """The order with fewer pieces, and how many each started batch loses.

    What it is short of goes first, then the last batches that have not started, and only then what
    started ones have not yet made.
    """
    sizes, cuts = list(order.batches), {}
    short = max(0, quantity - sum(sizes))
    excess = sum(sizes) + short - quantity
    started = {n for n in range(1, len(sizes) + 1) if copy.started_in(order.id, n)}
    for number in sorted(range(1, len(sizes) + 1), key=lambda n: (n in started, -n)):
        spare = sizes[number - 1]
        if excess and number in started:
            spare = pieces.not_yet_made(copy, order, number)
        if taken := min(excess, spare):
            sizes[number - 1] -= taken
            excess -= taken
            if number in started:
                cuts[number] = taken
    if excess:
        raise RefusalError(
            "already_started",
            f"quantity: {quantity + excess} pieces of order {order.id!r} are done at the step "
            f"that they have reached, so it cannot go down to {quantity}",
        )
    kept = {*started, *order.remakes, *order.reworks}
    while not sizes[-1] and len(sizes) not in kept:
        sizes.pop()
    entries = tuple(entry for entry in order.entries if entry.batch <= len(sizes))
    return order._replace(batches=tuple(sizes), short=short, entries=entries), cuts


def more(copy: WorkingCopy, order: OrderRecord, quantity: int) -> OrderRecord:
    """Fill up the last batch if it is free to change, and add batches for the rest."""
    shop, (*sizes, last) = copy.shop, order.batches
    validation.check_size(
        shop, order, quantity, validation.batches_for(shop, order.product, quantity)
    )
    extra = quantity - order.quantity
    if not _is_fixed(copy, order, len(order.batches)):
        filled = min(extra, max(0, (shop.batch_size(order.product) or quantity) - last))
        last, extra = last + filled, extra - filled
    batches = (*sizes, last, *(shop.split(order.product, extra) if extra else ()))
    validation.check_size(shop, order, quantity, len(batches))
    return order._replace(batches=batches)


def _is_fixed(copy: WorkingCopy, order: OrderRecord, batch: int) -> bool:
    """Whether it is empty, has begun here or elsewhere, or is frozen or pinned in time."""
    thaw = copy.now + copy.shop.policy.freeze
    return (
        not order.batches[batch - 1]
        or any(entry.batch == batch for entry in order.entries)
        or any(
            copy.has_started(op)
            or op.start < thaw
            or (op.key in copy.pins and copy.pins[op.key].start)
            for op in copy.of_batch(order.id, batch)
        )
    )
