"""Progress, scrap, remakes, rework and cuts. A piece takes 6 min to cut, and 6 min to weld."""

import pytest

from tests.daemon.driver import (
    change,
    finished,
    insert,
    progressed,
    retract,
    rework,
    started,
    when,
    workshop,
)


def making(pieces, **policy):
    shop = workshop(**policy)
    shop.send(8, insert("a", "P", pieces))
    return shop


def quantities(shop):
    return {(op.batch, op.step): op.quantity for op in shop.state.operations}


@pytest.mark.parametrize("progress", ["clock", "reported"])
@pytest.mark.parametrize("name", [None, "again"])
def test_the_rest_is_timed_from_a_progress_report_and_a_repeat_is_harmless(progress, name):
    shop = making(34, progress=progress)
    shop.send(11, progressed("a", "cut", 14, batch=None))
    shop.restart()
    shop.send(11.5, progressed("a", "cut", 14, id=name))
    assert shop.answer == (("accepted", None) if name else ("duplicate", "no_change"))
    assert (shop.span("a", "cut")[1], shop.span("a", "weld")[0]) == (13, 13)
    assert (shop.plan["operations"][0]["done"], shop.order("a")["state"]) == (14, "running")


def test_a_count_that_was_overtaken_changes_nothing_and_a_lower_one_corrects():
    shop = making(34)
    shop.send(11, progressed("a", "cut", 14))
    shop.send(11, progressed("a", "cut", 9, time=when(10), id=1))
    assert "has a later count" in shop.warnings
    shop.send(12, progressed("a", "cut", 4))
    assert "replace the higher 14" in shop.warnings
    assert shop.span("a", "cut") == (8, 15)


def test_later_steps_plan_only_the_good_pieces():
    shop = making(10)
    shop.send(9, finished("a", "cut", scrap=4))
    assert shop.span("a", "weld") == (9, 9.6)
    assert (shop.order("a")["quantity"], shop.order("a")["short"]) == (10, 4)


def test_scrap_that_is_reported_late_shortens_the_step_under_way():
    shop = making(10)
    shop.send(9.2, finished("a", "cut", scrap=4, time=when(9)))
    assert (shop.span("a", "weld"), quantities(shop)[1, "weld"]) == ((9, 9.6), 6)


def test_a_batch_that_is_all_scrap_goes_no_further():
    shop = making(10)
    shop.send(9, finished("a", "cut", scrap=10))
    assert quantities(shop) == {(1, "cut"): 10}
    assert (shop.order("a")["state"], shop.order("a")["short"]) == ("finished", 10)


def test_a_report_on_a_batch_that_has_just_been_scrapped_whole_changes_nothing():
    shop = making(10, progress="reported")
    shop.send(9, finished("a", "cut", scrap=10), progressed("a", "weld", 1, id=1))
    assert "no pieces are left" in shop.warnings


def test_a_remake_gathers_the_scrap_in_one_batch_which_the_floor_need_not_number():
    shop = making(10, remake=True, progress="reported")
    shop.send(8, started("a", "cut"))
    shop.send(8.5, progressed("a", "cut", 4, scrap=1))
    shop.send(9, finished("a", "cut", batch=None, scrap=4))
    assert quantities(shop) == {(1, "cut"): 10, (1, "weld"): 6, (2, "cut"): 4, (2, "weld"): 4}
    assert shop.order("a")["short"] == 0
    shop.send(9.2, started("a", "cut", batch=None, machine="C1"))
    assert shop.span("a", "cut", 2) == (9.2, 9.6)


@pytest.mark.parametrize("remake", [False, True])
def test_scrap_that_turns_out_good_is_planned_again(remake):
    shop = making(10, remake=remake)
    shop.send(8.5, progressed("a", "cut", 2, scrap=3))
    shop.send(8.5, progressed("a", "cut", 5, scrap=0))
    assert quantities(shop) == {(1, "cut"): 10, (1, "weld"): 10}
    assert shop.order("a")["short"] == 0


def test_a_finish_that_falls_short_of_the_batch_is_progress():
    shop = making(10, progress="reported")
    shop.send(9, finished("a", "cut", done=5, scrap=1))
    assert "4 of the 10 pieces" in shop.warnings
    assert shop.span("a", "cut")[1] == 9.4
    shop.send(9.5, finished("a", "cut"))
    assert (shop.span("a", "cut")[1], quantities(shop)[1, "weld"]) == (9.5, 9)


def test_extra_pieces_make_up_for_scrap_and_impossible_scrap_is_refused():
    shop = making(10)
    shop.send(9, finished("a", "cut", scrap=11))
    assert shop.answer == ("rejected", "invalid_field")
    shop.send(9, finished("a", "cut", done=10, scrap=2))
    assert "12 pieces are more than the 10" in shop.warnings
    assert shop.order("a")["short"] == 0


@pytest.mark.parametrize("report", [finished, lambda *at, **more: progressed(*at, 6, **more)])
def test_scrap_that_is_found_after_a_plain_finish_counts(report):
    shop = making(10, progress="reported")
    shop.send(9, finished("a", "cut"))
    shop.send(9.1, report("a", "cut", scrap=4))
    assert (shop.answer, shop.warnings) == (("accepted", None), "")
    assert (shop.span("a", "cut")[1], quantities(shop)[1, "weld"]) == (9, 6)
    shop.send(9.2, finished("a", "cut", scrap=5, id=1))
    assert "that stands" in shop.warnings
    assert shop.order("a")["short"] == 4


def test_a_report_from_a_later_step_says_which_pieces_it_takes_for_done():
    shop = making(10, progress="reported")
    shop.send(8.3, progressed("a", "cut", 3))
    shop.send(9, started("a", "weld"))
    assert "'cut' counts as finished, although 7 of its pieces" in shop.warnings


def test_reworked_pieces_run_again_from_that_step_as_a_new_batch():
    shop = making(10)
    shop.send(9, finished("a", "cut"), rework("a", "cut", 3))
    assert quantities(shop) == {(1, "cut"): 10, (1, "weld"): 7, (2, "cut"): 3, (2, "weld"): 3}
    shop.send(9, rework("a", "cut", 3))
    assert shop.answer == ("duplicate", "no_change")
    assert (shop.order("a")["quantity"], shop.order("a")["finish"]) == (10, when(10))


def test_rework_brings_back_an_order_that_has_left_the_plan():
    shop = making(10)
    shop.send(20, insert("b", "P"))
    assert "a" not in shop.state.orders
    shop.send(21, rework("a", "weld", 5))
    assert shop.span("a", "weld", 2) == (21, 21.5)
    assert ("a", 2, "cut") not in shop.times()
    shop.send(21.1, change("a", priority=2))
    assert shop.answer == ("accepted", None)


@pytest.mark.parametrize(
    ("event", "reason"),
    [(rework("a", "weld", 1), "not_started"), (rework("a", "cut", 11), "invalid_field")],
)
def test_rework_of_pieces_that_are_not_there_is_refused(event, reason):
    shop = making(10)
    assert shop.send(8.5, event) is None
    assert shop.answer == ("rejected", reason)


def test_a_running_batch_can_be_cut_down_to_the_pieces_that_are_done():
    shop = making(100)
    shop.send(9, change("a", quantity=9))
    assert shop.answer == ("rejected", "already_started")
    assert shop.send(9, change("a", quantity=40))["terms"][0]["work_hours"] == 6 + 10
    assert (shop.span("a", "cut"), quantities(shop)[1, "weld"]) == ((8, 12), 40)
    shop.send(10, progressed("a", "cut", 5))
    shop.send(10, change("a", quantity=6))
    assert shop.span("a", "cut") == (8, 10.1)


@pytest.mark.parametrize("progress", ["clock", "reported"])
def test_a_batch_can_be_cut_while_it_waits_for_its_next_step(progress):
    shop = making(30, progress=progress)
    shop.send(11, finished("a", "cut"), change("a", quantity=10, id="x"))
    assert (quantities(shop), shop.span("a", "weld")) == (
        {(1, "cut"): 30, (1, "weld"): 10},
        (11, 12),
    )
    shop.send(11, retract("x"))
    assert shop.span("a", "weld") == (11, 14)


@pytest.mark.parametrize(("hour", "welded", "end"), [(9.1, 6, 9.6), (9.9, 10, 10)])
def test_pieces_that_go_back_spare_the_running_step_unless_it_has_done_them(hour, welded, end):
    shop = making(10)
    shop.send(hour, rework("a", "cut", 4))
    assert (quantities(shop)[1, "weld"], shop.span("a", "weld")) == (welded, (9, end))


@pytest.mark.parametrize("done", [-1, 1.5])
def test_a_count_is_a_whole_number_from_zero(done):
    shop = making(10)
    shop.send(9, progressed("a", "cut", done))
    assert shop.receipts[-1]["message"] == f"done: {done} is not a whole number of at least 0"


def test_a_lower_quantity_first_forgives_what_the_order_is_short_of():
    shop = making(10)
    shop.send(9, finished("a", "cut", scrap=4))
    shop.send(9, change("a", quantity=7))
    assert (shop.order("a")["short"], quantities(shop)[1, "weld"]) == (1, 6)


def test_a_report_without_a_batch_needs_an_order_with_one():
    shop = workshop()
    shop.send(8, insert("a", "P", 10, batches=[5, 5]), started("a", "cut", batch=None))
    assert shop.answer == ("rejected", "missing_field")
