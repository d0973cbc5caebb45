"""Every plan that the daemon publishes passes `check`, whatever the floor does."""

from random import Random

import pytest

from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.config.times import HOUR, MINUTE
from shopwolf.daemon.decide import decide, next_wake
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import initial
from shopwolf.solver.model import Budget
from shopwolf.solver.modes import complete
from tests.support.random_shops import BEFORE_CLOCK_CHANGE, random_shop


def search(problem, seed):
    return complete(problem, Budget(effort=200), seed)


def some_event(rng, state, now, name):
    shop, chance = state.shop, rng.random()
    if chance < 0.3 or not state.operations:
        order = {"order": name, "product": rng.choice(list(shop.products))}
        due_in = rng.choice([None, rng.randint(2, 90)])
        return {"type": "order.inserted", **order, "quantity": rng.randint(1, 12), "due_in": due_in}
    if chance < 0.5:
        kind, fields = rng.choice(
            [
                ("order.cancelled", {}),
                ("order.expedited", {"due_in": rng.randint(1, 20)}),
                ("order.changed", {"quantity": rng.randint(1, 12)}),
            ]
        )
        return {"type": kind, "order": rng.choice(list(state.orders)), **fields}
    if chance < 0.7:
        if state.lost and rng.random() < 0.7:
            return {"type": "machine.up", "machine": rng.choice(list(state.lost))}
        until = rng.choice([None, now + rng.randint(1, 9) * HOUR])
        return {"type": "machine.down", "machine": rng.choice(list(shop.stage_of)), "until": until}
    op = rng.choice(sorted(state.operations, key=lambda op: abs(op.start - now))[:6])
    return {
        "type": rng.choice(["operation.started", "operation.finished"]),
        "order": op.order,
        "batch": op.batch,
        "stage": op.stage,
        "machine": rng.choice([None, None, *shop.stage_of[op.machine].machines]),
    }


def steps(seed, progress, events=30):
    rng = Random(seed)
    shop = random_shop(rng)
    policy = {"progress": progress, "name": rng.choice(["guarded", "guarded", "paper", "always"])}
    shop = shop.model_copy(update={"policy": shop.policy.model_copy(update=policy)})
    state, now = initial(shop), BEFORE_CLOCK_CHANGE
    for number in range(events):
        now += rng.choice([0, 5, 30, 90, 400]) * MINUTE
        while (wake := next_wake(state)) is not None and wake < now:
            yield (result := decide(state, [], wake, search))
            state = result.state
        happened = now - rng.choice([0, 0, 0, 45]) * MINUTE
        message = {**some_event(rng, state, now, f"o{number}"), "time": happened}
        (event,) = read_events(message, shop, now)
        if not isinstance(event, Rejection):
            yield (result := decide(state, [event], now, search))
            state = result.state


@pytest.mark.parametrize("progress", ["clock", "reported"])
@pytest.mark.parametrize("seed", range(8))
def test_every_published_plan_passes_the_check(seed, progress):
    published = [result for result in steps(seed, progress) if result.plan]
    assert len(published) > 5
    for result in published:
        assert result.failure is None
        assert plan_violations(result.state.shop, result.plan) == [], result.decisions
