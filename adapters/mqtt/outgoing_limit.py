"""Keeps what is published within the broker's size limit.

One packet over that limit ends the connection, again after every reconnect, and nothing behind
it ever leaves.
"""

import json
from bisect import bisect_right
from typing import Any

import structlog

log = structlog.get_logger()

STRIKES = 3
SURELY_FITS = 1024


def shorten(payload: bytes, room: int, *, keep_first_operations: bool) -> bytes | None:
    """The document without its lists and marked `truncated`, or None if that is still too long."""
    whole = json.loads(payload)
    short = _without_lists(whole) | {"truncated": True}
    if keep_first_operations:
        operations = whole["operations"]

        def size(count: int) -> int:
            return len(_encode(short | {"operations": operations[:count]}))

        fitting = bisect_right(range(1, len(operations) + 1), room, key=size)
        short["operations"] = operations[:fitting]
    shortened = _encode(short)
    return shortened if len(shortened) <= room else None


def _without_lists(document: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _without_lists(value) if isinstance(value, dict) else value
        for key, value in document.items()
        if not isinstance(value, list)
    }


def _encode(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


class PayloadLimit:
    """The setting, lowered when a broker that announces no limit keeps hanging up on a size."""

    def __init__(self, setting: int) -> None:
        self.size = setting
        self._suspects: list[int] = []

    def note_confirmed(self, size: int) -> None:
        self._suspects = [suspect for suspect in self._suspects if suspect > size]

    def note_lost(self, size: int) -> None:
        """The connection ended while a payload of this size was the largest unconfirmed."""
        if size > SURELY_FITS:
            self._suspects.append(size)
        if len(self._suspects) >= STRIKES:
            size, self._suspects = min(self._suspects), []
            self.size = max(size * 3 // 4, SURELY_FITS)
            log.error(
                "the broker hangs up on large messages; set mqtt.max_payload to its limit",
                refused_bytes=size,
                max_payload_now=self.size,
            )
