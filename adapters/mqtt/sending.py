"""A sender that does its half of the promise: it repeats each event until it has a receipt."""

import json
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from time import monotonic, sleep
from typing import Any, cast
from uuid import uuid4

from shopwolf.adapters.mqtt.client import Session
from shopwolf.adapters.mqtt.connection import TOO_LARGE, Connection, connect
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import FORBIDDEN, BusError
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.daemon.messages.documents import Receipt

WINDOW = 100
RECONNECT_SECONDS = 0.5
_RETRACTION = "event.retracted"

EventFields = Mapping[str, Any]


class ForbiddenError(Exception):
    """The broker will not carry this, however often it is asked."""


class Sender:
    """Gives up once `patience` seconds have passed without a receipt."""

    def __init__(
        self, endpoint: Endpoint, topics: Topics, patience: float = 30, repeat_after: float = 3
    ) -> None:
        self.broker_url = endpoint.url
        self._endpoint = endpoint
        self._topics = topics
        self._patience = patience
        self._repeat_after = repeat_after
        self._unsent: deque[EventFields] = deque()
        self._open: dict[str, EventFields] = {}
        self._subjects: set[str] = set()
        self._accepted: set[str] = set()
        self._last_receipt = monotonic()
        self._has_connected = False

    @property
    def unanswered(self) -> list[EventFields]:
        return [*self._open.values(), *self._unsent]

    def send(self, events: Iterable[EventFields]) -> Iterator[Receipt]:
        """Yield a receipt for each event, and any second one that comes before the end.

        Every event needs an `id`. Raises `BusError` on giving up, or if the first connection
        fails, which is rather a wrong setting than an outage.
        """
        self._unsent.extend(events)
        self._last_receipt = monotonic()
        while self._unsent or self._open:
            try:
                with connect(self._endpoint, Session(f"send{uuid4().hex[:19]}")) as connection:
                    self._has_connected = True
                    yield from self._exchange(connection)
            except ForbiddenError as error:
                raise BusError(str(error)) from error
            except BusError:
                if not self._has_connected or self._is_out_of_patience():
                    raise
                sleep(RECONNECT_SECONDS)

    def _exchange(self, connection: Connection) -> Iterator[Receipt]:
        receipts = self._topics.named("receipts")
        if (grant := connection.subscribe(receipts)).is_failure:
            raise ForbiddenError(f"the broker refused the subscription to {receipts}: {grant}")
        repeated = -float("inf")
        while self._unsent or self._open:
            if self._is_out_of_patience():
                raise BusError(f"no receipt came on {receipts} for {self._patience:g} s")
            if repeated < 0 or monotonic() > max(repeated, self._last_receipt) + self._repeat_after:
                repeated = monotonic()
                self._publish(connection, self._open.values())
            self._publish(connection, self._admit())
            connection.poll(0.1)
            yield from self._collect(connection)

    def _admit(self) -> Iterator[EventFields]:
        """Events on one order go one at a time, so that a repeat cannot overtake a later one.

        A retraction may concern any order, so it goes alone.
        """
        while self._unsent and len(self._open) < WINDOW and _RETRACTION not in self._subjects:
            event = self._unsent[0]
            key, subject = str(event["id"]), _subject(event)
            if key in self._open or subject in self._subjects:
                return
            if subject == _RETRACTION and self._open:
                return
            self._open[key] = self._unsent.popleft()
            self._subjects.add(subject)
            yield event

    def _publish(self, connection: Connection, events: Iterable[EventFields]) -> None:
        for event in events:
            topic, payload = (
                self._topics.for_event(str(event.get("type"))),
                json.dumps(event).encode(),
            )
            if len(payload) > connection.room(topic):
                raise ForbiddenError(f"event {event['id']} is larger than the broker allows")
            connection.publish(topic, payload)

    def _collect(self, connection: Connection) -> Iterator[Receipt]:
        while connection.confirmations:
            refusal = connection.confirmations.popleft().refusal
            if refusal == FORBIDDEN:
                raise ForbiddenError(f"the broker forbids publishing events here: {refusal}")
            if refusal == TOO_LARGE:
                raise ForbiddenError("an event is larger than the broker allows")
        for receipt in read_receipts(connection):
            key = str(receipt["id"])
            if key in self._open:
                self._subjects.remove(_subject(self._open.pop(key)))
                self._last_receipt = monotonic()
            elif key not in self._accepted or receipt["status"] != "rejected":
                continue
            if receipt["status"] == "rejected":
                self._accepted.discard(key)
            else:
                self._accepted.add(key)
            yield receipt

    def _is_out_of_patience(self) -> bool:
        return monotonic() > self._last_receipt + self._patience


def read_receipts(connection: Connection) -> Iterator[Receipt]:
    """Ack what was delivered, and yield those messages that are receipts with a usable id."""
    while connection.deliveries:
        delivery = connection.deliveries.popleft()
        connection.ack(delivery)
        try:
            receipt = json.loads(delivery.payload)
            is_receipt = receipt["id"] is not None and "status" in receipt
        except (ValueError, TypeError, KeyError, RecursionError):
            continue
        if is_receipt:
            yield cast(Receipt, receipt)


def _subject(event: EventFields) -> str:
    if event.get("type") == _RETRACTION:
        return _RETRACTION
    return str(event.get("order") or event.get("machine") or event["id"])
