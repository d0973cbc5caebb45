"""Events in a file of JSON Lines, or in one JSON array."""

import re
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from shopwolf.adapters.files.encodings import decode_text
from shopwolf.adapters.files.orders.checks import INSERTED, fault_of
from shopwolf.adapters.files.tables.source import Source
from shopwolf.adapters.files.text import as_text
from shopwolf.adapters.inputs.messages import parse_json
from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.receipts import RefusalError

_LOOKS_LIKE_JSON = re.compile(r'\s*(\[\s*)?\{\s*["}]|\s*\[\s*\]')
_OPENS_A_DOCUMENT = re.compile(r"\s*(\[.*|\{\s*)")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


def is_json(source: Source) -> bool:
    by_name = PurePath(source.name).suffix.lower() in _JSON_SUFFIXES
    return by_name or bool(_LOOKS_LIKE_JSON.match(decode_text(source.data[:400])))


def read_json(source: Source, shop: Shop, now: int) -> list[dict[str, Any]]:
    """An object without a `type` is an `order.inserted`."""
    events, problems = [], []
    for place, value in _json_values(as_text(source.data, source.name, shop.products)):
        if fault := str(value) if isinstance(value, RefusalError) else fault_of(value, shop, now):
            problems.append(f"{source.name}, {place}: {fault}")
        else:
            events.append({**value, "type": value.get("type") or INSERTED})
    if problems or not events:
        raise InputError(*problems or [f"{source.name}: holds no orders"])
    return events


def _json_values(text: str) -> Iterator[tuple[str, Any]]:
    """Each object with its place. Where the text is not JSON, the refusal stands in for it."""
    lines = [(f"line {n}", line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    values = [(place, _parsed(line)) for place, line in lines]
    if len(lines) > 1 and isinstance(values[0][1], RefusalError):
        whole = _parsed(text)
        if not isinstance(whole, RefusalError) or _OPENS_A_DOCUMENT.fullmatch(lines[0][1]):
            values = [("the document", whole)]
    for place, value in values:
        if isinstance(value, list):
            yield from ((f"item {n} of {place}", item) for n, item in enumerate(value, 1))
        else:
            yield place, value


def _parsed(text: str) -> Any:
    try:
        return parse_json(text, None)
    except RefusalError as refusal:
        return refusal
