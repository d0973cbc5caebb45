import pytest

from shopwolf.config import InputError, Shop, parse_shop
from shopwolf.config.impossible_steps import what_no_product_needs
from shopwolf.config.order_routes import own_route_mistakes, read_route
from tests.support.shops import TINY_TOML

SHOP = f"""{TINY_TOML}
[calendars.days]
shifts = [{{ days = "mon-fri", from = "08:00", to = "12:00" }},
          {{ days = "mon-fri", from = "12:00", to = "16:00" }}]
[calendars.nights]
shifts = [{{ days = "daily", from = "22:00", to = "06:00" }}]
[machines.P1]
calendar = "days"
[resources.jig]
[resources.owls]
calendar = "nights"
"""


def routed(*steps, more=""):
    listed = ", ".join(f"{{ {step} }}" for step in steps)
    return f"{SHOP}[products.R]\nroute = [{listed}]\n{more}"


def rule(**keys):
    return "[[changeovers]]\n" + "".join(f"{key.strip('_')} = {v!r}\n" for key, v in keys.items())


RED = 'stage = "polish", time = 1, family = "red"'
PAPER = '[solver]\nprofile = "paper"'
MISTAKES = [
    (routed(), "products.R.route: has no steps"),
    (routed('stage = "cutt", time = 1'), "route[1].stage: there is no stage 'cutt'; did you mean"),
    (routed('stage = "C1", time = 1'), "that is a machine of 'cut'"),
    (routed('stage = "cut", times = { P1 = 1 }'), "stage 'cut' has no machine 'P1'"),
    (routed('stage = "cut", times = { cut = 1 }'), "for all its machines, write `time`"),
    (routed('stage = "cut", times = {}, fixed = 1'), "names no machine"),
    (routed('stage = "cut", time = 1, times = { C1 = 1 }'), "has both `time` and `times`"),
    (routed('stage = "cut", wait = 4'), "a `wait` belongs to the step before it"),
    (routed('stage = "cut", time = 1, setpu = 1'), "unknown key; did you mean 'setup'?"),
    (routed('stage = "cut", time = 1, pause = "never"'), "must be true or false"),
    (routed('stage = "cut", time = 1, wait = "400d"'), "wait: is over the limit of 366 days"),
    (routed(*['stage = "cut", time = 1'] * 2), "route[2]: 'cut' is already a step"),
    (routed(*['stage = "cut", time = 1'] * 201), "has 201 steps; the limit is 200"),
    (routed('stage = "cut", time = 1, uses = ["jigg"]'), "no resource 'jigg'; did you mean 'jig'?"),
    (routed('stage = "cut", time = 1, uses = ["jig"], setup_uses = ["jig"]'), "is named twice"),
    (routed('stage = "polish", time = 1, uses = ["owls"]'), "no hours in which P1 has owls"),
    (routed('stage = "polish", fixed = 9, pause = false'), "P1 can work for at most 8 h"),
    (routed(RED, more="times = { cut = 1 }"), "has both `times` and `route`"),
    (routed(RED, more=rule(at="cut", to="red", time=1)), "no step at cut has the family 'red'"),
    (routed(RED, more=rule(at="polish", to="R", time=1)), "no step at polish has the family 'R'"),
    (SHOP + rule(at="cut", from_="A", to="A", time=1), "give the step a `setup` instead"),
    (routed(RED, 'stage = "cut", time = 1', more=PAPER), "R goes from polish back to cut"),
    (routed('stage = "cut", time = 1, uses = ["jig"]', more=PAPER), "product R needs jig"),
    (SHOP + "[products.R]\nbatch_size = 1", "is required, or else a `route`"),
    (SHOP + '[products.R.route]\nstage = "cut"', "each under [[products.R.route]]"),
    (SHOP + '[resources.crew]\ncalendar = "day"', "there is no calendar 'day'"),
    (SHOP + '[[field_maps]]\ntopic = "shopwolf/tiny/x"', "lies under mqtt.prefix"),
]


@pytest.mark.parametrize(("text", "cause"), MISTAKES, ids=[cause[-30:] for _, cause in MISTAKES])
def test_each_kind_of_mistake_is_named_with_its_line(text, cause):
    with pytest.raises(InputError) as refusal:
        parse_shop(text)
    assert any(cause in found and ", line " in found for found in refusal.value.problems)


@pytest.mark.parametrize(
    "text",
    [
        routed('stage = "polish", fixed = 8, pause = false'),
        routed(RED, more=rule(at="P1", from_="A", to="red", time=1)),
        SHOP + rule(at="cut", from_="A", to="A", time=0),
        SHOP + rule(at="C1", to="B", time=1),
        TINY_TOML.partition("[products")[0] + rule(at="cut", to="red", time=1),
    ],
    ids=["touching shifts", "step family", "diagonal", "short form", "only orders have routes"],
)
def test_what_can_happen_is_no_mistake(text):
    shop = parse_shop(text).shop
    assert Shop.model_validate_json(shop.model_dump_json()) == shop


def test_an_own_route_is_read_in_the_shops_unit_and_reads_the_same_again():
    shop = parse_shop(SHOP).shop
    (step,) = route = read_route(shop, [{"stage": "cut", "time": 0.5, "setup": "10m"}])
    assert (step.time, step.setup) == (1800, 600)
    assert read_route(shop, route) == route


def test_an_own_route_is_held_against_the_shop():
    shop = parse_shop(SHOP).shop
    with pytest.raises(InputError) as refusal:
        read_route(shop, [{"stage": "paint", "time": -1}, 7])
    assert refusal.value.problems == (
        "route[1].stage: there is no stage 'paint'",
        "route[1].time: -1 is negative",
        "route[2]: must be a table, not 7",
    )
    route = read_route(shop, [{"stage": "cut", "time": 1, "uses": ["jig"]}])
    assert own_route_mistakes(shop, route) == []
    assert "no resource 'jig'" in own_route_mistakes(parse_shop(TINY_TOML).shop, route)[0]


def test_what_only_an_orders_own_route_could_need_gets_a_warning():
    step = 'stage = "polish", time = 1, setup_uses = ["jig"]'
    rules = rule(at="C1", to="B", time=1) + rule(at="C1", time=1) + rule(at="C2", time=1)
    assert [cause for _, cause in what_no_product_needs(parse_shop(routed(step, more=rules)))] == [
        "no step names it in `uses` or `setup_uses`",
        "family 'B' never runs at C1",
        "no two families run at C1",
        "has `setup_uses`, but neither a `setup` nor a changeover",
    ]
