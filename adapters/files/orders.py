"""A file of orders: a table, JSON Lines or JSON. Its content tells which, not its name."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shopwolf.adapters.files.encodings import decode_text
from shopwolf.adapters.files.order_table import read_order_table
from shopwolf.adapters.files.text import as_text, read_bytes
from shopwolf.adapters.inputs.messages import parse_json
from shopwolf.config.errors import InputError
from shopwolf.config.shop import Shop, ShopFile
from shopwolf.daemon.facts.validation import check_event
from shopwolf.daemon.messages.events import Rejection
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.messages.receipts import RefusalError

_INSERTED = "order.inserted"
_LOOKS_LIKE_JSON = re.compile(r'\s*(\[\s*)?\{\s*["}]|\s*\[\s*\]')
_OPENS_A_DOCUMENT = re.compile(r"\s*(\[.*|\{\s*)")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


def read_orders(path: Path, shop: ShopFile, now: int) -> list[dict[str, Any]]:
    """The file's events, or an `InputError` that lists every one the daemon would refuse.

    A row, and an object without a `type`, is an `order.inserted`.
    """
    data = read_bytes(path)
    if path.suffix.lower() in _JSON_SUFFIXES or _LOOKS_LIKE_JSON.match(decode_text(data[:400])):
        return _read_json(as_text(data, path, shop.products), path, shop, now)
    return read_order_table(data, path, shop, lambda order: _fault(order, shop, now))


def _fault(message: object, shop: Shop, now: int) -> str | None:
    event = read_event(message, shop, now, _INSERTED)
    if isinstance(event, Rejection):
        return event.message
    try:
        check_event(event, shop)
    except RefusalError as refusal:
        return str(refusal)
    return None


def _read_json(text: str, path: Path, shop: Shop, now: int) -> list[dict[str, Any]]:
    events, problems = [], []
    for place, value in _json_values(text):
        if fault := str(value) if isinstance(value, RefusalError) else _fault(value, shop, now):
            problems.append(f"{path}, {place}: {fault}")
        else:
            events.append({**value, "type": value.get("type") or _INSERTED})
    if problems or not events:
        raise InputError(*problems or [f"{path}: holds no orders"])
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
