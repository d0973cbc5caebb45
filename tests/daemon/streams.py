"""Seeded synthetic event streams that use every feature, on random shops."""

from random import Random

from shopwolf.config.shop import Shop
from tests.daemon.driver import (
    cancel,
    change,
    down,
    expedite,
    finished,
    hours,
    insert,
    on_order,
    opened,
    progressed,
    retract,
    rework,
    started,
    up,
    when,
)
from tests.support.random_shops import random_route, random_shop

# The Thursday before Europe's clocks go forward, in hours.
START = 24 * 24


def shop_for(seed, progress, routes=False, **solver):
    rng = Random(seed)
    fields = random_shop(rng, routes=routes, **solver).model_dump(mode="json")
    fields["policy"] |= {
        "name": rng.choice(["guarded", "guarded", "paper", "always"]),
        "progress": progress,
        "threshold": rng.choice([0.2, 1, 3]),
        "max_cycle": rng.choice([None, None, "20h"]),
        "remake": rng.random() < 0.5,
    }
    return Shop.model_validate(fields)


def altered(rng, shop):
    """The shop with other times, a machine less, or other settings. It may orphan work."""
    fields = shop.model_dump(mode="json")
    product = rng.choice(list(fields["products"].values()))
    times = product["times"] or {}
    machine = rng.choice(list(shop.stage_of))
    match rng.randrange(4):
        case 0 if product["route"]:
            rng.choice(product["route"])["setup"] = rng.choice([0, 25])
        case 0:
            times[machine] = rng.randint(5, 40)
        case 1 if len(times) > 1:
            times.pop(machine, None)
        case 2:
            rng.choice(fields["stages"])["transport"] = rng.choice([0, 30])
        case _:
            fields["policy"]["progress"] = rng.choice(["clock", "reported"])
    return Shop.model_validate(fields)


def order_event(rng, state, hour):
    if not state.orders or rng.random() < 0.5:
        product = rng.choice(list(state.shop.products))
        return insert(
            f"o{rng.randrange(10**9)}",
            product,
            rng.randint(1, 12),
            due_in=rng.choice([None, 2, 12, 60, 200]),
            release=rng.choice([None, None, None, when(hour + 5)]),
            priority=rng.choice([None, 3]),
        )
    order = rng.choice(list(state.orders))
    return rng.choice(
        [
            expedite(order, hour + rng.randint(-1, 20)),
            change(order, quantity=rng.randint(1, 14)),
            change(order, quantity=rng.randint(1, 14), due_in=rng.randint(1, 90)),
            change(order, release=when(hour + 3), priority=2),
            cancel(order),
            {"type": "plan.requested"},
        ]
    )


def floor_event(rng, state, hour):
    time = when(hour - rng.choice([0, 0, 0, 0.1, 2, 9]))
    machine = rng.choice([*state.lost, *state.shop.stage_of])
    if not state.orders or rng.random() < 0.3:
        breakdown = down(machine, rng.choice([None, hour + 1, hour + 30]), time=time)
        return rng.choice([breakdown, up(machine, time=time)])
    order = rng.choice(list(state.orders.values()))
    step = rng.choice(state.route(order.id).steps)
    report = rng.choice([started, finished])
    batch, machine = rng.randint(1, len(order.batches)), rng.choice([None, *step.piece_times])
    name = rng.choice([None, step.name])
    return report(order.id, step.stage.name, batch, step=name, time=time, machine=machine)


def counting_event(rng, state, hour):
    """Progress, scrap or rework, mostly of work that is under way."""
    if not (operations := [*state.started[-6:], *state.planned[:1]]):
        return order_event(rng, state, hour)
    op = rng.choice(operations)
    named = {"batch": op.batch, "step": op.step, "machine": op.machine}
    some = rng.randint(1, op.quantity)
    return rng.choice(
        [
            progressed(op.order, None, some - 1, **named),
            progressed(op.order, None, some // 2, scrap=rng.randint(0, some // 2), **named),
            finished(op.order, None, scrap=rng.choice([1, some]), **named),
            finished(op.order, None, done=some, **named),
            rework(op.order, None, rng.choice([1, some]), op.batch, step=op.step),
        ]
    )


def planner_event(rng, state, hour):
    machine, later = rng.choice(list(state.shop.stage_of)), hour + rng.choice([0, 2, 9, 30])
    product = rng.choice(list(state.shop.products))
    new = insert(f"o{rng.randrange(10**9)}", product, rng.randint(1, 9), due_in=40, label="new")
    events = [
        new | {"at_step": rng.choice(state.shop.routes[product].steps).name},
        down(machine, rng.choice([None, later + 2, later + 20]), **{"from": when(later)}),
        opened(later - 1, later + 6, machine=rng.choice([None, machine])),
    ]
    if state.shop.resources:
        events.append(new | {"product": "special", "route": random_route(rng, state.shop)})
    if state.orders:
        order = rng.choice(list(state.orders))
        events += [on_order(verb, order) for verb in ("held", "completed", "pinned", "unpinned")]
    events += [on_order("resumed", o.id) for o in state.orders.values() if o.status == "held"] * 3
    if state.planned:
        op = rng.choice(state.planned)
        pin = on_order("pinned", op.order, batch=op.batch, step=op.step)
        other = rng.choice(list(state.step(op).piece_times))
        events += [pin, pin | {"machine": other}, pin | {"start": when(later)}]
        events.append(pin | {"machine": other, "start": when(later + 1)})
    return rng.choice(events)


def next_report(rng, state, hour):
    """What a floor that follows the plan would say next."""
    running = [op for op in state.started if not state.mark(op).done][-3:]
    if not (operations := [*running, *state.planned[:2]]):
        return order_event(rng, state, hour)
    op = rng.choice(operations)
    report = finished if op in running else started
    return report(op.order, None, op.batch, step=op.step, machine=op.machine)


def pin_nearby(rng, state, hour):
    """A pin at or near an operation's planned start, so that most can hold."""
    if not state.planned:
        return order_event(rng, state, hour)
    op = rng.choice(state.planned)
    start = rng.choice([None, when(hours(op.start) + rng.choice([-3, -1, 1, 5]))])
    return on_order("pinned", op.order, batch=op.batch, step=op.step, start=start)


class Anything:
    """Events of every kind, each with an id; now and then the retraction of an earlier one."""

    def __init__(self, retracting=0.15):
        self.sent = []
        self._retracting = retracting

    def __call__(self, rng, state, hour):
        if self.sent and rng.random() < self._retracting:
            event = retract(rng.choice(self.sent[-rng.choice([1, 4, 30]) :])["id"])
        else:
            event = rng.choice([order_event, floor_event, counting_event, planner_event])(
                rng, state, hour
            )
        self.sent.append(event | {"id": f"e{len(self.sent)}"})
        return self.sent[-1]


def pause(rng):
    """Hours until the next disturbance, in whole minutes."""
    return rng.choice([0, 1, 20, 60, 180, 900]) / 60


def play(shop, seed, makers, steps=30):
    """Yield before each disturbance, with its hour; the caller sees the state on both sides."""
    rng, hour = Random(seed), START
    for _ in range(steps):
        hour += pause(rng)
        shop.run_until(hour)
        yield hour
        count = rng.choice([1, 1, 3])
        shop.send(hour, *(rng.choice(makers)(rng, shop.state, hour) for _ in range(count)))
