"""Where a key stands in a TOML text. `tomllib` keeps no positions, so it is asked line by line."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from typing import Any

Key = tuple[str | int, ...]

_BARE = re.compile(r"[A-Za-z0-9_-]+")


def toml_key(name: str) -> str:
    """A name as a key, in quotes if it needs them."""
    return name if _BARE.fullmatch(name) else json.dumps(name, ensure_ascii=False)


def spell(key: Key) -> str:
    """A key as in `stages[2].machines`, counting from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{toml_key(part)}" for part in key)
    return "".join(parts).removeprefix(".")


def key_lines(text: str) -> dict[Key, int]:
    """The line on which each table, key and list item of a valid text first appears."""
    lines: dict[Key, int] = {}
    entries: Counter[Key] = Counter()
    table: Key = ()
    statement = ""
    for number, line in enumerate(text.split("\n"), 1):
        statement += f"{line}\n"
        whole = _parsed(statement)
        if whole and statement.lstrip().startswith("["):
            table = _enter(whole, entries)
            keys = [table[:length] for length in range(1, len(table) + 1)]
        else:
            keys = list(_keys(whole or _parsed(f"{statement}]") or {}, table))
        for key in keys:
            lines.setdefault(key, number)
        if whole is not None:
            statement = ""
    return lines


def line_of(key: Key, lines: dict[Key, int]) -> int | None:
    """The line of a key or, for one that is missing, of the table that should hold it."""
    parents = (key[:length] for length in range(len(key), 0, -1))
    return next((lines[parent] for parent in parents if parent in lines), None)


def _parsed(statement: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(statement)
    except tomllib.TOMLDecodeError:
        return None


def _enter(header: Any, entries: Counter[Key]) -> Key:
    """The table that a header opens. `entries` counts the tables of each array so far."""
    table: Key = ()
    while header and isinstance(header, dict):
        ((name, header),) = header.items()
        table = (*table, name)
        entries[table] += isinstance(header, list)
        if entries[table]:
            table = (*table, entries[table] - 1)
    return table


def _keys(value: object, parent: Key) -> Iterator[Key]:
    if isinstance(value, dict | list):
        for part, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*parent, part)
            yield from _keys(inner, (*parent, part))
