"""JSON as the journal stores it and the bus sends it."""

import json
import zlib
from typing import Any

from pydantic_core import PydanticSerializationError, to_json


def encode(value: object) -> bytes:
    """Compact UTF-8 JSON. Half a surrogate pair, which JSON input can hold, stays an escape."""
    try:
        return to_json(value)
    except PydanticSerializationError:
        return json.dumps(value, separators=(",", ":")).encode()


def pack(encoded: bytes) -> bytes:
    """Shrink a large value. zlib's checksum also shows damage that SQLite cannot see."""
    return zlib.compress(encoded, 1)


def unpack(packed: bytes) -> Any:
    return json.loads(zlib.decompress(packed))
