import pytest

from shopwolf.config.values import is_blank, parse_id, parse_priority, parse_quantity


@pytest.mark.parametrize(
    "value", [100, 100.0, "100", " 100 ", "100.000", "1e2", "\uff11\uff10\uff10"]
)
def test_a_quantity_is_read_in_every_usual_form(value):
    assert parse_quantity(value) == 100


@pytest.mark.parametrize(
    "value",
    [True, 0, -1, 2.5, "2.5", float("nan"), float("inf"), "NaN", "1,000", "1_000", [1], "1e999"],
)
def test_what_is_no_count_of_pieces_is_refused(value):
    with pytest.raises(ValueError, match=r"number|limit"):
        parse_quantity(value)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1000234, "1000234"),
        (1000234.0, "1000234"),
        ("0001000234", "0001000234"),
        ("WH/MO/00001 \0", "WH/MO/00001"),
        ("订单-7", "订单-7"),
        ("Geha\u0308use", "Gehäuse"),
    ],
)
def test_an_id_becomes_text_and_keeps_its_zeros(value, text):
    assert parse_id(value) == text


@pytest.mark.parametrize(
    "value", [True, 12.1, 1e22, " ", "a\nb", "\ud800", "a\ufffd", "x" * 257, {}]
)
def test_an_id_that_cannot_be_kept_exactly_is_refused(value):
    with pytest.raises(ValueError):
        parse_id(value)


def test_each_system_has_its_word_for_no_value():
    assert all(map(is_blank, [None, "", False, "None", " null ", "00000000"]))
    assert not any(map(is_blank, [0, "0", True, "2026-03-02"]))


def test_a_priority_is_a_positive_weight():
    assert parse_priority("2.5") == 2.5
    with pytest.raises(ValueError, match="above 0"):
        parse_priority(0)
