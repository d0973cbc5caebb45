"""The text of starter files: the sample shop's, or those for a plant's own table of times."""

import csv
import json
import re
from decimal import Decimal
from io import StringIO
from pathlib import Path
from typing import Any

from shopwolf.adapters.files.flow import staged, stages_of
from shopwolf.adapters.files.times import as_products, read_times
from shopwolf.config.places import toml_key
from shopwolf.config.sources import TableSettings

_HEAD = """\
name = {name}
timezone = "UTC"  # put the shop's own here, such as "Europe/Berlin"
time_unit = {unit}  # of every bare number below

# Stages, in the order in which batches pass them. The machines of a stage work side by side.
"""
_PRODUCTS = """
# Products. `times` is per piece. Without a `batch_size`, an order runs as one batch.
"""
_TAIL = """
[mqtt]
url = "mqtt://localhost:1883"
"""


def shop_from_table(path: Path, time_unit: str) -> str:
    """A shop file that holds the table's stages, machines and times."""
    times = staged(read_times(path, TableSettings()), path)
    name = re.sub(r"\W+", "-", path.stem).strip("-") or "shop"
    parts = [_HEAD.format(name=_toml(name), unit=_toml(time_unit))]
    for stage, machines in stages_of(times, path).items():
        parts.append(_table("[[stages]]", {"name": stage, "machines": machines}))
    parts.append(_PRODUCTS)
    for product, keys in as_products(times).items():
        parts.append(_table(f"[products.{toml_key(product)}]", keys))
    return "".join([*parts, _TAIL])


def orders_table(orders: list[dict[str, Any]]) -> str:
    text = StringIO()
    columns = ("order", "product", "quantity", "due")
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(orders)
    return text.getvalue()


def _table(header: str, keys: dict[str, Any]) -> str:
    return "".join([f"\n{header}\n", *(f"{key} = {_toml(value)}\n" for key, value in keys.items())])


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{toml_key(key)} = {_toml(inner)}" for key, inner in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, Decimal):
        return f"{value.normalize():f}"
    return json.dumps(value, ensure_ascii=False)
