"""`shopwolf init`: starter files, from a sample shop or from a routing table."""

import shlex
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from shopwolf.adapters.cli import options
from shopwolf.config.errors import InputError

if TYPE_CHECKING:
    from shopwolf.adapters.files.tables.source import Choices

SHOP_FILE = "shop.toml"
ORDERS_FILE = "orders.csv"
ROUTINGS_FILE = "routings.csv"
_EXAMPLE_ORDERS = 3


def command(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to write.")] = Path(),
    table: Annotated[
        Path | None, Option("--from", metavar="TABLE", help="A routing table or table of times.")
    ] = None,
    time_unit: Annotated[
        Literal["seconds", "minutes", "hours"], Option(help="Of the bare numbers in that table.")
    ] = "minutes",
    column: options.Columns = None,
    sheet: options.Sheet = None,
    sample: options.Sample = None,
) -> None:
    """Write shop.toml and orders.csv to start from. No file is ever overwritten."""
    from shopwolf.adapters.files.text import write_file
    from shopwolf.config.tables import TIMES_FIELDS

    if folder.suffix.lower() == ".toml":
        raise InputError(f"{folder}: name a folder; the shop file in it is called {SHOP_FILE}")
    if table is None and (column or sheet):
        raise InputError("--column and --sheet are for the table that --from names")
    if table and sample:
        raise InputError("--from and --sample: give only one of them")
    for name in (SHOP_FILE, *([ROUTINGS_FILE] if sample == "sheet-metal" else [])):
        if _exists(folder / name):
            raise InputError(
                f"{folder / name}: exists already; move it away, or name another folder"
            )
    choices = options.table_choices(column, sheet, TIMES_FIELDS)
    files = _sample(sample) if table is None else _from_table(table, time_unit, choices)
    for name, text in files.items():
        if _exists(folder / name):
            print(f"Kept {folder / name}, which exists already")
        else:
            write_file(folder / name, text)
            print(f"Wrote {folder / name}")
    paths = (str(folder / name) for name in (SHOP_FILE, ORDERS_FILE))
    print(f"Next: {shlex.join(['shopwolf', 'solve', *paths])}")


def _exists(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _sample(name: str | None) -> dict[str, str]:
    from shopwolf.adapters.files.starter import orders_table
    from shopwolf.config import sample
    from shopwolf.config.sample import sheet_metal

    now = int(time.time())
    if name != "sheet-metal":
        return {SHOP_FILE: sample.shop_text(), ORDERS_FILE: orders_table(sample.orders(now))}
    return {
        SHOP_FILE: sheet_metal.shop_text(),
        ROUTINGS_FILE: sheet_metal.routings_text(),
        ORDERS_FILE: orders_table(sheet_metal.orders(now)),
    }


def _from_table(table: Path, time_unit: str, choices: "Choices") -> dict[str, str]:
    """Prints how the table was understood, so that a wrong reading shows."""
    from shopwolf.adapters.files.routings.reading import describe
    from shopwolf.adapters.files.starter import orders_table, shop_from_table
    from shopwolf.config.parse import parse_shop

    text = shop_from_table(table, time_unit, choices)
    shop = parse_shop(text)
    print(describe(shop))
    orders = [
        {"order": f"example-{number}", "product": product, "quantity": 1}
        for number, product in enumerate(list(shop.products)[:_EXAMPLE_ORDERS], 1)
    ]
    return {SHOP_FILE: text, ORDERS_FILE: orders_table(orders)}
