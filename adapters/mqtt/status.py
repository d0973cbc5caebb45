"""The retained `status` message, which is also the will."""

import json
from importlib.metadata import version

from typing_extensions import TypedDict

from shopwolf.adapters.engine.engine import Engine
from shopwolf.config.times import format_time

VERSION = version("shopwolf")


class StatusDocument(TypedDict):
    """Online means subscribed, with the kernels ready."""

    online: bool
    time: str
    version: str
    revision: int


def status_payload(engine: Engine, *, online: bool) -> bytes:
    state = engine.snapshot().state
    time = format_time(engine.now(), state.shop.zone)
    document = StatusDocument(online=online, time=time, version=VERSION, revision=state.revision)
    return json.dumps(document).encode()
