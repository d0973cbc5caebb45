"""Reading tables that have not been validated. Whatever is malformed is passed over."""

from collections.abc import Collection, Iterator
from typing import Any

from shopwolf.config.mistakes import Mistake
from shopwolf.config.times import parse_seconds
from shopwolf.config.toml_lines import Key
from shopwolf.config.values import nearest, parse_id

Data = dict[str, Any]


def items(value: object) -> list[tuple[Any, Any]]:
    """A table's entries by name, or a list's by position."""
    if isinstance(value, dict):
        return list(value.items())
    return list(enumerate(value)) if isinstance(value, list | tuple) else []


def name_in(value: object) -> str | None:
    try:
        return parse_id(value)
    except ValueError:
        return None


def is_zero(time: object) -> bool:
    try:
        return not parse_seconds(time, 1)
    except ValueError:
        return False


def unknown(key: Key, value: object, what: str, known: Collection[str]) -> Iterator[Mistake]:
    if (name := name_in(value)) and name not in known:
        yield Mistake(key, f"there is no {what} {name!r}{nearest(name, known)}")


def repeats(named: list[tuple[Key, str | None]], cause: str) -> Iterator[Mistake]:
    seen = set()
    for key, name in named:
        if name and name in seen:
            yield Mistake(key, f"{name!r} {cause}")
        seen.add(name)
