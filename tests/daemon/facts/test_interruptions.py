"""Jobs that take turns on one machine. A piece takes 6 min to cut, and 6 min to weld."""

import pytest

from tests.daemon.driver import finished, insert, progressed, retract, started, when, workshop


@pytest.fixture(params=["clock", "reported"])
def shop(request):
    """By 9:00, C1 has cut 10 of a's 30 pieces. b and c take an hour each."""
    shop = workshop({"C1": 0.1, "W": 0.1}, progress=request.param)
    book = insert("a", "P", 30, due_in=40), *(insert(name, "P", 10, due_in=50) for name in "bc")
    shop.send(8, *book, started("a", "cut"))
    shop.send(9, progressed("a", "cut", 10))
    return shop


def test_the_other_pieces_follow_the_jobs_that_come_between(shop):
    assert "The other 20 pieces" in shop.send(9, started("b", "cut"))["why"]
    assert shop.span("a", "cut") == (8, 12)
    assert shop.span("a", "weld")[0] >= 12
    shop.send(9.5, finished("b", "cut"))
    assert shop.span("a", "cut") == (8, 11.5)
    shop.restart()
    shop.send(9.5, started("c", "cut"))
    assert (shop.span("c", "cut"), shop.span("a", "cut")) == ((9.5, 10.5), (8, 12.5))


@pytest.mark.parametrize(
    ("back", "end"), [(started("a", "cut"), 12.25), (progressed("a", "cut", 12), 12.05)]
)
def test_a_return_ends_the_job_between_and_times_the_rest(shop, back, end):
    shop.send(9, started("b", "cut"))
    shop.send(10.25, back)
    assert (shop.answer, shop.warnings) == (("accepted", None), "")
    assert shop.span("a", "cut") == (8, end)
    assert shop.state.marks["b", 1, "cut"].done


def test_a_count_just_after_the_next_start_does_not_end_that_job(shop):
    shop.send(9.1, started("b", "cut"))
    shop.send(9.15, progressed("a", "cut", 11))
    assert (shop.span("b", "cut"), shop.span("a", "cut")) == ((9.1, 10.1), (8, 12))


def test_of_two_part_done_jobs_the_one_counted_last_runs_first(shop):
    shop.send(9, started("b", "cut"))
    shop.send(9.2, progressed("b", "cut", 2))
    shop.send(9.7, progressed("a", "cut", 15))
    assert (shop.span("a", "cut"), shop.span("b", "cut")) == ((8, 11.2), (9, 12))


def test_a_job_that_had_the_time_to_finish_counts_as_finished(shop):
    assert "although 20 of its pieces" in shop.send(10.75, started("b", "cut"))["why"]
    assert shop.span("a", "cut") == (8, 10.75)


def test_a_wrong_start_that_is_taken_back_has_interrupted_nothing(shop):
    shop.send(9, started("b", "cut", id="x"))
    shop.send(9.1, retract("x"))
    assert shop.span("a", "cut") == (8, 11)


@pytest.mark.parametrize("progress", ["clock", "reported"])
def test_a_finish_that_is_scanned_just_after_the_next_start_does_not_end_that_job(progress):
    shop = workshop({"C1": 0.1, "W": 0.1}, progress=progress)
    shop.send(8, insert("a", "P", 10, due_in=5), insert("b", "P", 10, due_in=9))
    shop.send(9, started("b", "cut"))
    shop.send(9.05, finished("a", "cut"))
    assert shop.span("b", "cut") == (9, 10)


def test_the_time_of_an_interrupted_job_says_nothing_of_its_step(shop):
    shop.send(9, started("b", "cut"))
    shop.send(10, finished("b", "cut"))
    shop.send(12, finished("a", "cut", done=30))
    assert [ratio for _, ratio in shop.state.experience.ratios] == [0]


def test_a_start_that_nobody_reported_stays_ahead_of_the_count():
    shop = workshop({"C1": 0.1, "W": 0.1}, progress="reported")
    shop.send(8, insert("a", "P", 10), insert("b", "P", 30), started("a", "cut"))
    shop.send(8.5, progressed("b", "cut", 1))
    shop.send(9.5, finished("a", "cut"), progressed("b", "cut", 1, scrap=1, time=when(8.6)))
    assert shop.span("b", "cut")[0] <= 8.6
