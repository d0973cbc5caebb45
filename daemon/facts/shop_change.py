"""The state under a changed shop file."""

from collections.abc import Iterator
from dataclasses import replace

from shopwolf.config.errors import InputError
from shopwolf.config.order_routes import own_route_mistakes
from shopwolf.config.routes import Route
from shopwolf.config.shop import Shop
from shopwolf.daemon.facts.orders.blocking import with_blocked_orders
from shopwolf.daemon.state import pruning
from shopwolf.daemon.state.state import Mark, OrderRecord, State
from shopwolf.solver.model import Key

_LAYOUT = ("timezone", "calendar", "stages", "calendars", "machines", "resources", "changeovers")

# For each step of an old route that the new one has, its name there.
Names = dict[str, str]


def plans_alike(old: Shop, new: Shop) -> bool:
    """Whether a plan for one shop is, word for word, a plan for the other."""
    same = all(getattr(old, name) == getattr(new, name) for name in ("name", "products", *_LAYOUT))
    return same and old.policy.progress == new.policy.progress


def moved_to(state: State, shop: Shop) -> State:
    """The same orders and started work in the new shop, or an `InputError` if some do not fit."""
    routes = {name: _route(shop, order) for name, order in state.orders.items()}
    names = {name: _names(state.route(name), route) for name, route in routes.items()}
    rerouted = {
        name
        for name, route in routes.items()
        if [names[name].get(step) for step in state.route(name).by_name] != list(route.by_name)
    }
    state = pruning.without_orders(state, rerouted.intersection(pruning.orders_over(state)))
    problems = (
        problem
        for name, order in state.orders.items()
        for problem in _conflicts(state, shop, order, routes[name], names[name])
    )
    if found := list(dict.fromkeys(problems)):
        raise InputError(*found)

    def renamed(key: Key) -> Key:
        return key[0], key[1], names[key[0]].get(key[2], "")

    moved = replace(
        state,
        shop=shop,
        orders={
            name: _rerouted(order, names[name], name in rerouted)
            for name, order in state.orders.items()
        },
        operations=tuple(
            op._replace(step=step) for op in state.operations if (step := renamed(op.key)[2])
        ),
        marks={renamed(key): mark for key, mark in _marks(state, shop).items()},
        pins={
            renamed(key): pin
            for key, pin in state.pins.items()
            if (pinned := routes[key[0]].by_name.get(renamed(key)[2]))
            and pin.machine in pinned.piece_times
        },
        outages={name: known for name, known in state.outages.items() if name in shop.stage_of},
        overtime={name: spans for name, spans in state.overtime.items() if name in shop.stage_of},
        last_runs={name: run for name, run in state.last_runs.items() if name in shop.stage_of},
    )
    return with_blocked_orders(moved, hours_changed=True)


def _route(shop: Shop, order: OrderRecord) -> Route:
    """An empty one if the shop cannot make the order."""
    unfit = (
        own_route_mistakes(shop, order.route) if order.route else order.product not in shop.products
    )
    return Route(()) if unfit else shop.route_of(order)


def _names(old: Route, new: Route) -> Names:
    """A step is known by its name or, if it was renamed, as the same visit to its stage."""
    names = {
        step.name: step.name
        for step in old.steps
        if step.name in new.by_name and new.by_name[step.name].stage.name == step.stage.name
    }
    spare = [step for step in new.steps if step.name not in names]
    for step in (step for step in old.steps if step.name not in names):
        if match := next((one for one in spare if one.stage.name == step.stage.name), None):
            names[step.name] = match.name
            spare.remove(match)
    return names


def _rerouted(order: OrderRecord, names: Names, has_other_steps: bool) -> OrderRecord:
    return order._replace(
        entries=tuple(entry._replace(step=names[entry.step]) for entry in order.entries),
        status="waiting" if has_other_steps and order.status == "placed" else order.status,
    )


def _conflicts(
    state: State, shop: Shop, order: OrderRecord, route: Route, names: Names
) -> Iterator[str]:
    if order.route is not None and not route.steps:
        for mistake in own_route_mistakes(shop, order.route):
            yield f"order {order.id!r} is still open with its own {mistake}"
    elif not route.steps:
        yield f"products: {order.product!r} is gone, but order {order.id!r} is still open"
    if not route.steps:
        return
    started = [op for op in state.by_order[order.id] if state.has_started(op, state.time)]
    for step in (*(op.step for op in started), *(entry.step for entry in order.entries)):
        if step not in names:
            yield f"stages: {step!r} is off the route, but order {order.id!r} reached it"
    for op in started:
        is_there = op.machine in shop.stage_of and shop.stage_of[op.machine].name == op.stage
        if op.step in names and not is_there and not state.is_done(op, state.time):
            yield f"stages: machine {op.machine!r} is gone, but order {order.id!r} runs on it"
    places = [
        route.position[names[step]] for step in state.route(order.id).by_name if step in names
    ]
    if (started or order.entries) and places != sorted(places):
        yield f"stages: their order changed, but order {order.id!r} is part of the way through"


def _marks(state: State, shop: Shop) -> dict[Key, Mark]:
    """Started work keeps its times, which the new file may not explain, and its progress."""
    old, marks = state.shop, dict(state.marks)
    relaid = any(getattr(old, name) != getattr(shop, name) for name in _LAYOUT)
    relaid |= any(
        p in shop.products and _families(old, p) != _families(shop, p) for p in old.products
    )
    for op in state.started:
        product = state.orders[op.order].product
        if old.policy.progress != shop.policy.progress:
            mark = marks.get(op.key, Mark())
            marks[op.key] = mark._replace(begun=True, done=state.is_done(op, state.time))
        elif relaid or old.products.get(product) != shop.products.get(product):
            marks.setdefault(op.key, Mark())
    return marks


def _families(shop: Shop, product: str) -> set[tuple[str, str]]:
    """What other products' changeovers go by."""
    own = shop.family(product)
    steps = shop.routes[product].steps
    return {("", own)} | {(step.stage.name, step.family) for step in steps if step.family != own}
