"""The pages on the shop file, on files and on the commands are complete."""

import re
from pathlib import Path

from typer.main import get_command

from shopwolf.adapters.cli.main import COMMANDS, build_app
from shopwolf.config.shop import ShopFile

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_every_key_of_the_shop_file_is_described():
    schema = ShopFile.model_json_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    text = "".join(map(page, ("shop-file.md", "files.md", "erp.md")))
    assert {key for key in keys if not re.search(rf"`\[*{key}[`.\]]", text)} == set()


def test_every_flag_is_described_under_its_command():
    sections = dict(re.findall(r"^## `(\w+)(.*?)(?=^## |\Z)", page("commands.md"), re.M | re.S))
    shared = re.findall(r"^## \w+ flags(.*?)(?=^## )", page("commands.md"), re.M | re.S)
    for name, command in get_command(build_app(COMMANDS)).commands.items():
        text = sections[name] + "".join(part for part in shared if f"`{name}`" in part)
        flags = {flag for option in command.params for flag in option.opts if flag[:2] == "--"}
        assert set(re.findall(r"`(--[\w-]+)", text)) == flags, name
