"""Keeps what is published within the broker's size limit."""

import json
from bisect import bisect_right
from typing import Any


def shorten(payload: bytes, room: int, *, keep_first_operations: bool) -> bytes | None:
    """The document marked `truncated`, with the lists that fit, or None if nothing does."""
    whole = json.loads(payload)
    short = _without_lists(whole) | {"truncated": True}
    if keep_first_operations:
        operations = whole["operations"]

        def size(count: int) -> int:
            return len(_encode(short | {"operations": operations[:count]}))

        fitting = bisect_right(range(1, len(operations) + 1), room, key=size)
        forms = [short | {"operations": operations[:fitting]}]
    elif "orders" in whole:
        rest = {key: value for key, value in whole.items() if key != "operations"}
        forms = [short | rest, short | {"orders": whole["orders"]}, short]
    else:
        forms = [short]
    return next((encoded for encoded in map(_encode, forms) if len(encoded) <= room), None)


def split(payload: bytes, room: int) -> list[bytes]:
    """An array as several that fit, or none if a single entry is too long."""
    if len(payload) <= room:
        return [payload]
    entries = json.loads(payload)
    if len(entries) < 2:
        return []
    middle = len(entries) // 2
    first, second = (split(_encode(half), room) for half in (entries[:middle], entries[middle:]))
    return first + second if first and second else []


def _without_lists(document: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _without_lists(value) if isinstance(value, dict) else value
        for key, value in document.items()
        if not isinstance(value, list)
    }


def _encode(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()
