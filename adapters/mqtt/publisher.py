"""Sends the journal's outbox over one connection."""

from typing import NamedTuple

import structlog
from paho.mqtt.reasoncodes import ReasonCode

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.journal.outbox import Message
from shopwolf.adapters.monitoring.logs import Once
from shopwolf.adapters.mqtt.connection import Connection
from shopwolf.adapters.mqtt.faults import BusError
from shopwolf.adapters.mqtt.outgoing_limit import PayloadLimit, shorten
from shopwolf.adapters.mqtt.status import status_payload
from shopwolf.adapters.mqtt.topics import Topics

log = structlog.get_logger()

IN_FLIGHT = 10
RETAINED_KINDS = ("plan", "queue")
FINAL_REFUSALS = ("Not authorized", "Topic name invalid", "Payload format invalid")


class InFlight(NamedTuple):
    outbox_id: int | None
    topic: str
    size: int


class Publisher:
    """A message leaves the outbox only once the broker has answered it."""

    def __init__(
        self, connection: Connection, engine: Engine, topics: Topics, limit: PayloadLimit
    ) -> None:
        self._connection = connection
        self._engine = engine
        self._topics = topics
        self._limit = limit
        self._window = min(IN_FLIGHT, connection.allowance("ReceiveMaximum", IN_FLIGHT))
        self._in_flight: dict[int, InFlight] = {}
        self._cursor = 0
        self._may_have_more = True
        self._online = True
        self._announced: tuple[bool, int] | None = None
        self._once = Once()

    def pump(self) -> bool:
        """Settle what is confirmed and fill the window. Returns whether all is out."""
        while self._connection.confirmations:
            self._settle(*self._connection.confirmations.popleft())
        outbox = self._engine.outbox
        if outbox.filled.is_set():
            outbox.filled.clear()
            self._may_have_more = True
        self._announce()
        while self._may_have_more and (free := self._window - len(self._in_flight)):
            messages = outbox.read(self._cursor, free)
            self._may_have_more = len(messages) == free
            for message in messages:
                self._cursor = message.id
                self._send(message)
        return not self._in_flight

    def sign_off(self) -> None:
        """A clean disconnect discards the will, so the daemon says offline itself."""
        self._online = False

    def note_lost(self) -> None:
        self._limit.note_lost(max((sent.size for sent in self._in_flight.values()), default=0))

    def _announce(self) -> None:
        status = self._online, self._engine.snapshot().state.revision
        if status != self._announced and len(self._in_flight) < self._window:
            self._announced = status
            payload = status_payload(self._engine, online=self._online)
            self._publish(None, self._topics.named("status"), payload, retain=True)

    def _send(self, message: Message) -> None:
        is_queue = message.kind == "queue"
        topic = (
            self._topics.queue(message.machine or "")
            if is_queue
            else self._topics.named(message.kind)
        )
        room = min(self._limit.size, self._connection.room(topic))
        payload: bytes | None = message.payload
        if len(message.payload) > room:
            payload = shorten(message.payload, room, keep_first_operations=is_queue)
            if self._once.first(("size", message.kind)):
                outcome = "dropped" if payload is None else "truncated"
                size = len(message.payload)
                log.warning(
                    f"message over the size limit, {outcome}", topic=topic, bytes=size, limit=room
                )
        if payload is None:
            self._engine.outbox.sent(message.id)
        else:
            self._publish(message.id, topic, payload, retain=message.kind in RETAINED_KINDS)

    def _publish(self, outbox_id: int | None, topic: str, payload: bytes, *, retain: bool) -> None:
        mid = self._connection.publish(topic, payload, retain=retain)
        self._in_flight[mid] = InFlight(outbox_id, topic, len(payload))

    def _settle(self, mid: int, reason: ReasonCode) -> None:
        """Give up on what the broker will never take, as it would hold up all the rest."""
        sent = self._in_flight[mid]
        if not reason.is_failure:
            self._limit.note_confirmed(sent.size)
        elif str(reason) not in FINAL_REFUSALS:
            raise BusError(f"the broker did not take a message on {sent.topic}: {reason}")
        elif self._once.first(("refused", sent.topic)):
            log.error(
                "the broker forbids publishing; check its ACL", topic=sent.topic, cause=str(reason)
            )
        del self._in_flight[mid]
        if sent.outbox_id is not None:
            self._engine.outbox.sent(sent.outbox_id)
