"""The two disturbances that the paper works through, on shops with its figures."""

import pytest

from tests.daemon.driver import Driver, expedite, insert, outcome, when
from tests.support.shops import make_shop


def test_two_insertions_give_s_1_107_and_go_into_idle_time():
    products = {"long": {"M1": 59.8}, "a": {"M2": 11.15}, "b": {"M2": 15.183}}
    shop = Driver(make_shop({"mill": ["M1", "M2"]}, products))
    shop.send(0, insert("book", "long"))
    before = shop.times()

    decision = shop.send(23, insert(11, "a", due_in=32), insert(12, "b", due_in="32h"))

    assert outcome(decision) == ("event", "partial", "above_threshold")
    assert decision["s"] == pytest.approx(1.107, abs=5e-4)
    assert decision["remaining_hours"] == 36.8
    assert [(t["level"], t["alpha"], t["beta"]) for t in decision["terms"]] == [
        ("medium", 1.5, 1.03125)
    ] * 2
    assert [t["work_hours"] for t in decision["terms"]] == pytest.approx([11.15, 15.183], abs=1e-3)
    assert before.items() < shop.times().items()
    assert shop.plan["objectives"]["plan_deviation"] == 2
    assert shop.plan["cycle"] == {"start": when(0), "end": when(59.8)}


@pytest.mark.parametrize("policy", ["guarded", "paper"])
def test_expediting_gives_s_1_035_and_a_complete_plan(policy):
    products = {"first": {"M": 16}, "second": {"M": 10}, "fourth": {"M": 22.617}, "x": {"N": 59.8}}
    shop = Driver(make_shop({"mill": ["M", "N"]}, products, policy={"name": policy}))
    shop.send(
        0,
        insert(1, "first", due=when(16)),
        insert(2, "second", due=when(26)),
        insert(3, "x"),
        insert(4, "fourth", due=when(56)),
    )
    shop.send(1, {"type": "order.changed", "order": 2, "due": when(59)})
    shop.send(2, {"type": "plan.requested"})
    assert shop.span("4", "mill")[1] > 40

    decision = shop.send(15, expedite(4, 40))

    assert outcome(decision) == ("event", "complete", "above_threshold")
    assert decision["s"] == pytest.approx(1.035, abs=5e-4)
    assert [(t["level"], t["beta"]) for t in decision["terms"]] == [("severe", 1.025)]
    assert shop.span("4", "mill")[1] <= 40
    assert shop.plan["cycle"]["end"] == when(59.8)
