"""From the bytes of a message to events, within the limits. Nothing here raises for bad input."""

import json
import re
from typing import Any

from shopwolf.adapters.files.encodings import decode_text
from shopwolf.adapters.inputs.addresses import field_map_at, topic_of
from shopwolf.adapters.inputs.binary_mode import NO_ATTRIBUTES, Attributes, enveloped
from shopwolf.adapters.inputs.field_maps import read_mapped
from shopwolf.config import limits
from shopwolf.config.shop import ShopFile
from shopwolf.daemon.messages.events import Event
from shopwolf.daemon.messages.fields import event_id, usable_id
from shopwolf.daemon.messages.parsing import read_events, type_for_topic
from shopwolf.daemon.messages.receipts import RefusalError
from shopwolf.daemon.messages.rejection import Rejection

_EARLY_ID = re.compile(r'\s*\{[^{\[]*?"id"\s*:\s*("[^"]*"|\d+)\s*[,}]')
_HEAD_BYTES = 1_000


def decode(
    payload: bytes,
    address: str | None,
    shop: ShopFile,
    received: int | None,
    attributes: Attributes = NO_ATTRIBUTES,
) -> list[Event | Rejection]:
    """A message's events. An empty one, as clearing a retained message sends, has none.

    `address` comes from `addresses`, and `attributes` are those of CloudEvents' binary mode.
    """
    if len(payload) <= limits.MESSAGE_BYTES and not payload.strip():
        if not attributes:
            return []
        payload = b"{}"
    try:
        value = parse_json(payload)
    except RefusalError as refusal:
        own_id = None if field_map_at(address, shop) else _early_id(payload)
        known_id = usable_id(attributes.get("id")) or own_id
        return [Rejection(known_id, None, None, refusal.reason, str(refusal))]
    return interpret(enveloped(value, attributes), address, shop, received)


def interpret(
    value: object, address: str | None, shop: ShopFile, received: int | None
) -> list[Event | Rejection]:
    """The events in parsed JSON, read through the topic's field map if it has one."""
    items = value if isinstance(value, list) else [value]
    if len(items) > limits.EVENTS_PER_MESSAGE:
        why = f"the message holds {len(items)} events, and the limit is {limits.EVENTS_PER_MESSAGE}"
        return [Rejection(None, None, None, "too_large", why)]
    if address and (field_map := field_map_at(address, shop)):
        return [read_mapped(item, field_map, shop, received, topic_of(address)) for item in items]
    return read_events(items, shop, received, type_for_topic(address))


def parse_json(payload: bytes | str, size_limit: int | None = limits.MESSAGE_BYTES) -> Any:
    """Parse JSON, or raise a `RefusalError` if it is too large, too deep or malformed."""
    if size_limit is not None and len(payload) > size_limit:
        why = f"the message has more than {size_limit} bytes, which is the limit"
        raise RefusalError("too_large", why)
    text = payload if isinstance(payload, str) else decode_text(payload, encoding="utf-8")
    try:
        # PLCs and C programs send their strings with the closing NUL.
        value = json.loads(text.lstrip("\ufeff").rstrip("\0"))
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        line = f"line {error.lineno}, " if "\n" in text.strip() else ""
        why = f"not valid JSON: {error.msg.removesuffix(' at')} at {line}column {error.colno}"
        raise RefusalError("malformed", why) from None
    except ValueError:
        raise RefusalError("malformed", "not valid JSON: a number has too many digits") from None
    _check_depth(value)
    return value


def _check_depth(value: object) -> None:
    level = [value]
    for _ in range(limits.NESTING_DEPTH + 1):
        containers = [item for item in level if isinstance(item, dict | list)]
        if not containers:
            return
        level = [
            inner
            for outer in containers
            for inner in (outer.values() if isinstance(outer, dict) else outer)
        ]
    raise _too_deep()


def _too_deep() -> RefusalError:
    why = f"the JSON is nested deeper than the limit of {limits.NESTING_DEPTH} levels"
    return RefusalError("too_deep", why)


def _early_id(payload: bytes) -> str | int | None:
    """The id of a message that cannot be parsed, so that its sender can match the receipt."""
    match = _EARLY_ID.match(decode_text(payload[:_HEAD_BYTES], encoding="utf-8"))
    try:
        return event_id(json.loads(match[1])) if match else None
    except ValueError:
        return None
