import json
from pathlib import Path

import pytest

from tests.adapters.replay.logs import EVENTS, as_lines
from tests.support.engines import open_engine, order, send, tiny_shop
from tests.support.shops import TINY_TOML

REPLAY = ("replay", "shop.toml", "log.jsonl")
COMPARE = ("compare", "shop.toml", "log.jsonl", "--policy", "always", "--seeds", 1, "--jobs", 1)
GENERATE = ("generate", "shop.toml", "--weeks", 1)
WRITERS = [
    ("solve", "shop.toml", "orders.csv", "--front"),
    ("export", "shop.toml", "--out"),
    (*REPLAY, "--board"),
    (*GENERATE, "--out"),
    (*COMPARE, "--out"),
]


@pytest.fixture(autouse=True)
def files(shopwolf):
    settings = 'times_file = "times.csv"\nsolver.effort = 50\nhttp.token_file = "token"\n'
    Path("shop.toml").write_text(settings + TINY_TOML)
    Path("times.csv").write_text(f"product,stage,time\nC,{tiny_shop().stages[0].name},1\n")
    Path("token").write_text("secret")
    Path("orders.csv").write_text("order,product,quantity\n1,A,1\n")
    Path("log.jsonl").write_text("\n".join(as_lines(EVENTS)))
    with open_engine(Path("shop.state"), tiny_shop()) as engine:
        send(engine, order("SO-1"))
        engine.decide()


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer[0])
def test_no_output_overwrites_the_shop_file_or_a_file_that_it_names(shopwolf, writer):
    Path("link").hardlink_to("shop.toml")
    for name in ("shop.toml", "link", "times.csv", "token"):
        before = Path(name).read_bytes()
        done = shopwolf(*writer, name)
        assert (done.code, done.out) == (2, "")
        assert f"{name}: would overwrite" in done.err
        assert Path(name).read_bytes() == before


def test_the_board_overwrites_no_results(shopwolf):
    assert shopwolf(*REPLAY, "--out", "a").code == 0
    for flag in ("--out", "--expect"):
        assert "would overwrite" in shopwolf(*REPLAY, flag, "a", "--board", "a/plans.jsonl").err


def test_export_needs_no_valid_shop_file_and_still_spares_it(shopwolf):
    Path("shop.toml").write_text("name =")
    assert shopwolf("export", "shop.toml", "--out", "history.jsonl").code == 0
    assert shopwolf("export", "shop.toml", "--out", "shop.toml").code == 2


@pytest.mark.parametrize("writer", [WRITERS[1], WRITERS[3]], ids=["export", "generate"])
def test_a_dash_gets_the_whole_log(shopwolf, writer):
    assert shopwolf(*writer, "written").code == 0
    assert shopwolf(*writer, "-") == (0, Path("written").read_text(), "")
    assert not Path("-").exists()


@pytest.mark.parametrize("writer", [WRITERS[2], WRITERS[4]], ids=["replay", "compare"])
def test_a_dash_gets_the_page_and_no_summary(shopwolf, writer):
    done = shopwolf(*writer, "-")
    page = done.out.strip().lower()
    assert page.startswith("<!doctype html>")
    assert page.endswith("</html>")
    assert "On time" in done.err


def test_a_quote_can_come_from_a_journal_file(shopwolf):
    done = shopwolf("quote", "shop.toml", "A", 1, "--state", "shop.state/journal.db", "--json")
    assert json.loads(done.out)["revision"] == 1
