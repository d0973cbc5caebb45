"""Holds a published plan against a shop file, past operations included.

Only operations marked `reported` are taken as they are, since the floor outranks the shop file.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set

from shopwolf.adapters.plans.reading import ListedOrder, ListedPlan, read_plan
from shopwolf.config.limits import CLOSED_ORDERS_IN_PLAN, ORDER_WORK_HOURS
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR, format_time
from shopwolf.solver.availability import Clocks
from shopwolf.solver.checker import doubled, missing
from shopwolf.solver.checker.rules import Rules, describe
from shopwolf.solver.model import Operation, Order, Outage, Problem

_WHOLLY_PLACED = ("planned", "running", "finished")


def plan_violations(shop: Shop, document: object, name: str = "plan") -> list[str]:
    """All that makes the plan infeasible. Raises `InputError` if the document is no plan."""
    plan = read_plan(document, shop, name)
    operations = [listed.plain() for listed in plan.operations]
    facts = {op for op, listed in zip(operations, plan.operations, strict=True) if listed.reported}
    orders = {order.order: order for order in plan.orders}

    counts = Counter(order.order for order in plan.orders)
    found = [f"order {order}: is listed {n} times" for order, n in counts.items() if n > 1]
    found += doubled(operations)
    by_order: dict[str, list[Operation]] = {order: [] for order in orders}
    usable = []
    for op in {op.key: op for op in operations}.values():
        if fault := _unusable(shop, plan.time, op, orders.get(op.order), op in facts):
            found.append(f"{describe(op)}: {fault}")
        else:
            usable.append(op)
        by_order.get(op.order, []).append(op)
    for order in orders.values():
        found += _order_faults(shop, plan.time, order, by_order[order.order], facts)
    return [*found, *_rules(shop, plan, usable, facts).broken_by(usable)]


def _unusable(
    shop: Shop, now: int, op: Operation, order: ListedOrder | None, is_fact: bool
) -> str | None:
    if order is None:
        return "its order is not among the plan's orders"
    if op.end < op.start:
        return "ends before it starts"
    if is_fact:
        return "is marked as reported, but starts after the plan's time" if op.start > now else None
    if order.product not in shop.products:
        return f"the shop has no product {order.product}"
    times = shop.batch_times(order.product, op.quantity).get(op.stage, {})
    if times.get(op.machine, 0) > ORDER_WORK_HOURS * HOUR:
        return f"{op.quantity} pieces take more than the limit of {ORDER_WORK_HOURS} h"
    return None


def _order_faults(
    shop: Shop, now: int, order: ListedOrder, operations: Sequence[Operation], facts: Set[Operation]
) -> Iterator[str]:
    batches: dict[int, list[Operation]] = defaultdict(list)
    for op in operations:
        batches[op.batch].append(op)
        if order.state == "planned" and op.start < now and shop.policy.progress == "clock":
            began = format_time(op.start, shop.zone)
            yield f"{describe(op)}: starts in the past, at {began}, but its order has not begun"
    pieces = sum(first.quantity for first, *_ in batches.values())
    if pieces > order.quantity or (pieces < order.quantity and order.state in _WHOLLY_PLACED):
        yield f"order {order.order}: its batches hold {pieces} pieces, not {order.quantity}"
    for first, *others in batches.values():
        for op in others:
            if op.quantity != first.quantity:
                yield f"{describe(op)}: has {op.quantity} pieces, {first.stage} {first.quantity}"
        for stage in _missing_stages(shop, order, [first, *others], facts):
            yield missing(order.order, first.batch, stage)


def _missing_stages(
    shop: Shop, order: ListedOrder, batch: Sequence[Operation], facts: Set[Operation]
) -> list[str]:
    """Reported work may have run under an earlier shop file, so the route counts from there on."""
    position = {stage.name: index for index, stage in enumerate(shop.stages)}
    listed = {position.get(op.stage, -1) for op in batch}
    reported = [position.get(op.stage, -1) for op in batch if op in facts]
    over = order.state == "finished" and len(reported) == len(batch)
    last = len(position) if order.state in _WHOLLY_PLACED and not over else max(listed)
    due = set(range(max(reported, default=-1) + 1, last)) - listed
    route = shop.routes[order.product].steps if order.product in shop.routes else ()
    return [visit.stage.name for visit in route if position[visit.stage.name] in due]


def _rules(
    shop: Shop, plan: ListedPlan, operations: Sequence[Operation], facts: Set[Operation]
) -> Rules:
    outages: dict[str, tuple[Outage, ...]] = {}
    for outage in plan.outages:
        earlier = outages.get(outage.machine, ())
        outages[outage.machine] = (*earlier, Outage(outage.start, outage.end))
    begins = (min(op.start, op.changeover_start or op.start) for op in operations)
    since = min(begins, default=plan.time)
    # Orders that are over leave the plan when a cycle starts, or when there are too many of them.
    over = sum(order.state in ("finished", "cancelled") for order in plan.orders)
    whole_from = plan.cycle.start if plan.cycle and over < CLOSED_ORDERS_IN_PLAN else plan.time
    return Rules(
        shop,
        {
            o.order: Order(o.order, o.product, (), release=o.release or 0)
            for o in plan.orders
            if o.product in shop.products
        },
        plan.time,
        facts,
        Clocks(Problem(shop, (), plan.time, plan.time, outages=outages), since),
        outages,
        whole_from=whole_from,
    )
