"""Changed orders, and a changed shop file."""

import pytest

from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop
from tests.daemon.driver import (
    Driver,
    by_due_date,
    change,
    finished,
    insert,
    outcome,
    started,
    when,
)


def gears(machines=("C",), times=None, **more):
    """Batches of 30 that take 3 h to cut and 3 h to polish."""
    return Shop.model_validate(
        {
            "name": "gears",
            "stages": [
                {"name": "cut", "machines": machines},
                {"name": "polish", "machines": ["P"]},
            ],
            "products": {"A": {"batch_size": 30, "times": times or {"cut": 6, "polish": 6}}},
            **more,
        }
    )


@pytest.fixture
def shop():
    driver = Driver(gears(), by_due_date)
    driver.send(0, insert("a", "A", 80, due=when(50)), insert("b", "A", 30, due=when(60)))
    return driver


def pieces(shop, order="a"):
    return {op.batch: op.quantity for op in shop.state.operations if op.order == order}


def test_fewer_pieces_come_off_the_last_batches(shop):
    before = shop.times()
    shop.change_shop(0, gears(policy={"threshold": 9}))
    decision = shop.send(1, change("a", quantity=40))
    assert pieces(shop) == {1: 30, 2: 10}
    assert decision["mode"] == "none"
    assert shop.span("a", "cut", 1) == before["a", 1, "cut"][1:]
    assert shop.span("b", "cut") == before["b", 1, "cut"][1:]


def test_many_fewer_pieces_count_as_a_cancellation(shop):
    decision = shop.send(1, change("a", quantity=30))
    assert (decision["mode"], decision["terms"][0]["level"]) == ("left_shift", "medium")
    assert shop.span("b", "cut") == (3, 6)


def test_more_pieces_are_planned_at_once_and_move_no_other_order(shop):
    others = {key: times for key, times in shop.times().items() if key[0] == "b"}
    assert shop.send(1, change("a", quantity=100))["mode"] == "partial"
    assert pieces(shop) == {1: 30, 2: 30, 3: 30, 4: 10}
    assert others.items() <= shop.times().items()


def test_a_started_batch_does_not_grow(shop):
    shop.send(7, change("a", quantity=85))
    assert pieces(shop) == {1: 30, 2: 30, 3: 20, 4: 5}


def test_batches_keep_their_numbers_when_one_in_the_middle_goes(shop):
    shop.send(2.5, started("a", "cut", 3))
    shop.send(2.6, change("a", quantity=50))
    assert pieces(shop) == {1: 30, 3: 20}
    shop.send(5, finished("a", "cut", 3), {"type": "plan.requested"})
    assert shop.span("a", "cut", 3) == (2.5, 5)
    assert pieces(shop) == {1: 30, 3: 20}


def test_going_below_what_is_done_gets_a_second_receipt_and_frees_the_id(shop):
    assert shop.send(4, change("a", quantity=10, due=when(20), id="e")) is None
    assert [receipt["status"] for receipt in shop.receipts[-2:]] == ["accepted", "rejected"]
    assert shop.answer == ("rejected", "already_started")
    assert "20 pieces" in shop.receipts[-1]["message"]
    assert shop.order("a")["due"] == when(50)
    shop.send(4, change("a", quantity=60, id="e"))
    assert shop.order("a")["quantity"] == 60


@pytest.mark.parametrize(
    ("fields", "level"),
    [
        ({"due": when(10)}, "severe"),
        ({"due": when(14)}, "medium"),
        ({"due": when(70)}, "general"),
        ({"priority": 5}, "general"),
    ],
)
def test_a_change_counts_as_what_it_amounts_to(shop, fields, level):
    assert shop.send(1, change("b", **fields))["terms"][0]["level"] == level


def test_a_later_due_date_rescues_a_late_order(shop):
    shop.send(1, change("a", due=when(2)))
    assert shop.send(2, change("a", due=when(40)))["changes"]["rescued"] == ["a"]


def test_a_later_release_holds_back_only_batches_that_have_not_started(shop):
    shop.send(1, change("a", release=when(10), level="general"))
    assert shop.span("a", "cut", 1) == (0, 3)
    assert min(shop.span("a", "cut", batch)[0] for batch in (2, 3)) >= 10


def test_a_later_release_takes_an_order_out_of_the_queue_and_holds_up_no_other():
    shop = Driver(gears(policy={"threshold": 9}), by_due_date)
    shop.send(0, *(insert(name, "A", 30) for name in "abc"))
    decision = shop.send(1, change("b", release=when(20)))
    assert outcome(decision) == ("event", "partial", "unplaced_work")
    assert [shop.span(name, "cut") for name in "abc"] == [(0, 3), (20, 23), (6, 9)]


@pytest.mark.parametrize("news", [{"quantity": 20}, {"release": when(9)}])
def test_changing_the_only_order_does_not_end_the_cycle(news):
    shop = Driver(gears(), by_due_date)
    shop.send(0, insert("a", "A", 10, release=when(5)))
    cycle = shop.plan["cycle"]
    assert outcome(shop.send(1, change("a", **news)))[:2] == ("event", "partial")
    assert shop.plan["cycle"] == cycle


def test_work_that_a_report_brings_back_leaves_a_machine_that_the_shop_file_took_away():
    machines, times = ("C", "D"), {"C": 6, "D": 60, "polish": 6}
    shop = Driver(gears(machines, times), by_due_date)
    shop.send(0, insert("a", "A", 60))
    shop.change_shop(7, gears(machines, {"D": 60, "polish": 6}))
    decision = shop.send(8, finished("a", "cut"))
    assert (decision["rule"], shop.failures) == ("machine_lost", [])
    assert shop.times()["a", 2, "cut"] == ("D", 8, 38)


def test_another_way_to_tell_progress_is_a_new_revision():
    shop = Driver(gears(), by_due_date)
    shop.send(0, insert("a", "A", 30, release=when(5)))
    assert shop.change_shop(1, gears(policy={"progress": "reported"}))["revision"] == 2


def test_an_earlier_release_lowers_the_bound_although_nothing_moves():
    shop = Driver(gears(policy={"name": "paper"}), by_due_date)
    shop.send(0, insert("a", "A", 30, release=when(50)))
    assert shop.plan["objectives"]["makespan_bound_hours"] == 56
    assert shop.send(1, change("a", release=when(10)))["mode"] == "none"
    assert shop.plan["objectives"]["makespan_bound_hours"] == 16


def test_a_started_batch_goes_on_before_its_orders_later_release(shop):
    shop.change_shop(0, gears(policy={"name": "paper", "threshold": 9}))
    shop.send(1, change("a", release=when(10)))
    decision = shop.send(2, insert("c", "A", 900))
    assert (decision["mode"], shop.failures) == ("partial", [])
    assert shop.span("a", "polish", 1) == (3, 6)


def test_slower_times_repair_the_plan_around_started_work(shop):
    decision = shop.change_shop(1, gears(times={"cut": 8, "polish": 6}))
    assert outcome(decision) == ("floor", "repair", "shop_changed")
    assert [shop.span("a", "cut", batch) for batch in (1, 2)] == [(0, 3), (3, 7)]


def test_other_settings_alone_make_no_revision(shop):
    assert shop.change_shop(1, gears(solver={"threads": 1}, policy={"threshold": 2})) is None
    assert (shop.state.revision, shop.state.shop.policy.threshold) == (1, 2)


def test_planned_work_leaves_a_machine_that_is_gone(shop):
    decision = shop.change_shop(3, gears(machines=["D"]))
    assert decision["mode"] == "complete"
    assert [shop.times()["a", batch, "cut"][0] for batch in (1, 2, 3)] == ["C", "D", "D"]


def test_a_new_stage_is_planned_for_open_orders(shop):
    stages = [*gears().model_dump()["stages"], {"name": "pack", "machines": ["K"]}]
    shop.change_shop(7, gears(stages=stages, times={"cut": 6, "polish": 6, "pack": 1}))
    assert sum(op.stage == "pack" for op in shop.state.operations) == 4


def test_a_switch_to_reported_progress_keeps_what_has_started(shop):
    shop.change_shop(4, gears(policy={"progress": "reported"}))
    shop.run_until(9)
    assert shop.span("a", "cut", 1) == (0, 3)
    assert shop.span("a", "cut", 2)[0] == 3


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (gears(products={"B": {"times": {"cut": 1}}}), "'A' is gone, but order 'a'"),
        (gears(machines=["D"]), "machine 'C' is gone, but order 'a' runs on it"),
        (gears(times={"polish": 6}), "'cut' is off the route, but order 'a'"),
    ],
)
def test_a_shop_that_would_orphan_open_work_is_refused(shop, changed, cause):
    with pytest.raises(InputError, match=cause):
        shop.change_shop(1, changed)


def test_a_product_can_go_once_its_orders_are_done(shop):
    shop.change_shop(99, gears(products={"B": {"times": {"cut": 1}}}))
    assert shop.plan["orders"] == []
