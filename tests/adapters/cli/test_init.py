from pathlib import Path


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
