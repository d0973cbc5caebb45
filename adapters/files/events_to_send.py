"""What `shopwolf send` is given, as events that are safe to repeat."""

import json
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path
from time import time
from typing import Any
from uuid import uuid4

from shopwolf.adapters.files.orders import read_orders
from shopwolf.adapters.files.orders.checks import INSERTED
from shopwolf.adapters.files.tables.source import Choices
from shopwolf.adapters.inputs.messages import parse_json
from shopwolf.config.errors import InputError
from shopwolf.config.shop import ShopFile
from shopwolf.config.values import is_blank, nearest, shown
from shopwolf.daemon.messages.events import MODELS, field_names
from shopwolf.daemon.messages.fields import event_id
from shopwolf.daemon.messages.receipts import RefusalError


def events_to_send(
    words: Sequence[str], shop: ShopFile | None, choices: Choices | None = None
) -> list[dict[str, Any]]:
    """The events in `TYPE field=value ...`, in JSON or in files, each with an id."""
    if not words:
        raise InputError("nothing to send: give a type with field=value pairs, JSON or a file")
    if words[0] in MODELS or any("=" in word and not _is_json(word) for word in words[1:]):
        events = [_from_pairs(words[0], words[1:])]
    else:
        events = [event for word in words for event in _from_word(word, shop, choices)]
    return [_identified(event) for event in events]


def _is_json(word: str) -> bool:
    return word.lstrip().startswith(("{", "["))


def _from_pairs(kind: str, pairs: Sequence[str]) -> dict[str, Any]:
    """Values stay text, so that leading zeros survive. A typing slip must not drop a field."""
    if kind not in MODELS:
        raise InputError(f"{shown(kind)} is no event type{nearest(kind, MODELS)}")
    known = set(field_names(MODELS[kind])) - {"type"}
    event: dict[str, Any] = {"type": kind}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{shown(pair)} is not like field=value")
        if name not in known:
            raise InputError(f"{kind} has no field {shown(name)}{nearest(name, known)}")
        event[name] = _value(name, value)
    return event


def _value(name: str, text: str) -> Any:
    if name == "batches":
        return text.split(",")
    try:
        return parse_json(text) if name == "route" else text
    except RefusalError as refusal:
        raise InputError(f"{name}: {refusal}") from None


def _from_word(word: str, shop: ShopFile | None, choices: Choices | None) -> list[dict[str, Any]]:
    if _is_json(word):
        return _from_json(word)
    if word != "-" and not Path(word).exists():
        raise InputError(f"{word}: no such file or event type{nearest(word, MODELS)}")
    if shop is None:
        raise InputError(f"{word}: a file is checked against the shop; name the shop file first")
    return read_orders(Path(word), shop, int(time()), choices)


def _from_json(text: str) -> list[dict[str, Any]]:
    try:
        value = parse_json(text)
    except RefusalError as refusal:
        raise InputError(f"the event: {refusal}") from None
    events = value if isinstance(value, list) else [value]
    if not events or not all(isinstance(event, dict) for event in events):
        raise InputError("the event: must be a JSON object, or an array of them")
    return [event | {"type": event.get("type") or INSERTED} for event in events]


def _identified(event: dict[str, Any]) -> dict[str, Any]:
    """Put an id first, where even the receipt for an oversize message finds it."""
    try:
        identity = _new_id(event) if is_blank(event.get("id")) else event_id(event["id"])
    except ValueError as error:
        raise InputError(f"id: {error}") from None
    return {"id": identity} | event | {"id": identity}


def _new_id(event: dict[str, Any]) -> str:
    """What can happen only once is named by its content, so a second run finds duplicates.

    Anything else, such as a request for a plan, is meant anew each time.
    """
    if event["type"] == INSERTED or not is_blank(event.get("time")):
        return f"send-{sha256(json.dumps(event, sort_keys=True).encode()).hexdigest()[:20]}"
    return f"send-{uuid4().hex[:20]}"
