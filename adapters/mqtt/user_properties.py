"""CloudEvents' attributes among the MQTT 5 properties of a message.

Only these reach paho, and percent-encoded: properties have no bound of their own, and one that
paho cannot parse would end every connection that delivers it.
"""

from collections.abc import Iterator
from io import BytesIO
from urllib.parse import quote, unquote

from paho.mqtt.client import MQTTMessage

from shopwolf.adapters.inputs.binary_mode import ATTRIBUTE_NAMES, Attributes, from_user_properties

SEARCHED_BYTES = 1 << 16
VALUE_BYTES = 2_048
_USER_PROPERTY = b"\x26"
_SUBSCRIPTION_ID = b"\x0b"
_FIXED_SIZES = {b"\x01": 1, b"\x02": 4, b"\x23": 2}


def only_attributes(properties: bytes) -> bytes:
    """The part of a message's properties, as they are on the wire, that paho gets."""
    kept = {name: value for name, value in _pairs(BytesIO(properties)) if name in ATTRIBUTE_NAMES}
    return b"".join(
        _USER_PROPERTY + _sized(name) + _sized(quote(value[:VALUE_BYTES]))
        for name, value in kept.items()
    )


def attributes_of(message: MQTTMessage) -> Attributes:
    pairs = getattr(message.properties, "UserProperty", ())
    return from_user_properties((name, unquote(value)) for name, value in pairs)


def _pairs(stream: BytesIO) -> Iterator[tuple[str, bytes]]:
    while kind := stream.read(1):
        if kind in _FIXED_SIZES:
            stream.read(_FIXED_SIZES[kind])
        elif kind == _SUBSCRIPTION_ID:
            while stream.read(1) >= b"\x80":
                pass
        else:
            first = _read_sized(stream)
            second = _read_sized(stream) if kind == _USER_PROPERTY else None
            if first and second is not None:
                yield first.decode(errors="replace"), second


def _read_sized(stream: BytesIO) -> bytes | None:
    """Text or bytes behind their length, or None if they are cut off."""
    head = stream.read(2)
    data = stream.read(size := int.from_bytes(head))
    return data if (len(head), len(data)) == (2, size) else None


def _sized(text: str) -> bytes:
    return len(text).to_bytes(2) + text.encode()
