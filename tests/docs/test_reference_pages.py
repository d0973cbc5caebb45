"""The pages on the shop file, on files and on the commands are complete, and their examples run."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from shopwolf.adapters.cli.main import COMMANDS, build_app
from shopwolf.adapters.messages import decode
from shopwolf.config import parse_shop
from shopwolf.config.shop import ShopFile
from tests.support.shops import MONDAY, at

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def test_every_key_of_the_shop_file_is_described():
    schema = ShopFile.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    text = page("shop-file.md") + page("files.md").partition("## Field maps")[2]
    assert {key for key in keys if not re.search(rf"`\[*{key}[`.\]]", text)} == set()


def test_every_flag_is_described_under_its_command():
    sections = dict(re.findall(r"^## `(\w+)(.*?)(?=^## |\Z)", page("commands.md"), re.M | re.S))
    shared = page("commands.md").partition("## Search flags")[2].partition("## ")[0]
    for name, command in get_command(build_app(COMMANDS)).commands.items():
        text = sections[name] + (shared if f"`{name}`" in shared else "")
        flags = {flag for option in command.params for flag in option.opts if flag[:2] == "--"}
        assert set(re.findall(r"`(--[\w-]+)", text)) == flags, name


def test_both_erp_examples_state_the_same_order():
    shop = parse_shop("\n".join(blocks("shop-file.md", "toml") + blocks("files.md", "toml")))
    for field_map, payload in zip(shop.field_maps, blocks("files.md", "json"), strict=True):
        (event,) = decode(payload.encode(), field_map.topic, shop, MONDAY)
        assert (event.product, event.quantity, event.due) == ("M001", 80, at(71))


@pytest.mark.parametrize(
    ("name", "result"), [("files.md", "plan.xlsx"), ("commands.md", "plan.svg")]
)
def test_the_shell_examples_run(tmp_path, name, result):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    script = "\n".join(blocks(name, "sh"))
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert (tmp_path / result).exists()
