"""An order that has left the plan comes back, because the floor is not done with it."""

import json
from dataclasses import replace

from shopwolf.config.order_routes import own_route_mistakes
from shopwolf.config.shop import Shop
from shopwolf.daemon.facts.undo import history
from shopwolf.daemon.facts.undo.history import Image, Past
from shopwolf.daemon.state.state import Mark, State


def revived(state: State, name: str, past: Past) -> State:
    """The state with the order as it left, if it has left and still fits the shop."""
    if name in state.orders or (text := past.get(history.left_key(name))) is None:
        return state
    image = history.load_image(json.loads(text))
    if image.order is None or not fits(image, state.shop):
        return state
    # Its neighbours have left too, so nothing explains its times; and all of it was done.
    done = Mark(True, True) if state.shop.policy.progress == "reported" else Mark()
    marks = {
        key: (mark or done)._replace(begun=True, done=True) if done.done else mark or done
        for key, (_, mark) in image.work.items()
    }
    return replace(
        state,
        orders={**state.orders, name: image.order},
        operations=state.plan.edited([op for op, _ in image.work.values() if op]),
        marks={**state.marks, **marks},
        pins={**state.pins, **image.pins},
    )


def fits(image: Image, shop: Shop) -> bool:
    """Whether the shop still has the order's product, steps and machines."""
    if (order := image.order) is None:
        return True
    if own_route_mistakes(shop, order.route) if order.route else order.product not in shop.products:
        return False
    steps = shop.route_of(order).by_name
    names = {key[2] for key in (*image.work, *image.pins)} | {one.step for one in order.entries}
    return names <= steps.keys() and all(
        op is None or op.machine in steps[op.step].stage.machines for op, _ in image.work.values()
    )
