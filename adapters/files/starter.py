"""The text of starter files: a table of orders, and a shop file for a plant's routing table."""

import csv
import json
import re
from decimal import Decimal
from io import StringIO
from pathlib import Path
from typing import Any

from shopwolf.adapters.files.routings import read_routings
from shopwolf.adapters.files.routings.products import with_units
from shopwolf.adapters.files.tables.source import Choices, Source
from shopwolf.adapters.files.text import read_bytes
from shopwolf.config.shop import UNIT_SECONDS
from shopwolf.config.toml_lines import toml_key

_HEAD = """\
name = {name}
timezone = "UTC"  # put the shop's own here, such as "Europe/Berlin"
time_unit = {unit}  # of every bare number below

# Machines run round the clock. For shifts, take the # from these lines and put in your own.
# calendar = "days"
# calendars.days.shifts = [{{ days = "mon-fri", from = "06:00", to = "22:00" }}]

# Stages, in the order in which batches pass them. The machines of a stage work side by side.
"""
_RESOURCES = """
# Tools and crews. Say how many there are of each.
"""
_PRODUCTS = """
# Products. `time` and `times` are per piece. Without a `batch_size`, an order runs as one batch.
"""
_TAIL = """
[mqtt]
url = "mqtt://localhost:1883"
"""
_SHORT_NUMBER = Decimal("0.000001")


def shop_from_table(path: Path, time_unit: str, choices: Choices | None = None) -> str:
    """A shop file that holds the table's stages, machines and routes."""
    unit = UNIT_SECONDS[time_unit]
    source = Source(read_bytes(path), str(path), choices=choices or Choices())
    stages, products = read_routings(source, unit)
    name = re.sub(r"\W+", "-", path.stem).strip("-") or "shop"
    parts = [_HEAD.format(name=_toml(name, unit), unit=_toml(time_unit, unit))]
    for stage, machines in stages.items():
        parts.append(_table("[[stages]]", {"name": stage, "machines": machines}, unit))
    steps = [step for product in products.values() for step in product.get("route", ())]
    used = (name for step in steps for key in ("uses", "setup_uses") for name in step.get(key, ()))
    if resources := dict.fromkeys(used):
        parts.append(_RESOURCES)
        parts += (
            _table(f"[resources.{toml_key(one)}]", {"capacity": 1}, unit) for one in resources
        )
    parts.append(_PRODUCTS)
    for product, keys in products.items():
        parts.append(_table(f"[products.{toml_key(product)}]", keys, unit))
    return "".join([*parts, _TAIL])


def orders_table(orders: list[dict[str, Any]]) -> str:
    text = StringIO()
    more = (key for order in orders for key in order if key != "type")
    columns = list(dict.fromkeys(("order", "product", "quantity", "due", *more)))
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(orders)
    return text.getvalue()


def _table(header: str, keys: dict[str, Any], unit: int) -> str:
    lines = (f"{key} = {_toml(value, unit)}\n" for key, value in keys.items())
    return "".join([f"\n{header}\n", *lines])


def _toml(value: object, unit: int) -> str:
    """A duration is a bare number in `unit` seconds, if that is exact and short."""
    if isinstance(value, dict):
        pairs = (f"{toml_key(key)} = {_toml(inner, unit)}" for key, inner in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list) and isinstance(value[0], dict):
        return "".join(["[\n", *(f"    {_toml(step, unit)},\n" for step in value), "]"])
    if (
        isinstance(value, Decimal)
        and (bare := (value / unit).quantize(_SHORT_NUMBER)) * unit == value
    ):
        return f"{bare.normalize():f}"
    return json.dumps(with_units(value), ensure_ascii=False)
