"""Seeded synthetic event streams that use every feature, on random shops."""

from random import Random

from shopwolf.config.shop import Shop
from tests.daemon.driver import (
    cancel,
    change,
    down,
    expedite,
    finished,
    insert,
    started,
    up,
    when,
)
from tests.support.random_shops import random_shop

# The Thursday before Europe's clocks go forward, in hours.
START = 24 * 24


def shop_for(seed, progress, **solver):
    rng = Random(seed)
    fields = random_shop(rng, **solver).model_dump(mode="json")
    fields["policy"] |= {
        "name": rng.choice(["guarded", "guarded", "paper", "always"]),
        "progress": progress,
        "threshold": rng.choice([0.2, 1, 3]),
        "max_cycle": rng.choice([None, None, "20h"]),
    }
    return Shop.model_validate(fields)


def altered(rng, shop):
    """The shop with other times, a machine less, or other settings. It may orphan work."""
    fields = shop.model_dump(mode="json")
    times = rng.choice(list(fields["products"].values()))["times"]
    machine = rng.choice(list(shop.stage_of))
    match rng.randrange(4):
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
    _, stage, machines, *_ = rng.choice(state.shop.routes[order.product].steps)
    report = rng.choice([started, finished])
    batch = rng.randint(1, len(order.batches))
    return report(order.id, stage.name, batch, time=time, machine=rng.choice([None, *machines]))


def pause(rng):
    """Hours until the next disturbance, in whole minutes."""
    return rng.choice([0, 1, 20, 60, 180, 900]) / 60
