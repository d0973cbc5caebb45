"""`shopwolf init`: starter files, from the sample shop or from a table of times."""

import shlex
import time
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from shopwolf.config.errors import InputError

SHOP_FILE = "shop.toml"
ORDERS_FILE = "orders.csv"
_EXAMPLE_ORDERS = 3


def command(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to write.")] = Path(),
    table: Annotated[
        Path | None, Option("--from", metavar="TABLE", help="Processing times: CSV, TSV or xlsx.")
    ] = None,
    time_unit: Annotated[
        Literal["seconds", "minutes", "hours"], Option(help="Of the bare numbers in that table.")
    ] = "minutes",
) -> None:
    """Write shop.toml and orders.csv to start from. No file is ever overwritten."""
    from shopwolf.adapters.files.text import write_file

    if folder.suffix.lower() == ".toml":
        raise InputError(f"{folder}: name a folder; the shop file in it is called {SHOP_FILE}")
    shop_path, orders_path = folder / SHOP_FILE, folder / ORDERS_FILE
    if _exists(shop_path):
        raise InputError(f"{shop_path}: exists already; move it away, or name another folder")
    shop, orders = _sample() if table is None else _from_table(table, time_unit)
    for path, text in ((shop_path, shop), (orders_path, orders)):
        if _exists(path):
            print(f"Kept {path}, which exists already")
        else:
            write_file(path, text)
            print(f"Wrote {path}")
    print(f"Next: {shlex.join(['shopwolf', 'solve', str(shop_path), str(orders_path)])}")


def _exists(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _sample() -> tuple[str, str]:
    from shopwolf.adapters.files.starter import orders_table
    from shopwolf.config import sample

    return sample.shop_text(), orders_table(sample.orders(int(time.time())))


def _from_table(table: Path, time_unit: str) -> tuple[str, str]:
    """Prints how the table was understood, as its stages may rest on the machines' names."""
    from shopwolf.adapters.files.starter import orders_table, shop_from_table
    from shopwolf.config.parse import parse_shop

    text = shop_from_table(table, time_unit)
    shop = parse_shop(text)
    print(f"Products: {len(shop.products)}, with bare times in {time_unit} a piece")
    print("Check the stages and their order:")
    for number, stage in enumerate(shop.stages, 1):
        print(f"  {number}. {stage.name}: {', '.join(stage.machines)}")
    orders = [
        {"order": f"example-{number}", "product": product, "quantity": 1}
        for number, product in enumerate(list(shop.products)[:_EXAMPLE_ORDERS], 1)
    ]
    return text, orders_table(orders)
