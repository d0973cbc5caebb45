"""The order system of the soak: what it sends, and how it repeats."""

import json
from collections import deque
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count
from random import Random
from time import monotonic
from typing import Any

from tests.support.listener import Listener

OPEN_ORDERS = 40
REPEAT_SECONDS = 1.0
WINDOW = 200

Event = dict[str, Any]


def order_events() -> Iterator[Event]:
    """A steady order book without end. Each order is inserted, changed and then cancelled.

    None is released before the run is over, so every one of these events can be applied.
    """
    draw, release = Random(1), f"{datetime.now(UTC).year + 2}-01-01"
    for number in count():
        fields = {"product": draw.choice("AB"), "quantity": 1, "release": release}
        yield {"id": f"i{number}", "type": "order.inserted", "order": f"O{number}", **fields}
        if (old := number - OPEN_ORDERS // 2) >= 0:
            yield {"id": f"q{old}", "type": "order.changed", "order": f"O{old}", "quantity": 2}
        if (old := number - OPEN_ORDERS) >= 0:
            yield {"id": f"c{old}", "type": "order.cancelled", "order": f"O{old}"}


class Repeater:
    """Repeats whatever has no receipt. An order's next event waits for the receipt of its last."""

    def __init__(self, erp: Listener) -> None:
        self.unsent: deque[Event] = deque()
        self.repeats = 0
        self._erp = erp
        self._open: dict[str, tuple[Event, float]] = {}
        self._heard = 0

    def work(self) -> bool:
        """Read receipts, repeat and send. Returns whether all is answered."""
        receipts = self._erp.raw("receipts")[self._heard :]
        self._heard += len(receipts)
        for receipt in (json.loads(payload) for _, payload in receipts):
            if receipt["status"] == "rejected":
                raise SystemExit(f"a sound event was rejected: {receipt}")
            self._open.pop(receipt["id"], None)
        if self._erp.subscribed.is_set():
            self._repeat()
            self._admit()
        return not self.unsent and not self._open

    def _repeat(self) -> None:
        for event, sent in list(self._open.values()):
            if monotonic() > sent + REPEAT_SECONDS:
                self.repeats += 1
                self._publish(event)

    def _admit(self) -> None:
        busy = {event["order"] for event, _ in self._open.values()}
        while self.unsent and len(self._open) < WINDOW and self.unsent[0]["order"] not in busy:
            busy.add(self.unsent[0]["order"])
            self._publish(self.unsent.popleft())

    def _publish(self, event: Event) -> None:
        self._open[event["id"]] = event, monotonic()
        self._erp.publish("orders/soak", event, confirm=False)
