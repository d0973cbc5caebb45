from pathlib import Path

import pytest

from shopwolf.adapters.cli.options import read_ratio, read_seconds
from shopwolf.config.errors import InputError
from tests.support.shops import TINY_TOML


@pytest.mark.parametrize(("text", "seconds"), [("2", 2), ("2s", 2), ("500ms", 0.5), ("1m", 60)])
def test_seconds_may_carry_a_unit(text, seconds):
    assert read_seconds("--flag", text) == seconds


@pytest.mark.parametrize("text", ["0.85", "85%", "85 %"])
def test_a_ratio_may_be_a_percentage(text):
    assert read_ratio("--flag", text) == 0.85


@pytest.mark.parametrize("read", [read_seconds, read_ratio])
@pytest.mark.parametrize("text", ["", "%", "-1", "nan", "inf", "soon"])
def test_a_bad_value_names_its_flag(read, text):
    with pytest.raises(InputError, match="--flag: "):
        read("--flag", text)


def test_the_commands_take_units_and_percentages(shopwolf):
    Path("shop.toml").write_text(TINY_TOML)
    generate = ("generate", "shop.toml", "--weeks", 1, "--orders", 4, "--load")
    log = shopwolf(*generate, "50%").out
    assert log == shopwolf(*generate, "0.5").out != ""
    Path("log.jsonl").write_text(log)
    assert shopwolf("replay", "shop.toml", "log.jsonl", "--time-limit", "10ms").code == 0
    refused = shopwolf("send", "shop.toml", "plan.requested", "--timeout", "soon")
    assert "--timeout: 'soon' is not a duration" in refused.err
