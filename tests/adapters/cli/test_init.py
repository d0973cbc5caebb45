import time
from pathlib import Path

import pytest

from shopwolf.adapters.files.orders import read_orders
from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.config.sample import sheet_metal


def test_the_starter_files_can_be_solved_on_time(shopwolf):
    assert shopwolf("init", "new").code == 0
    outcome = shopwolf("solve", "new/shop.toml", "new/orders.csv", "--effort", 2000)
    assert "(0 of 10 late)" in outcome.out


def test_init_overwrites_nothing(shopwolf):
    Path("orders.csv").write_text("my orders")
    assert "Kept orders.csv" in shopwolf("init").out
    Path("shop.toml").write_text("my shop")
    assert shopwolf("init").code == 2
    assert Path("orders.csv").read_text() == "my orders"
    assert Path("shop.toml").read_text() == "my shop"


def test_a_table_becomes_a_working_shop_and_its_stages_are_shown(shopwolf):
    Path("times.csv").write_text("Item;L1;L2;H1\n007;1,5;2;0,5\n")
    outcome = shopwolf("init", "--from", "times.csv", "--time-unit", "hours")
    assert "1. L: L1, L2\n  2. H: H1" in outcome.out
    assert "Makespan            2.00 h" in shopwolf("solve", "shop.toml", "orders.csv").out


def test_a_bad_table_leaves_no_file_behind(shopwolf):
    Path("times.csv").write_text("product,machine,time\nA,L1,soon\n")
    assert shopwolf("init", "--from", "times.csv").code == 2
    assert [path.name for path in Path().iterdir()] == ["times.csv"]


def test_a_route_is_shown_with_its_times(shopwolf):
    Path("times.csv").write_text("Item,Op,Poste,Setup,Time\nP,10,L1,120,45s\nP,20,H1,,2\n")
    outcome = shopwolf("init", "--from", "times.csv", "--column", "machine=Poste")
    assert "P:\n  10 L  45 s a piece on L1; set-up 120 min\n  20 H  2 min a piece" in outcome.out


def test_the_sheet_metal_files_hold_the_sample(shopwolf, caplog):
    assert shopwolf("init", "--sample", "sheet-metal").code == 0
    shop, sample = load_shop(Path("shop.toml")), sheet_metal.shop_file()
    assert (len(shop.stage_of), len(shop.products)) == (12, 40)
    assert [route.steps for route in shop.routes.values()] == [
        route.steps for route in sample.routes.values()
    ]
    assert len(read_orders(Path("orders.csv"), shop, int(time.time()))) == 250
    assert not caplog.text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--sheet", "Routings"], "are for the table that --from names"),
        (["--from", "a.csv", "--sample", "gears"], "only one of them"),
        (["--from", "a.csv", "--column", "setup"], "not like FIELD=HEADER"),
        (["--from", "a.csv", "--column", "set_up=A"], "did you mean 'setup'"),
    ],
)
def test_flags_that_cannot_be_used_are_refused(shopwolf, flags, cause):
    outcome = shopwolf("init", *flags)
    assert (outcome.code, cause in outcome.err) == (2, True)
