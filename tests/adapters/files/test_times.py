from datetime import time

import pytest

from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.adapters.files.starter import shop_from_table
from shopwolf.config import InputError, parse_shop
from tests.support.tables import LAYOUT, saved, workbook

LONG = "product,stage,machine,time\n007,turning,L1,4.5\n007,hobbing,H1,6\nB,turning,L2,1.125\n"
WIDE = "product,L1,L2,H1\n007,4.5,,6\nB,-,1.125,0\n"
SECONDS = {
    "007": {"turning": {"L1": 540}, "hobbing": {"H1": 720}},
    "B": {"turning": {"L2": 135}},
}
FORMS = {
    "long": LONG,
    "long, no stage": "Item,Work Center,Cycle Time\n007,L1,4.5\n007,h1,6\nB,L2,1.125\n",
    "long, in seconds": "product,machine,Time (s/piece)\n007,L1,270\n007,H1,360\nB,L2,67.5\n",
    "long, unit in the name": "product,machine,time_s\n007,L1,270\n007,H1,6m\nB,L2,67.5\n",
    "long, decimal commas": LONG.replace(",", ";").replace(".", ","),
    "wide": WIDE,
    "wide, by stage": WIDE.replace("H1", "hobbing"),
    "wide, with remarks": "Times\nItem,Name,L1,L2,H1 [h]\n007,Gear,4.5,,0.1\nB,Hub,,1.125,\n",
}


def shop_with(table, more=""):
    return load_shop(saved(table.parent, f'times_file = "{table.name}"\n{LAYOUT}{more}', "s.toml"))


def two_pieces(shop):
    return {product: shop.batch_times(product, 2) for product in shop.products}


def layout(folder, content):
    shop = parse_shop(shop_from_table(saved(folder, content), "minutes"))
    return [(stage.name, *stage.machines) for stage in shop.stages]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_times(tmp_path, form):
    assert two_pieces(shop_with(saved(tmp_path, FORMS[form]))) == SECONDS


def test_a_workbook_may_hold_times_as_clock_cells(tmp_path):
    rows = [["product", "L1", "L2", "H1"], ["007", time(0, 4, 30), None, 6], ["B", None, 1.125]]
    assert two_pieces(shop_with(workbook(tmp_path, rows))) == SECONDS


def test_the_shop_file_adds_to_a_product_of_the_table(tmp_path):
    more = "[products.B]\nbatch_size = 5\n[products.007]\ntimes = { L1 = 1 }"
    shop = shop_with(saved(tmp_path, LONG), more)
    assert shop.split("B", 7) == (5, 2)
    assert shop.batch_times("007", 1) == {"turning": {"L1": 60}, "hobbing": {"H1": 360}}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WIDE.replace("L2", "L22"), "row 1, column 'L22': the shop has no machine 'L22'"),
        (LONG.replace("hobbing,H1", "turning,H1"), "row 3, column 'machine': the shop has 'H1' at"),
        (LONG.replace("hobbing", "hobing"), "row 3, column 'stage': the shop has no stage"),
        (f"{LONG}B,turning,L2,2\n", "row 5, column 'time': row 4 gives another time"),
        (LONG.replace("time", "time (min/100)"), "is not a unit"),
        (LONG.replace("4.5", "4:30"), "row 2, column 'time': '4:30' is not a duration"),
        (f"{WIDE}C,,,\n", "row 4: no machine has a time for 'C'"),
    ],
)
def test_a_bad_table_of_times_is_refused_with_its_place(tmp_path, content, cause):
    with pytest.raises(InputError) as refusal:
        shop_with(saved(tmp_path, content))
    (problem,) = refusal.value.problems
    assert cause in problem


def test_a_shop_file_is_made_from_a_table(tmp_path):
    assert two_pieces(parse_shop(shop_from_table(saved(tmp_path, LONG), "minutes"))) == SECONDS


@pytest.mark.parametrize(
    ("content", "stages"),
    [
        ("product,EAF-1,EAF-2,RF1-1\nA,1,2,3\n", [("EAF", "EAF-1", "EAF-2"), ("RF1", "RF1-1")]),
        ("product,L1,H1\nA,4.5e0,1 250.5\n", [("L", "L1"), ("H", "H1")]),
        (",cut,,wash\nproduct,M1,M2,M3\nA,1,2,3\n", [("cut", "M1", "M2"), ("wash", "M3")]),
        ("product,Saw,Wash\nA,1,2\n", [("Saw stage", "Saw"), ("Wash stage", "Wash")]),
        ("product,stage,time\nA,b,1\nB,a,1\nB,b,1\n", [("a", "a 1"), ("b", "b 1")]),
        ("product,step,stage,machine,time\nA,20,b,Y,1\nA,10,a,X,1\n", [("a", "X"), ("b", "Y")]),
        ('product,stage,machine,time\nA.1,"a ""b""",L/1 #2,1\n', [('a "b"', "L/1 #2")]),
    ],
)
def test_stages_come_from_the_table_in_flow_order(tmp_path, content, stages):
    assert layout(tmp_path, content) == stages


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("product,M1,M2,M3\nA,1,2,3\n", "names do not show their stages"),
        ("product,stage,machine,time\nA,a,M1,1\nA,b,M1,1\n", "must belong to one stage"),
    ],
)
def test_a_flow_that_the_table_leaves_open_is_not_guessed(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        layout(tmp_path, content)
