"""What holds over random histories of every kind of event, on shops with routes."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from random import Random

import pytest

from shopwolf.config.errors import InputError
from shopwolf.daemon.decide import at as at_time
from shopwolf.daemon.facts.applying import apply
from shopwolf.daemon.policy import window
from shopwolf.daemon.state.solver_input import problem_of
from shopwolf.solver.retiming import pin_obstacle
from tests.daemon import streams
from tests.daemon.driver import Driver, by_due_date, insert, on_order, retract, up
from tests.daemon.streams import Anything, play
from tests.support.shops import at

CASES = [(seed, ("clock", "reported")[seed % 2]) for seed in range(6)]


def driver(seed, progress):
    return Driver(streams.shop_for(seed, progress, routes=True), by_due_date)


def assert_pieces_are_conserved(state):
    """Each step takes in what the one before passed on, and the rest of the order is short."""
    for name, order in state.orders.items():
        position, scrap = state.route(name).position, 0
        for number, good in enumerate(order.batches, 1):
            operations = [op for op in state.by_order[name] if op.batch == number]
            for op in sorted(operations, key=lambda op: -position[op.step]):
                mark = state.mark(op)
                good, scrap = good + mark.scrap + mark.left, scrap + mark.scrap
                assert op.quantity == good, op
        assert 0 <= order.short <= scrap


def assert_pins_hold(state):
    """Only facts push a pin: it could not hold even if all unpinned work gave way."""
    for op in state.pushed_pins:
        pin, then = state.pins[op.key], replace(state, time=state.summary.time)
        assert pin_obstacle(problem_of(then, ("placed",)), op.key, pin) is not None, op
        assert op.machine == pin.machine or pin.machine in state.lost or not state.step(op).pause
        assert op.machine != pin.machine or op.start > pin.start


def facts(state):
    """All that events have established, without what planning made of it."""
    reported = {
        key: (
            mark._replace(interrupted=False),
            op.quantity,
            op.start if mark.start_reported else None,
            op.end if mark.end_reported else None,
        )
        for key, mark in state.marks.items()
        if mark.begun and (op := state.plan.by_key[key])
    }
    orders = {
        name: order._replace(status="open") if order.status in ("waiting", "placed") else order
        for name, order in state.orders.items()
    }
    return {"orders": orders, "reported": reported, "pins": dict(state.pins)}


def ahead(by_machine, now):
    spans = ((machine, *span) for machine, spans in by_machine.items() for span in spans)
    return {span for span in spans if span[2] is None or span[2] > now}


def assert_same_facts(state, expected):
    """Orders that are over may have left either plan."""
    gone = [
        name
        for one, other in ((state, expected), (expected, state))
        for name in one.orders.keys() - other.orders.keys()
        if one.is_over(name, one.time)
    ]
    for part, found in facts(state).items():
        found, wanted = (
            {key: row for key, row in rows.items() if key not in gone and key[0] not in gone}
            for rows in (found, facts(expected)[part])
        )
        assert found == wanted, part
    assert ahead(state.outages, state.time) == ahead(expected.outages, state.time)
    assert ahead(state.overtime, state.time) == ahead(expected.overtime, state.time)


@pytest.mark.parametrize(("seed", "progress"), CASES)
def test_pieces_are_conserved_and_pins_hold_in_every_plan(seed, progress):
    shop, anything = driver(seed, progress), Anything()
    for _ in play(shop, seed, [anything, anything, anything, streams.pin_nearby], steps=40):
        shop.restart()
        assert_pieces_are_conserved(shop.state)
        assert_pins_hold(shop.state)
    assert shop.failures == []


@pytest.mark.parametrize(("seed", "progress"), CASES[:4])
def test_every_event_works_where_only_the_next_operations_are_retimed(seed, progress, monkeypatch):
    """As in a plan of thousands of operations."""
    for name, size in (
        ("LEAST_OPERATIONS", 4),
        ("OPERATIONS_PER_MACHINE", 0),
        ("RESERVE_FROM", 30),
    ):
        monkeypatch.setattr(window, name, size)
    shop, anything = driver(seed, progress), Anything()
    products = list(shop.state.shop.products)
    shop.send(streams.START, *(insert(k, products[k % 4], 5, due_in=20 * k + 1) for k in range(20)))
    for _ in play(shop, seed, [anything, streams.pin_nearby, streams.next_report], steps=25):
        assert_pins_hold(shop.state)
    assert shop.failures == []


@pytest.mark.parametrize(("seed", "progress"), CASES[:4])
def test_a_reported_finish_holds_in_every_plan(seed, progress):
    shop, ends = driver(seed, progress), {}
    for _ in play(shop, seed, [Anything(retracting=0)], steps=30):
        state = shop.state
        known = {op.key: op for op in state.operations if state.mark(op).end_reported}
        for key, op in known.items():
            assert ends.setdefault(key, op.end) == op.end
        assert {key for key in ends if key[0] in state.orders} <= known.keys()
    assert ends


@pytest.mark.parametrize(("seed", "progress"), CASES)
def test_an_event_and_its_retraction_leave_the_same_facts_as_neither(seed, progress):
    shop, rng, anything, retracted = driver(seed, progress), Random(seed), Anything(0), 0
    for hour in play(shop, seed, [anything], steps=20):
        shop.send(hour, {"type": "plan.requested"})
        before = shop.state
        event = anything(rng, before, hour)
        shop.send(hour, event)
        if shop.answer[0] == "accepted":
            shop.send(hour, retract(event["id"]))
            assert shop.answer == ("accepted", None)
            assert_same_facts(shop.state, before)
            retracted += 1
    assert retracted > 5
    assert shop.failures == []


@pytest.mark.parametrize("seed", range(4))
def test_a_retraction_undoes_an_event_that_others_have_followed(seed):
    """A twin hears all but that event. Only reports start work, so its plan has no say."""
    shop, rng, anything = driver(seed, "reported"), Random(seed), Anything(0)
    for hour in play(shop, seed, [anything], steps=12):
        twin = Driver(shop.state.shop, by_due_date)
        twin.state, twin.ledger = shop.state, deepcopy(shop.ledger)
        mistake = anything(rng, shop.state, hour)
        shop.send(hour, mistake)
        if shop.answer[0] != "accepted":
            continue
        for _ in range(3):
            event = anything(rng, shop.state, hour)
            if event["type"] == "order.pinned" or ("batch" in event and not event.get("machine")):
                continue
            shop.send(hour, event)
            if shop.answer[0] == "accepted":
                twin.send(hour, event)
        shop.send(hour, retract(mistake["id"]))
        assert_same_facts(shop.state, apply(at_time(twin.state, at(hour)), []).state)


@pytest.mark.parametrize(("seed", "progress"), CASES[:4])
def test_whatever_came_before_every_order_can_still_end(seed, progress):
    shop, rng = driver(seed, progress), Random(seed)
    for hour in play(shop, seed, [Anything()], steps=25):
        if rng.random() < 0.15:
            with suppress(InputError):
                shop.change_shop(hour, streams.altered(rng, shop.state.shop))
    hour += 100
    shop.run_until(hour)
    held = [name for name, order in shop.state.orders.items() if order.status == "held"]
    shop.send(hour, *map(up, shop.state.lost), *(on_order("resumed", name) for name in held))
    shop.send(hour, {"type": "plan.requested"})
    for name, order in shop.state.orders.items():
        if order.status == "blocked":
            assert "cannot pause" in order.reason
        elif not order.is_closed:
            assert order.status == "placed"
            assert shop.state.finish(name) is not None
    assert shop.failures == []
