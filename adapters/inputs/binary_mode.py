"""CloudEvents 1.0 in binary mode, whose attributes travel beside the payload."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from urllib.parse import unquote

Attributes = Mapping[str, str]

NO_ATTRIBUTES: Attributes = MappingProxyType({})
ATTRIBUTE_NAMES = ("specversion", "id", "source", "type", "time")


def from_user_properties(properties: Iterable[tuple[str, str]]) -> Attributes:
    """The attributes among MQTT 5 user properties. Without `specversion` it is no CloudEvent."""
    found = {name: value for name, value in properties if name in ATTRIBUTE_NAMES}
    return found if "specversion" in found else NO_ATTRIBUTES


def from_headers(headers: Iterable[tuple[str, str]]) -> Attributes:
    """The attributes among HTTP headers, whose values are percent-encoded."""
    return from_user_properties(
        (name[3:].lower(), unquote(value)) for name, value in headers if name[:3].lower() == "ce-"
    )


def enveloped(value: object, attributes: Attributes) -> object:
    """A payload as structured mode would have it. In an array, the ids are ID/1, ID/2 and so on."""
    if not attributes:
        return value
    if not isinstance(value, list):
        return _envelope(value, attributes)
    return [
        _envelope(item, _for_item(item, number, attributes)) for number, item in enumerate(value, 1)
    ]


def _for_item(item: object, number: int, attributes: Attributes) -> Attributes:
    """What an event in an array says of itself counts."""
    numbered = {"id": f"{attributes['id']}/{number}"} if "id" in attributes else {}
    own = item if isinstance(item, dict) else {}
    return {name: text for name, text in {**attributes, **numbered}.items() if name not in own}


def _envelope(value: object, attributes: Attributes) -> object:
    is_plain = isinstance(value, dict) and "specversion" not in value
    return {**attributes, "data": value} if is_plain else value
