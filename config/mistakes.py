"""Pydantic's findings on a shop file, in the words of someone who writes TOML."""

from collections.abc import Iterator
from types import UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from shopwolf.config.shop import ShopFile
from shopwolf.config.toml_lines import Key, spell
from shopwolf.config.values import nearest, shown

_SECRET_KEYS = ("password", "token", "url")
_EXPECTED = {
    "dict_type": "a table",
    "model_type": "a table",
    "tuple_type": "a list",
    "frozen_set_type": "a list",
    "string_type": "text in quotes",
    "path_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
}


class Mistake(NamedTuple):
    key: Key
    cause: str


def field_mistakes(error: ValidationError, model: type[BaseModel] = ShopFile) -> Iterator[Mistake]:
    findings = error.errors(include_url=False)
    for finding in findings:
        key = tuple(part for part in finding["loc"] if part != "[key]")
        # A list whose only item is wrong is also reported as empty.
        if finding["type"] != "too_short" or not finding["input"]:
            yield Mistake(key, _cause(finding, key, model))


def _cause(finding: ErrorDetails, key: Key, model: type[BaseModel]) -> str:
    kind, value = finding["type"], finding["input"]
    if kind == "extra_forbidden":
        return f"unknown key{_hint(key, model)}"
    if kind == "missing":
        return "is required"
    if kind == "too_short":
        return "is empty"
    if kind == "value_error":
        return finding["msg"].removeprefix("Value error, ")
    holds_tables = model is ShopFile and (len(key) == 1 or key[-1] == "route")
    if kind == "tuple_type" and isinstance(value, dict) and holds_tables:
        return f"must be a list of tables, each under [[{spell(key)}]]"
    rule = finding["msg"].replace("Input should", "must")
    if kind in _EXPECTED:
        rule = f"must be {_EXPECTED[kind]}"
    return rule if key[-1] in _SECRET_KEYS else f"{rule}, not {shown(value)}"


def _hint(key: Key, model: type[BaseModel]) -> str:
    """Where an unknown key belongs, else the nearest known one, else all of them."""
    name, known = str(key[-1]), _fields(_type_at(key[:-1], model))
    homes = {
        inner: f"under [{table}]"
        for table, kind in _fields(ShopFile).items()
        for inner in _fields(kind)
    }
    homes |= dict.fromkeys(ShopFile.model_fields, "at the top, above the first table")
    hint = nearest(name, known)
    if name in homes and model is ShopFile:
        return f"{hint or '.'} A key of this name belongs {homes[name]}"
    return hint or f"; known here: {', '.join(known)}"


def _type_at(key: Key, kind: Any) -> Any:
    for part in key:
        if get_origin(kind) in (Union, UnionType):
            kind = get_args(kind)[0]
        if fields := _fields(kind):
            kind = fields.get(str(part))
        elif arguments := get_args(kind):
            kind = arguments[get_origin(kind) is dict]
    return kind


def _fields(kind: Any) -> dict[str, Any]:
    if get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel):
        return {field.alias or name: field.annotation for name, field in kind.model_fields.items()}
    return {}
