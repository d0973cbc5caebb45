from copy import deepcopy

import pytest

from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.config.errors import InputError
from shopwolf.config.times import format_time
from tests.support.line import changeover, line
from tests.support.shops import at

SHOP = line(changeovers=[changeover("A", "C", 1)])


def stamp(hours):
    return None if hours is None else format_time(at(hours), SHOP.zone)


def listed(order, stage, machine, start, end, changeover_start=None):
    times = {"start": stamp(start), "end": stamp(end), "changeover_start": stamp(changeover_start)}
    return {"order": order, "batch": 1, "quantity": 1, "stage": stage, "machine": machine, **times}


# All of it lies in the past, and it has no field beyond the documented ones.
PLAN = {
    "time": stamp(10),
    "cycle": {"start": stamp(0), "end": stamp(5)},
    "orders": [
        {"order": "a", "product": "A", "quantity": 1, "state": "finished"},
        {"order": 7, "product": "C", "quantity": 1, "state": "finished"},
    ],
    "operations": [
        listed("a", "cut", "C1", 0, 2),
        listed("a", "polish", "P1", 2, 3),
        listed(7, "cut", "C1", 3, 5, changeover_start=2),
    ],
}


def changed(part, index, plan=PLAN, **fields):
    plan = deepcopy(plan)
    plan[part][index].update(fields)
    return plan


def without(index):
    return {**PLAN, "operations": [op for n, op in enumerate(PLAN["operations"]) if n != index]}


def test_a_feasible_plan_passes():
    assert plan_violations(SHOP, PLAN) == []


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (changed("operations", 0, end=stamp(1)), "a batch 1 at cut on C1: ends at"),
        (changed("operations", 0, end=stamp(-1)), "ends before it starts"),
        (changed("operations", 1, start=stamp(1), end=stamp(2)), "but cut ends at"),
        (changed("operations", 2, start=stamp(1), end=stamp(3)), "it overlaps order a"),
        (changed("operations", 2, changeover_start=None), "the changeover from A to C"),
        (changed("operations", 2, machine="C2"), "product C can only use C1"),
        (changed("operations", 2, stage="polish"), "product C does not visit this stage"),
        (changed("operations", 2, order="x"), "its order is not among the plan's orders"),
        (changed("operations", 1, quantity=2), "has 2 pieces, cut 1"),
        (changed("operations", 2, quantity=10**12), "more than the limit"),
        (changed("operations", 2, reported=True, start=stamp(11), end=stamp(12)), "as reported"),
        (changed("orders", 0, quantity=2), "order a: its batches hold 1 pieces, not 2"),
        (changed("orders", 0, product="Z"), "the shop has no product Z"),
        (changed("orders", 0, release=stamp(1)), "starts before its release"),
        (changed("orders", 0, state="planned"), "starts in the past"),
        (changed("orders", 0, without(0), state="cancelled"), "a batch 1 at cut: is missing"),
        (without(1), "order a batch 1 at polish: is missing"),
        (without(2), "order 7: its batches hold 0 pieces, not 1"),
        ({**PLAN, "operations": PLAN["operations"] * 2}, "is listed 2 times"),
        ({**PLAN, "orders": PLAN["orders"] * 2}, "order a: is listed 2 times"),
    ],
)
def test_tampering_with_past_work_is_caught(plan, message):
    assert message in "\n".join(plan_violations(SHOP, plan))


@pytest.mark.parametrize("state", ["cancelled", "blocked", "waiting"])
def test_an_order_that_is_not_placed_may_stop_short(state):
    assert plan_violations(SHOP, changed("orders", 0, without(1), state=state)) == []


def test_reported_times_stand_but_bind_what_is_still_to_come():
    overran = changed("operations", 0, end=stamp(4), reported=True)
    assert plan_violations(SHOP, overran) == []
    found = "\n".join(plan_violations(SHOP, {**overran, "time": stamp(1)}))
    assert "but cut ends at" in found
    assert "it overlaps order a" in found


def test_a_listed_breakdown_explains_a_pause():
    paused = changed("operations", 2, end=stamp(8))
    outage = {"machine": "C1", "start": stamp(4), "end": stamp(7)}
    assert len(plan_violations(SHOP, paused)) == 1
    assert plan_violations(SHOP, {**paused, "outages": [outage]}) == []
    assert plan_violations(SHOP, {**paused, "outages": [{**outage, "end": None}]}) == []


def test_work_that_has_left_the_plan_may_have_changed_the_family():
    later = {**changed("operations", 2, changeover_start=None), "cycle": {"start": stamp(3)}}
    assert plan_violations(SHOP, later) == []


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "a plan is a JSON object"),
        ({**PLAN, "truncated": True}, "is truncated"),
        ({"time": stamp(0), "orders": []}, "p.json: operations: is required"),
        (changed("operations", 1, start="soon"), r"p.json: operations\[1\].start: .*soon"),
        (changed("operations", 1, end="9999-01-01T00:00:00Z"), r"operations\[1\].end"),
    ],
)
def test_what_is_no_plan_is_bad_input(document, message):
    with pytest.raises(InputError, match=message):
        plan_violations(SHOP, document, "p.json")


def test_scrap_lowers_the_pieces_of_later_steps_and_must_add_up():
    scrapped = changed("operations", 0, quantity=3, reported=True, scrap=2)
    assert plan_violations(SHOP, changed("orders", 0, scrapped, quantity=3, short=2)) == []
    found = plan_violations(SHOP, changed("orders", 0, scrapped, quantity=3))
    assert found == ["order a: its batches hold 1 pieces, not 3"]


def test_only_a_listed_entry_or_completion_excuses_missing_steps():
    entered = changed("orders", 0, without(0), entries=[{"batch": 1, "step": "polish"}])
    assert plan_violations(SHOP, entered) == []
    assert plan_violations(SHOP, changed("orders", 0, without(1), completed=True)) == []
    reported = changed(
        "orders", 0, changed("operations", 0, without(1), reported=True), state="running"
    )
    assert plan_violations(SHOP, reported) == ["order a batch 1 at polish: is missing"]


def test_an_orders_own_route_is_the_one_that_counts():
    own = changed("orders", 1, product="Z", route=[{"stage": "cut", "step": "10", "time": "2h"}])
    assert plan_violations(SHOP, changed("operations", 2, own, step="10")) == []
    assert "order 7 batch 1 at 10: is missing" in plan_violations(SHOP, own)
    wrong = changed("orders", 1, route=[{"stage": "weld", "time": 1}])
    assert "there is no stage 'weld'" in plan_violations(SHOP, wrong)[0]


def test_listed_overtime_opens_a_machine():
    days = line(changeovers=[changeover("A", "C", 1)], calendar="days")
    nights = [{"machine": name, "start": stamp(0), "end": stamp(5)} for name in ("C1", "P1")]
    assert "is closed" in plan_violations(days, PLAN)[0]
    assert plan_violations(days, {**PLAN, "overtime": nights}) == []
