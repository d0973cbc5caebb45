"""The shop file on disk, with its table of times, the environment and the flags."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from shopwolf.adapters.files.overrides import override
from shopwolf.adapters.files.routings import read_routings
from shopwolf.adapters.files.routings.products import overridden, with_units
from shopwolf.adapters.files.tables.source import Source, log_warning
from shopwolf.adapters.files.text import read_bytes, read_text
from shopwolf.config.errors import InputError
from shopwolf.config.fields import bare_unit
from shopwolf.config.parse import build_shop, parse_toml
from shopwolf.config.references import stage_machines, tables
from shopwolf.config.shop import UNIT_SECONDS, ShopFile
from shopwolf.config.tables import TableSettings
from shopwolf.config.times import MINUTE
from shopwolf.config.values import nearest, trim

_DATA_ENDINGS = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".json", ".jsonl")


def load_shop(path: Path, overrides: Mapping[str, Any] | None = None) -> ShopFile:
    """Read a shop file. `overrides` is nested like the file, and None in it means "not given"."""
    text, data = _read_toml(path)
    field_maps = [table for _, table in tables(data, "field_maps")]
    for table in (data, data.get("mqtt"), data.get("http"), *field_maps):
        if isinstance(table, dict):
            _anchor_paths(table, path.parent)
    origins = override(data, overrides or {})
    problems: tuple[str, ...] = ()
    try:
        _add_times(data)
    except InputError as error:
        problems = error.problems
        # Whatever is said of products now would only be an echo of the table's faults.
        data["products"] = {}
    try:
        shop = build_shop(data, text, str(path), origins)
    except InputError as error:
        raise InputError(*error.problems, *problems) from None
    if problems:
        raise InputError(*problems)
    return shop


def _read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    try:
        text = read_text(path)
        return text, parse_toml(text, str(path))
    except InputError as error:
        if path.suffix.lower() in _DATA_ENDINGS:
            raise InputError(f"{path}: is not a shop file; name the .toml file first") from error
        raise


def _anchor_paths(table: dict[str, Any], folder: Path) -> None:
    """A file that the shop file names is found from there, wherever the command runs."""
    for key, value in table.items():
        if key.endswith("_file") and isinstance(value, str) and value and "\0" not in value:
            table[key] = str(folder / value)


def _add_times(data: dict[str, Any]) -> None:
    """Add the products of `times_file`. What the shop file says of one of them wins."""
    stages, path = stage_machines(data), data.get("times_file")
    if path is None and isinstance(data.get("tables"), dict) and data["tables"].get("stages"):
        log_warning("tables.stages: is not used, as it adds to a times_file and there is none")
    if not (stages and isinstance(path, str) and isinstance(data.get("products", {}), dict)):
        return
    unit = UNIT_SECONDS.get(str(data.get("time_unit")), MINUTE)
    written = [trim(name) for name, _ in tables(data, "products")]
    settings = _table_settings(data, unit)
    source = Source(read_bytes(Path(path)), path, settings)
    for stage in settings.stages.keys() - stages.keys():
        raise InputError(f"tables.stages: there is no stage {stage!r}{nearest(stage, stages)}")
    products = with_units(read_routings(source, unit, stages, written).products)
    for name, own in data.get("products", {}).items():
        listed = products.pop(trim(name), {})
        products[name] = (
            overridden(listed, own, stages) if listed and isinstance(own, dict) else own
        )
    data["products"] = products


def _table_settings(data: dict[str, Any], unit: int) -> TableSettings:
    token = bare_unit.set(unit)
    try:
        return TableSettings.model_validate(data.get("tables", {}))
    except ValidationError:  # reported with the rest of the file
        return TableSettings()
    finally:
        bare_unit.reset(token)
