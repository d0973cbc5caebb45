"""CloudEvents 1.0 in structured mode."""

import json
import re
from base64 import b64decode
from typing import Any

from shopwolf.daemon.messages.events import MODELS

_VERSION = re.compile(r"\.v\d+(\.\d+)*((alpha|beta)\d*)?$", re.IGNORECASE)


def unwrap(message: dict[str, Any]) -> dict[str, Any]:
    """The event inside an envelope, or a plain event as it is. Bad `data` is a `ValueError`.

    The envelope's `id`, `source` and `time` count. Its `type` may have a prefix and a version, as
    in `com.example.order.inserted.v1`; any other gives way to a type in the data or the topic.
    """
    if "specversion" not in message:
        return message
    fields = _data(message) | {
        name: message[name] for name in ("id", "source", "time") if message.get(name) is not None
    }
    ours = ".".join(_VERSION.sub("", str(message.get("type"))).split(".")[-2:])
    return fields | {"type": ours} if ours in MODELS else fields


def _data(envelope: dict[str, Any]) -> dict[str, Any]:
    data = envelope.get("data")
    try:
        if data is None and "data_base64" in envelope:
            data = b64decode(envelope["data_base64"], validate=True)
        if isinstance(data, str | bytes):
            data = json.loads(data)
    except (ValueError, TypeError, RecursionError):
        raise ValueError("data: the envelope does not hold JSON") from None
    if not isinstance(data, dict | None):
        raise ValueError("data: must be a JSON object")
    return data or {}
