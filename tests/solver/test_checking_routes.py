"""The checker on set-ups, waits, resources and unbroken runs."""

from dataclasses import replace

import pytest

from shopwolf.solver.checker import violations
from shopwolf.solver.model import Entry, Outage
from tests.support.line import order, problem
from tests.support.presses import op, presses
from tests.support.shops import at

MOULDED = presses({"time": 2, "setup": 1, "uses": ["mould"]})
SET_UP = presses({"time": 2, "setup": 1, "setup_uses": ["setter"]})
FIRST = op("A1", "P1", 1, 3, prepared=0)


def faults(shop, *plan, **more):
    orders = map(order, dict.fromkeys(o.order for o in plan))
    return "\n".join(violations(problem(shop, *orders, **more), plan))


@pytest.mark.parametrize(
    ("shop", "second", "message"),
    [
        (MOULDED, op("A2", "P2", 4, 6, prepared=3), ""),
        (
            MOULDED,
            op("A2", "P2", 3, 5, prepared=2),
            "needs mould at 2026-03-02T02:00:00+00:00, but",
        ),
        (MOULDED, op("A2", "P1", 3, 5), "the set-up takes 3600 s, but has 0 s"),
        (SET_UP, op("A2", "P2", 2, 4, prepared=1), ""),
        (SET_UP, op("A2", "P2", 9, 11, prepared=1), ""),
        (SET_UP, op("A2", "P2", 2, 4, prepared=0.5), "it is with order A1 batch 1 at press on P1"),
    ],
)
def test_a_tool_is_held_to_the_end_and_a_setter_until_the_setup_is_done(shop, second, message):
    found = faults(shop, FIRST, second)
    assert message in found and bool(found) == bool(message)


def test_a_resource_serves_as_many_as_its_capacity():
    two = presses({"time": 2, "uses": ["mould"]}, resources={"mould": {"capacity": 2}})
    assert faults(two, op("A1", "P1", 0, 2), op("A2", "P2", 0, 2)) == ""


def test_running_work_of_any_order_holds_its_tool():
    gone, plan = op("gone", "P1", 0, 5), op("A", "P2", 2, 4, prepared=1)
    case = problem(MOULDED, order("A"), now=1, started=(gone,))
    assert violations(case, [gone, plan]) == []
    holding = replace(case, other_uses={gone.key: ("mould",)})
    assert "needs mould" in violations(holding, [gone, plan])[0]


def test_only_the_same_step_of_the_same_order_spares_the_setup():
    unprepared = op("A", "P1", 0, 2)
    assert faults(MOULDED, unprepared, last_steps={"P1": ("A", "press")}) == ""
    assert "the set-up takes" in faults(MOULDED, unprepared, last_steps={"P1": ("A", "other")})


def test_work_and_setups_count_only_the_hours_of_their_crews():
    crews = {"resources": {"crew": {"calendar": "early"}}}
    manned = presses({"time": 2, "uses": ["crew"]}, **crews)
    assert faults(manned, op("A", "P1", 9, 31)) == ""
    assert "when crew is off shift" in faults(manned, op("A", "P1", 11, 32))
    assert faults(manned, op("A", "P1", 11, 13), overtime={"P1": ((at(10), at(13)),)}) == ""
    set_up = presses({"time": 2, "setup": 1, "setup_uses": ["crew"]}, **crews)
    assert faults(set_up, op("A", "P1", 20, 22, prepared=9)) == ""
    assert "but has 0 s" in faults(set_up, op("A", "P1", 20, 22, prepared=19))


def test_a_run_that_cannot_pause_needs_unbroken_hours():
    shop, across = presses({"time": 4, "pause": False}, calendar="days"), op("A", "P1", 14, 34)
    assert "cannot pause, but would stop at 2026-03-02T16:00" in faults(shop, across)
    assert faults(shop, op("A", "P1", 14, 18), overtime={"P1": ((at(16), at(18)),)}) == ""


def test_a_wait_passes_before_the_next_step():
    shop = presses({"stage": "oven", "fixed": 1, "wait": 2}, {"time": 1})
    assert faults(shop, op("A", "O1", 0, 1), op("A", "P1", 3, 4)) == ""
    assert "its wait takes 7200 s" in faults(shop, op("A", "O1", 0, 1), op("A", "P1", 2, 3))


def test_a_batch_that_enters_midway_has_only_its_later_steps():
    shop = presses({"time": 1}, {"stage": "oven", "fixed": 1})
    case = problem(shop, order("A", entries=(Entry(1, "oven", at(3)),)))
    assert violations(case, [op("A", "O1", 3, 4)]) == []
    assert "starts before its release" in violations(case, [op("A", "O1", 2, 3)])[0]
    assert "is not among" in violations(case, [op("A", "P1", 0, 1), op("A", "O1", 3, 4)])[0]


def test_downtime_announced_without_an_end_leaves_the_time_before_it():
    shop, down = presses({"time": 2}), {"P1": (Outage(at(5), None),)}
    assert faults(shop, op("A", "P1", 3, 5), outages=down) == ""
    assert "but its 7200 s of work" in faults(shop, op("A", "P1", 4, 6), outages=down)
