import json

import pytest

from shopwolf.config import InputError, Shop, parse_shop, sample
from tests.support.shops import TINY_TOML


def problems(text):
    with pytest.raises(InputError) as refusal:
        parse_shop(text)
    return refusal.value.problems


def calendar(shifts, more=""):
    return f"{TINY_TOML}\n[calendars.c]\nshifts = [{shifts}]\n{more}"


def test_all_mistakes_are_listed_at_once_by_line():
    text = """name = "x"
timezone = "Berlin"
[[stages]]
name = "cut"
machines = ["C1"]
[[stages]]
name = "polish"
machines = [
    "P1",
    "C1",
]
transprot = 5
[products."A 1"]
times = { cutt = 1, P1 = -1 }
"""
    assert [problem.removeprefix("shop file, ") for problem in problems(text)] == [
        "line 2: timezone: 'Berlin' is not a time zone; did you mean 'Europe/Berlin'?",
        "line 10: stages[2].machines[2]: 'C1' is already the name of a stage or machine",
        "line 12: stages[2].transprot: unknown key; did you mean 'transport'?",
        "line 14: products.\"A 1\".times.cutt: there is no stage or machine 'cutt'; "
        "did you mean 'cut'?",
        'line 14: products."A 1".times.P1: -1 is negative',
    ]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('timezone = "UTC"', "belongs at the top"),
        ("[solver]\nthreshold = 2", "belongs under [policy]"),
        ("[solver]\ntime_limit = 2", 'needs its unit, such as "2s"'),
        ("[solver]\nseed = true", "cannot be true"),
        ('[solver]\ngoal = "fast"', "must be 'on-time', 'makespan' or 'stable'"),
        ("[products.C]\ntimes = { cut = 0 }", "no machine has a time"),
        ("[products.C]\ntimes = { cut = 1, C1 = 0, C2 = 0 }", "no machine has a time"),
        ("[products.C]\nbatch_size = 2.5\ntimes = { cut = 1 }", "not a whole number"),
        ("[machines.C9]", "there is no machine 'C9'"),
        ('[machines.C1]\ncalendar = "days"', "there is no calendar 'days'"),
        ('[[changeovers]]\nat = "cut"\nto = "Z"\ntime = 1', "there is no product family 'Z'"),
        ('[[changeovers]]\nat = "cut"\ntime = 1\n' * 2, "already has a rule"),
        ('[changeovers]\nat = "cut"\ntime = 1', "each under [[changeovers]]"),
        ('[mqtt]\nprefix = "a/#"', "cannot hold + or #"),
        ('[tables]\nencoding = "ansi-ish"', "not an encoding"),
        ("[policy]\nname = guarded", "put text in quotes"),
        ("[policy]\nthreshold = 1,5", "decimals with a point"),
        ("[products.Gehäuse]", "put such a name in quotes"),
        ("[products.A]", "given twice"),
        (f"deep = {'[' * 5000}", "nested too deeply"),
    ],
    ids=lambda text: text[:30],
)
def test_each_kind_of_mistake_is_named(more, cause):
    (problem,) = problems(f"{TINY_TOML}\n{more}\n")
    assert cause in problem


@pytest.mark.parametrize("junk", ["1", '"x"', "[]", "[1]", "{}", "{ a = 1 }", "[[1]]", "[{}]"])
@pytest.mark.parametrize("key", ["stages", "products", "calendars", "changeovers", "field_maps"])
def test_a_table_of_the_wrong_shape_is_an_input_error(key, junk):
    assert problems(f'name = "x"\n{key} = {junk}\nmqtt = {junk}\nmachines = {junk}')


def test_no_error_repeats_a_secret():
    for line in ("password = 24681357", "password = hunter24681357", "pasword = '24681357'"):
        assert "24681357" not in " ".join(problems(f"{TINY_TOML}\n[mqtt]\n{line}"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (calendar(""), "has no open time"),
        (calendar('{ days = "mon", from = 8, to = "16:00" }'), "8 is not a time of day"),
        (calendar('{ days = "mo-fry", from = "8:00", to = "16:00" }'), "'fry' is not a weekday"),
        (
            calendar(
                '{ days = "sun", from = "22:00", to = "07:00" },'
                '{ days = "mon", from = "06:00", to = "14:00" }'
            ),
            "shift mon 06:00-14:00 overlaps shift sun 22:00-07:00",
        ),
        (
            calendar(
                '{ days = "mon", from = "06:00", to = "14:00" }',
                'extra = [{ date = 2026-03-02, from = "13:00", to = "18:00" }]',
            ),
            "extra shift 2026-03-02 13:00-18:00 overlaps shift mon 06:00-14:00",
        ),
    ],
    ids=["empty", "bare hour", "weekday", "over the week's end", "extra"],
)
def test_an_unworkable_calendar_is_named(text, cause):
    (problem,) = problems(text)
    assert "calendars.c" in problem
    assert cause in problem


@pytest.mark.parametrize("days", ['"fri-mon"', '"Friday, Sat-Mon"', '["fri", "sat", "sun", "mon"]'])
def test_weekdays_may_be_a_range_or_a_list(days):
    shop = parse_shop(calendar(f'{{ days = {days}, from = 08:00:00, to = "24:00" }}'))
    assert shop.calendars["c"].shifts[0].weekdays == {4, 5, 6, 0}


def test_a_dumped_shop_reads_back_equal_and_its_sets_are_sorted():
    shop = parse_shop(
        sample.shop_text().replace("closed = [", "closed = [2027-05-01, 2026-01-01, ")
    ).shop
    dumped = json.loads(shop.model_dump_json())
    closed = dumped["calendars"]["two-shifts"]["closed"]
    assert closed == sorted(closed)
    assert Shop.model_validate(dumped) == shop
