import json
import socket
from pathlib import Path

import pytest

from tests.support.engines import ManualClock, order
from tests.support.shops import TINY_TOML, at
from tests.support.web import Site


@pytest.fixture
def site(shopwolf, tmp_path):
    """A daemon with one order that has no slack: any other that goes first makes it late."""
    Path("shop.toml").write_text(TINY_TOML)
    with Site(tmp_path / "state", clock=ManualClock(at(0))) as running:
        running.play(order("tight", "B", 6, due_in=7.5))
        yield running


def test_a_running_daemon_gives_both_answers_and_stays_as_it_is(shopwolf, site):
    before = site.plan
    outcome = shopwolf("quote", "shop.toml", "B", 2, "--due-in", "1h", "--http", site.url)
    assert outcome.code == 0
    _, calm, earliest = outcome.out.splitlines()
    assert calm.startswith("With nothing moved: done 2026-03-02 09:")
    assert earliest.endswith("makes tight late")
    assert site.plan == before


def test_the_daemon_is_found_by_the_shop_s_settings(shopwolf, site, monkeypatch):
    monkeypatch.setenv("SHOPWOLF_HTTP__ADDRESS", site.url.removeprefix("http://"))
    answer = json.loads(shopwolf("quote", "shop.toml", "A", 1, "--json").out)
    assert answer["revision"] == site.plan["revision"]


def test_the_journal_gives_the_daemon_s_answer(shopwolf, site, monkeypatch):
    monkeypatch.setattr("time.time", site.clock.time)
    asking = ("quote", "shop.toml", "B", 2, "--json")
    offline, live = shopwolf(*asking, "--state", "state"), shopwolf(*asking, "--http", site.url)
    assert json.loads(offline.out) == json.loads(live.out)


def test_a_bad_request_exits_2_and_names_the_field(shopwolf, site):
    outcome = shopwolf("quote", "shop.toml", "Z", 1, "--http", site.url)
    assert outcome.code == 2
    assert outcome.err.startswith("error: product: ")


def test_an_absent_daemon_exits_1_and_says_what_to_do(shopwolf):
    Path("shop.toml").write_text(TINY_TOML)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        outcome = shopwolf("quote", "shop.toml", "A", 1, "--http", deaf.getsockname()[1])
    assert outcome.code == 1
    assert "shopwolf run" in outcome.err
