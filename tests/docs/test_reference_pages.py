"""The pages on the shop file, on files and on the commands are complete."""

import re
from pathlib import Path

from typer.main import get_command

from shopwolf.adapters.cli.main import COMMANDS, build_app
from shopwolf.adapters.inputs.messages import decode
from shopwolf.config import parse_shop
from shopwolf.config.shop import ShopFile
from tests.docs.pages import blocks
from tests.support.shops import MONDAY, at

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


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
    shop = parse_shop(
        "\n".join(blocks(DOCS / "shop-file.md", "toml") + blocks(DOCS / "files.md", "toml"))
    )
    for field_map, payload in zip(shop.field_maps, blocks(DOCS / "files.md", "json"), strict=True):
        (event,) = decode(payload.encode(), field_map.topic, shop, MONDAY)
        assert (event.product, event.quantity, event.due) == ("M001", 80, at(71))
