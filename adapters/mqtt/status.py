"""The retained `status` message, which is also the will."""

import json
import re
from importlib.metadata import version
from typing import Any, NotRequired

from typing_extensions import TypedDict

from shopwolf.adapters.engine.engine import Engine
from shopwolf.config.times import format_time

VERSION = version("shopwolf")


class StatusDocument(TypedDict):
    """Online means subscribed, with the kernels ready. `instance` is new at each start."""

    online: bool
    time: str
    version: str
    revision: int
    instance: NotRequired[str]


def status_payload(engine: Engine, instance: str, *, online: bool) -> bytes:
    state = engine.snapshot().state
    time = format_time(engine.now(), state.shop.zone)
    document = StatusDocument(
        online=online, time=time, version=VERSION, revision=state.revision, instance=instance
    )
    return json.dumps(document).encode()


def read_document(payload: bytes) -> dict[str, Any]:
    """A status from the bus. Whatever else the topic holds reads as an empty one."""
    try:
        document = json.loads(payload)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}


def revision_in(payload: bytes) -> int:
    """Of a status or a plan, even one that was cut on its way in; 0 if it names none."""
    found = re.search(rb'"revision": ?(\d{1,15})\b', payload)
    return int(found[1]) if found else 0
