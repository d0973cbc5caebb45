"""Quotes."""

from operator import itemgetter

import pytest

from shopwolf.config.errors import InputError
from shopwolf.daemon.quote import quote
from tests.daemon.driver import Driver, by_due_date, down, insert, when
from tests.support.shops import at, make_shop

REQUEST = {"product": "A", "quantity": 2, "due_in": 6}


@pytest.fixture
def shop():
    """One machine, which runs a to 4 h, b to 8 h just in time, and c to 12 h with time to spare."""
    driver = Driver(make_shop({"mill": ["M"]}, {"A": {"M": 1}}), by_due_date)
    dates = {"a": 4, "b": 8, "c": 50}
    driver.send(0, *(insert(name, "A", 4, due=when(due)) for name, due in dates.items()))
    return driver


def test_a_quote_gives_both_dates_and_names_who_pays(shop):
    answer = quote(shop.state, REQUEST, at(1))
    cost = itemgetter("finish", "late_hours", "makes_late", "added_late_hours")
    assert (answer["revision"], answer["time"]) == (1, when(1))
    assert cost(answer["without_moving"]) == (when(14), 7, [], 0)
    assert cost(answer["earliest"]) == (when(6), 0, ["b"], 2)


def test_the_first_answer_can_be_had_alone(shop):
    assert "earliest" not in quote(shop.state, REQUEST, at(1), earliest=False)


def test_orders_that_wait_come_before_the_quoted_one(shop):
    shop.send(1, insert("waiting", "A", due=when(90)))
    assert quote(shop.state, REQUEST, at(1))["without_moving"]["finish"] == when(15)
    assert shop.state.orders["waiting"].status == "waiting"


def test_an_empty_shop_quotes_the_work_itself(shop):
    empty = Driver(shop.state.shop).state
    assert quote(empty, REQUEST, at(1))["without_moving"]["finish"] == when(3)


def test_no_date_is_promised_while_the_only_machine_is_lost(shop):
    shop.send(1, down("M"))
    answer = quote(shop.state, REQUEST, at(2))
    assert answer["without_moving"]["finish"] is answer["earliest"]["finish"] is None


@pytest.mark.parametrize(
    ("request_", "named"),
    [(REQUEST | {"product": "Z"}, "product: "), ({"product": "A"}, "quantity: "), ([], "object")],
)
def test_a_bad_request_names_its_field(shop, request_, named):
    with pytest.raises(InputError, match=named):
        quote(shop.state, request_, at(1))
