"""Holds a published plan against a shop file, past operations included.

Only operations marked `reported` are taken as they are, since the floor outranks the shop file.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import pairwise

from shopwolf.adapters.plans.reading import ListedOperation, ListedOrder, ListedPlan, read_plan
from shopwolf.config.errors import InputError
from shopwolf.config.limits import CLOSED_ORDERS_IN_PLAN, ORDER_WORK_HOURS
from shopwolf.config.routes import Route
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR, format_time
from shopwolf.solver.availability import Clocks
from shopwolf.solver.checker import doubled, missing
from shopwolf.solver.checker.rules import Rules, describe
from shopwolf.solver.model import Operation, Order, Outage, Problem

_WHOLLY_PLACED = ("planned", "running", "finished")
_OVER = ("finished", "cancelled")


def plan_violations(shop: Shop, document: object, name: str = "plan") -> list[str]:
    """All that makes the plan infeasible. Raises `InputError` if the document is no plan."""
    plan = read_plan(document, shop, name)
    operations = [listed.plain() for listed in plan.operations]
    orders = {order.order: order for order in plan.orders}
    routed, routes = {}, dict[str, Route | str]()
    for order in orders.values():
        try:
            routed[order.order] = order.plain(shop)
            routes[order.order] = shop.route_of(routed[order.order])
        except InputError as error:
            routes[order.order] = "; ".join(error.problems)

    counts = Counter(order.order for order in plan.orders)
    found = [f"order {order}: is listed {n} times" for order, n in counts.items() if n > 1]
    found += doubled(operations)
    by_order: dict[str, list[ListedOperation]] = {order: [] for order in orders}
    usable, facts = [], set()
    pairs = zip(operations, plan.operations, strict=True)
    for op, listed in {op.key: (op, listed) for op, listed in pairs}.values():
        if fault := _unusable(plan.time, listed, routes.get(op.order)):
            found.append(f"{describe(op)}: {fault}")
        else:
            usable.append(op)
        if listed.reported:
            facts.add(op)
        by_order.get(op.order, []).append(listed)
    for order in orders.values():
        own = by_order[order.order]
        if order.state == "planned" and shop.policy.progress == "clock":
            found += _in_the_past(shop, plan.time, own)
        route = routes[order.order]
        found += _order_faults(order, Route(()) if isinstance(route, str) else route, own)
    return [*found, *_rules(shop, plan, routed, usable, facts).broken_by(usable)]


def _unusable(now: int, op: ListedOperation, route: Route | str | None) -> str | None:
    """`route` is its order's, or why the order has none in this shop."""
    if route is None:
        return "its order is not among the plan's orders"
    if op.end < op.start:
        return "ends before it starts"
    if op.reported:
        return "is marked as reported, but starts after the plan's time" if op.start > now else None
    if isinstance(route, str):
        return route
    if route.times(op.quantity).get(op.name, {}).get(op.machine, 0) > ORDER_WORK_HOURS * HOUR:
        return f"{op.quantity} pieces take more than the limit of {ORDER_WORK_HOURS} h"
    return None


def _in_the_past(shop: Shop, now: int, operations: Sequence[ListedOperation]) -> Iterator[str]:
    for op in operations:
        if op.start < now:
            began = f"starts in the past, at {format_time(op.start, shop.zone)}"
            yield f"{describe(op.plain())}: {began}, but its order has not begun"


def _order_faults(
    order: ListedOrder, route: Route, operations: Sequence[ListedOperation]
) -> Iterator[str]:
    """Pieces leave a batch, as scrap, for rework or in a cut, only where the floor reported."""
    batches: dict[int, list[ListedOperation]] = defaultdict(list)
    for op in sorted(operations, key=lambda op: (route.position.get(op.name, -1), op.start)):
        batches[op.batch].append(op)
    is_whole = order.state in _WHOLLY_PLACED and not order.completed
    entries = {entry.batch: route.position.get(entry.step, 0) for entry in order.entries}
    least = most = 0
    stopped = []
    for number, batch in batches.items():
        for before, op in pairwise(batch):
            if op.quantity > before.quantity or (
                op.quantity < before.quantity and not before.reported
            ):
                earlier = f"{before.name} {before.quantity}"
                yield f"{describe(op.plain())}: has {op.quantity} pieces, {earlier}"
        skipped, to_come = _steps_without_operation(route, entries.get(number, 0), batch)
        yield from (missing(order.order, number, step) for step in skipped)
        last = batch[-1]
        lacking = [missing(order.order, number, step) for step in to_come if is_whole]
        if not last.reported:
            yield from lacking
            least, most = least + last.quantity, most + last.quantity
        elif lacking and not (order.state == "finished" and all(op.reported for op in batch)):
            stopped += lacking
        else:
            most += last.quantity - last.scrap
    good = order.quantity - order.short
    if least > good:
        yield f"order {order.order}: its batches hold {least} pieces, not {good}"
    elif most < good and is_whole:
        yield from stopped or [f"order {order.order}: its batches hold {most} pieces, not {good}"]


def _steps_without_operation(
    route: Route, entry: int, batch: Sequence[ListedOperation]
) -> tuple[list[str], list[str]]:
    """Those before the batch's last operation, and those after it.

    Reported work may have run under an earlier shop file, so the route counts from there on.
    """
    listed = {op.name for op in batch}
    first = max([entry, *(route.position.get(op.name, -1) + 1 for op in batch if op.reported)])
    last = max(first, route.position.get(batch[-1].name, -1) + 1)
    names = [step.name for step in route.steps]
    return [name for name in names[first:last] if name not in listed], names[last:]


def _rules(
    shop: Shop,
    plan: ListedPlan,
    orders: Mapping[str, Order],
    operations: Sequence[Operation],
    facts: Set[Operation],
) -> Rules:
    outages: dict[str, tuple[Outage, ...]] = defaultdict(tuple)
    for outage in plan.outages:
        outages[outage.machine] += (Outage(outage.start, outage.end),)
    overtime: dict[str, tuple[tuple[int, int], ...]] = defaultdict(tuple)
    for extra in plan.overtime:
        overtime[extra.machine] += ((extra.start, extra.end),)
    begins = (min(op.start, op.changeover_start or op.start) for op in operations)
    hours = Problem(shop, (), plan.time, plan.time, outages=outages, overtime=overtime)
    clocks = Clocks(hours, min(begins, default=plan.time))
    # Orders that are over leave the plan when a cycle starts, or when there are too many of them.
    over = sum(order.state in _OVER for order in plan.orders)
    whole_from = plan.cycle.start if plan.cycle and over < CLOSED_ORDERS_IN_PLAN else plan.time
    return Rules(shop, orders, plan.time, facts, clocks, outages, whole_from=whole_from)
