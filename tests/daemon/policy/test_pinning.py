"""A planner drags an operation to a later time."""

from shopwolf.daemon.decide import at as at_time
from shopwolf.daemon.facts.applying import apply
from shopwolf.daemon.policy.repair import Repair
from tests.daemon.driver import hours, insert, on_order, when, workshop
from tests.support.shops import at


def starts_after_a_drag(**policy):
    """C1 cuts a to f from 8 to 14, and each is welded just in time. b is cut two hours later."""
    shop = workshop({"C1": 0.1, "W": 0.1}, **policy)
    shop.send(8, *(insert(name, "P", 10, due=when(10 + k)) for k, name in enumerate("abcdef")))
    pin = shop.admit(8.1, on_order("pinned", "b", stage="cut", start=when(11)))
    before = at_time(shop.state, at(8.1))
    repaired = Repair(before, apply(before, pin)).state
    return {(op.order, op.step): hours(op.start) for op in repaired.operations}


def test_the_work_between_takes_the_time_that_comes_free_and_the_rest_stays():
    starts = starts_after_a_drag()
    assert [starts[name, "cut"] for name in "acdbef"] == [8, 9, 10, 11, 12, 13]
    assert [starts[name, "weld"] for name in "acdbef"] == [9, 10, 11, 12, 13, 14]


def test_frozen_work_does_not_come_forward_for_it():
    assert starts_after_a_drag(freeze="2h")["c", "cut"] == 10
