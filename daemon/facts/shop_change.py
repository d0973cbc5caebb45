"""The state under a changed shop file."""

from collections.abc import Iterator
from dataclasses import replace

from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop
from shopwolf.daemon.state import pruning
from shopwolf.daemon.state.state import Mark, State
from shopwolf.solver.model import Key

_LAYOUT = ("timezone", "calendar", "stages", "calendars", "machines", "changeovers")


def plans_alike(old: Shop, new: Shop) -> bool:
    """Whether a plan for one shop is, word for word, a plan for the other."""
    same = all(getattr(old, name) == getattr(new, name) for name in ("name", "products", *_LAYOUT))
    return same and old.policy.progress == new.policy.progress


def moved_to(state: State, shop: Shop) -> State:
    """The same orders and started work in the new shop, or an `InputError` if some do not fit."""
    rerouted = {p for p in state.shop.products if _stages(state.shop, p) != _stages(shop, p)}
    over = pruning.orders_over(state)
    state = pruning.without_orders(state, {o for o in over if state.orders[o].product in rerouted})
    if problems := list(dict.fromkeys(_orphans(state, shop))):
        raise InputError(*problems)
    return replace(
        state,
        shop=shop,
        orders={
            name: order._replace(status="waiting")
            if order.status == "placed" and order.product in rerouted
            else order
            for name, order in state.orders.items()
        },
        operations=tuple(
            op
            for op in state.operations
            if op.stage in _stages(shop, state.orders[op.order].product)
        ),
        marks=_marks(state, shop),
        outages={name: known for name, known in state.outages.items() if name in shop.stage_of},
        last_runs={name: run for name, run in state.last_runs.items() if name in shop.stage_of},
    )


def _stages(shop: Shop, product: str) -> list[str]:
    return list(shop.routes[product].by_name) if product in shop.routes else []


def _orphans(state: State, shop: Shop) -> Iterator[str]:
    for order in state.orders.values():
        if order.product not in shop.products:
            yield f"products: {order.product!r} is gone, but order {order.id!r} is still open"
            continue
        started = [op for op in state.by_order[order.id] if state.has_started(op, state.time)]
        old, new = _stages(state.shop, order.product), _stages(shop, order.product)
        for op in started:
            if op.stage not in new:
                yield f"stages: {op.stage!r} is off the route, but order {order.id!r} reached it"
            elif not state.is_done(op, state.time) and not _has(shop, op.stage, op.machine):
                yield f"stages: machine {op.machine!r} is gone, but order {order.id!r} runs on it"
        if started and [s for s in old if s in new] != [s for s in new if s in old]:
            yield f"stages: their order changed, but order {order.id!r} is part of the way through"


def _has(shop: Shop, stage: str, machine: str) -> bool:
    return machine in shop.stage_of and shop.stage_of[machine].name == stage


def _marks(state: State, shop: Shop) -> dict[Key, Mark]:
    """Started work keeps its times, which the new file may not explain, and its progress."""
    old, marks = state.shop, dict(state.marks)
    relaid = any(getattr(old, name) != getattr(shop, name) for name in _LAYOUT)
    relaid |= any(p in shop.products and old.family(p) != shop.family(p) for p in old.products)
    for op in state.started:
        product = state.orders[op.order].product
        if old.policy.progress != shop.policy.progress:
            mark = marks.get(op.key, Mark())
            marks[op.key] = mark._replace(begun=True, done=state.is_done(op, state.time))
        elif relaid or old.products[product] != shop.products[product]:
            marks.setdefault(op.key, Mark())
    return marks
