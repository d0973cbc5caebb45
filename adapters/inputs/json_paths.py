"""Finds values in another system's JSON."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from shopwolf.config.sources import Conditions
from shopwolf.config.values import is_blank, parse_id, shown

_ABSENT = object()


def pick(
    paths: Mapping[str, str], values: Mapping[str, Mapping[str, object]], message: object
) -> dict[str, Any]:
    """Our fields that the message has, each translated by its table in `values`."""
    found = {ours: _follow(theirs, message) for ours, theirs in paths.items()}
    return {
        ours: _translated(value, values.get(ours, {}))
        for ours, value in found.items()
        if value is not _ABSENT
    }


def match(conditions: Conditions, message: object) -> str | None:
    """The first condition that holds, in words. Case does not count."""
    for path, wanted in conditions.items():
        for name in _spellings(_follow(path, message)):
            if name.casefold() in map(str.casefold, wanted):
                return f"{path} is {shown(name)}"
    return None


def names(value: object) -> list[str]:
    """A value as text. Odoo gives a related record as [id, name], and then both may serve."""
    found = []
    for part in reversed(value) if isinstance(value, list) and len(value) == 2 else [value]:
        with suppress(ValueError):
            found.append(parse_id(part))
    return found


def _spellings(value: object) -> list[str]:
    return [shown(value)] if value is None or isinstance(value, bool) else names(value)


def _translated(value: object, table: Mapping[str, object]) -> object:
    folded = {theirs.casefold(): ours for theirs, ours in table.items()}
    keys = map(str.casefold, _spellings(value) if table else ())
    return next((folded[key] for key in keys if key in folded), value)


def _follow(path: str, value: Any) -> Any:
    """The value at a dotted path, in which a number picks from a list. A key may hold dots."""
    if isinstance(value, dict) and path in value:
        return value[path]
    step, _, rest = path.partition(".")
    if isinstance(value, list) and step.isdecimal() and int(step) < len(value):
        return _follow(rest, value[int(step)]) if rest else value[int(step)]
    if isinstance(value, dict):
        return _follow(rest, value[step]) if step in value else _ABSENT
    return None if is_blank(value) else _ABSENT
