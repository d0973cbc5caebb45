"""`check`, `generate` and `compare` as a user calls them."""

import json
import sys

import pytest

from shopwolf.adapters.cli.main import main
from shopwolf.adapters.replay.run import Replay
from shopwolf.config.parse import parse_shop
from tests.support.shops import TINY_TOML

ORDER = {"type": "order.inserted", "time": "2026-03-02T08:00:00Z", "order": "1", "product": "A"}
LINE = json.dumps({**ORDER, "quantity": 2})


@pytest.fixture
def shopwolf(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with shop.toml and log.jsonl: (exit code, output, errors)."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.toml").write_text(TINY_TOML)
    (tmp_path / "log.jsonl").write_text(LINE)

    def run(arguments):
        monkeypatch.setattr(sys, "argv", ["shopwolf", *arguments.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_check_validates_a_shop_file_alone(shopwolf):
    valid = "shop.toml: valid (stages: 2, machines: 3, products: 2)\n"
    assert shopwolf("check shop.toml") == (0, valid, "")


def test_check_exits_with_1_for_an_infeasible_plan(shopwolf, tmp_path):
    (plan,) = (turn.plan for turn in Replay(parse_shop(TINY_TOML), [LINE]) if turn.plan)
    (tmp_path / "plan.json").write_text(json.dumps(plan), encoding="utf-8-sig")
    assert shopwolf("check shop.toml plan.json")[0] == 0
    plan["operations"].pop()
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    code, output, _ = shopwolf("check shop.toml plan.json")
    assert code == 1
    assert output.endswith("plan.json: infeasible\n  order 1 batch 1 at polish: is missing\n")


def test_a_generated_log_is_compared_in_a_table_and_a_report(shopwolf, tmp_path):
    code, log, _ = shopwolf("generate shop.toml --weeks 1 --orders 8 --start 2027-06-07")
    assert code == 0
    assert json.loads(log.splitlines()[0])["time"] == "2027-06-07T00:00:00+00:00"
    (tmp_path / "log.jsonl").write_text(log + "broken\n")
    flags = "--threshold 2,0.5 --policy paper --policy always --seeds 2 --effort 100 --jobs 1"
    code, table, errors = shopwolf(f"compare shop.toml log.jsonl {flags}")
    assert code == 0
    settings = [line.split("|")[1].strip() for line in table.splitlines()[2:5]]
    assert settings == ["paper 0.5", "paper 2", "always"]
    assert errors.count(f"line {len(log.splitlines()) + 1}: not valid JSON") == 1
    assert "[6/6]" in errors
    assert "<svg" in (tmp_path / "compare.html").read_text(encoding="utf-8")


def test_a_log_without_due_dates_or_movement_can_be_compared(shopwolf):
    code, table, _ = shopwolf("compare shop.toml log.jsonl --seeds 1 --effort 100 --jobs 1")
    assert code == 0
    assert table.count(" - |") == 7
    assert "does not tell it apart from guarded 1, " in table


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("check shop.toml shop.toml", "shop.toml: line 2: not a plan as JSON"),
        ("check shop.toml absent.json", "absent.json"),
        ("generate shop.toml --load 85", "--load: 85 is not a ratio"),
        ("generate shop.toml --load nan", "--load: 'nan' is not a ratio"),
        ("generate shop.toml --start soon", "--start: "),
        ("generate shop.toml --out shop.toml", "shop.toml: would overwrite"),
        ("compare shop.toml absent.jsonl", "absent.jsonl"),
        ("compare shop.toml shop.toml --jobs 1", "holds no event that this shop accepts"),
        ("compare shop.toml log.jsonl --policy wild", "--policy: 'wild' is not one of"),
        ("compare shop.toml log.jsonl --threshold 1,x", "--threshold: 'x' is not a ratio"),
        ("compare shop.toml log.jsonl --out log.jsonl", "log.jsonl: would overwrite"),
    ],
)
def test_bad_input_is_named_with_exit_code_2(shopwolf, arguments, message):
    code, _, errors = shopwolf(arguments)
    assert code == 2
    assert message in errors
