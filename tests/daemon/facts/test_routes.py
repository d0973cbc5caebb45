"""Orders and reports on routes: revisits, own routes, work in progress, and changed routes."""

import pytest

from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop
from shopwolf.daemon.facts.disturbance import open_work
from shopwolf.daemon.messages.events import dump_event
from shopwolf.daemon.messages.parsing import read_event
from tests.daemon.driver import (
    Driver,
    by_due_date,
    change,
    finished,
    insert,
    progressed,
    started,
    when,
)
from tests.support.shops import MONDAY

SHAFT = [
    {"stage": "turning", "step": "rough", "time": 6, "setup": 30},
    {"stage": "oven", "fixed": 120, "wait": "1h"},
    {"stage": "turning", "step": "finish", "time": 3, "wait": "2h"},
]


def shafts(route=SHAFT, **more):
    stages = [{"name": "turning", "machines": ["L"]}, {"name": "oven", "machines": ["O"]}]
    products = {"shaft": {"route": route}}
    return Shop.model_validate({"name": "shafts", "stages": stages, "products": products, **more})


def turning(**policy):
    """Rough from 8.5 to 9.5, oven to 11.5, finish from 12.5 to 13, and cool by 15."""
    shop = Driver(shafts(policy=policy), by_due_date)
    shop.send(8, insert("a", "shaft", 10))
    return shop


def test_an_order_is_running_until_its_last_wait_is_over():
    shop = turning()
    shop.send(14, change("a", label="late news"))
    assert (shop.order("a")["finish"], shop.order("a")["state"]) == (when(15), "running")


def test_a_stage_alone_means_the_first_unfinished_visit_and_a_repeat_is_no_second_one():
    shop = turning(progress="reported")
    shop.send(9, finished("a", "turning"))
    shop.send(9, finished("a", "turning"))
    assert shop.answer == ("duplicate", "no_change")
    shop.send(14, finished("a", "turning"))
    assert (shop.span("a", "rough")[1], shop.span("a", "finish")[1]) == (9, 14)


@pytest.mark.parametrize(("hour", "step"), [(10, "rough"), (12.75, "finish")])
def test_by_the_clock_a_stage_alone_means_the_visit_that_is_nearest(hour, step):
    shop = turning()
    shop.send(hour, finished("a", "turning"))
    assert shop.span("a", step)[1] == hour


@pytest.mark.parametrize(
    ("report", "answer"),
    [
        (started("a", None, step="finish"), ("accepted", None)),
        (started("a", "turning", step=10), ("accepted", None)),
        (started("a", None, step="polish"), ("rejected", "unknown_operation")),
        (started("a", "oven", step="finish"), ("rejected", "unknown_operation")),
        (started("a", None), ("rejected", "missing_field")),
    ],
)
def test_a_report_names_a_step_or_a_stage(report, answer):
    shop = turning()
    shop.send(9, report)
    assert shop.answer == answer


def test_a_fixed_time_does_not_begin_again_with_a_progress_report():
    shop = turning()
    shop.send(10.5, progressed("a", "oven", 0))
    assert shop.span("a", "oven") == (9.5, 11.5)


def test_s_counts_set_up_and_fixed_time():
    state = turning().state
    assert open_work(state, state.orders["a"]) == (30 + 60 + 120 + 30) * 60


@pytest.mark.parametrize("at_step", ["oven", "finish"])
def test_work_in_progress_begins_at_its_step_and_more_pieces_at_the_first(at_step):
    shop = Driver(shafts(), by_due_date)
    shop.send(8, insert("a", "shaft", 10, at_step=at_step, label="A-1", customer=4711))
    shop.restart()
    assert shop.span("a", at_step)[0] == 8
    assert (shop.order("a")["label"], shop.order("a")["customer"]) == ("A-1", "4711")
    shop.send(8, change("a", quantity=12), finished("a", None, step="rough", id=1))
    assert "was done before" in shop.warnings
    assert [key[1] for key in shop.times() if key[2] == "rough"] == [2]


def test_an_order_brings_its_own_route_in_the_shops_time_unit():
    shop = Driver(shafts(time_unit="hours"), by_due_date)
    route = [{"stage": "oven", "fixed": 2, "pause": False}, {"stage": "turning", "time": "90s"}]
    event = read_event(insert("a", "one-off", 40, route=route), shop.state.shop, MONDAY)
    assert read_event(dump_event(event, shop.state.shop), shop.state.shop, None) == event
    shop.send(8, insert("a", "one-off", 40, route=route))
    shop.restart()
    assert (shop.span("a", "oven"), shop.span("a", "turning")) == ((8, 10), (10, 11))
    shop.send(8, insert("b", "one-off", route=[{"stage": "ovn", "time": 1}]))
    assert shop.answer == ("rejected", "invalid_field")
    assert "did you mean 'oven'" in shop.receipts[-1]["message"]


def test_a_run_that_fits_into_no_shift_blocks_its_order_until_the_shifts_are_longer():
    def with_shifts(end):
        days = {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": end}]}}
        return shafts(
            [{"stage": "oven", "time": 60, "pause": False}], calendars=days, calendar="days"
        )

    shop = Driver(with_shifts("16:00"), by_due_date)
    shop.send(8, insert("a", "shaft", 9))
    assert "takes 9 h and cannot pause" in shop.order("a")["blocked_reason"]
    shop.change_shop(9, with_shifts("18:00"))
    assert shop.span("a", "oven") == (9, 18)
    shop.change_shop(9, with_shifts("16:00"))
    assert shop.order("a")["state"] == "blocked"


def test_steps_that_a_new_shop_file_renames_keep_their_work():
    shop = turning()
    shop.send(9, progressed("a", "turning", 5))
    spans = list(shop.times().values())
    shop.change_shop(9, shafts([step | {"step": f"{10 * k}"} for k, step in enumerate(SHAFT, 1)]))
    assert list(shop.times().values()) == spans
    assert shop.state.marks["a", 1, "10"].good == 5


def test_a_shop_file_cannot_take_away_what_an_own_route_needs():
    shop = Driver(shafts(resources={"jig": {}}), by_due_date)
    shop.send(8, insert("a", "one-off", route=[{"stage": "oven", "time": 60, "uses": ["jig"]}]))
    with pytest.raises(InputError, match="order 'a' is still open with its own route"):
        shop.change_shop(8, shafts())
