"""Sends the journal's outbox over one connection."""

from collections import deque
from contextlib import suppress
from typing import NamedTuple

import structlog

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.journal.outbox import Message
from shopwolf.adapters.monitoring.logs import Once
from shopwolf.adapters.monitoring.traffic import Traffic
from shopwolf.adapters.mqtt.connection import TOO_LARGE, Connection
from shopwolf.adapters.mqtt.faults import FORBIDDEN, BusError
from shopwolf.adapters.mqtt.outgoing_limit import shorten, split
from shopwolf.adapters.mqtt.restrictions import Restrictions, Sent
from shopwolf.adapters.mqtt.status import status_payload
from shopwolf.adapters.mqtt.topics import Topics

log = structlog.get_logger()

IN_FLIGHT = 10
RETAINED_KINDS = ("plan", "queue", "status")
FINAL_REFUSALS = (FORBIDDEN, "Topic name invalid", "Payload format invalid")


class Outgoing(NamedTuple):
    """A publication. The last of those that a message was split into settles it."""

    kind: str
    sent: Sent
    outbox_id: int | None = None
    is_last: bool = True


class Publisher:
    """A message leaves the outbox only once the broker has answered it."""

    def __init__(
        self,
        connection: Connection,
        engine: Engine,
        topics: Topics,
        restrictions: Restrictions,
        traffic: Traffic,
        instance: str,
    ) -> None:
        self._connection = connection
        self._engine = engine
        self._topics = topics
        self._restrictions = restrictions
        self._traffic = traffic
        self._instance = instance
        self._window = min(IN_FLIGHT, connection.allowance("ReceiveMaximum", IN_FLIGHT))
        self._waiting: deque[Outgoing] = deque()
        self._in_flight: dict[int, Outgoing] = {}
        self._again: set[int] = set()
        self._held: set[int] = set()
        self._cursor = 0
        self._may_have_more = True
        self._online = True
        self._announced: tuple[bool, int] | None = None
        self._once = Once()

    def pump(self) -> bool:
        """Settle what is confirmed and fill the window. Returns whether all is out."""
        self._settle_all()
        if self._restrictions.review(self._topics_in_flight()):
            self._engine.republish()
            self._again, self._held = self._again | self._held, set()
            self.announce_again()
        if self._again and not self._in_flight:
            self._rewind()
        self._announce()
        while not self._again and self._has_next() and self._has_room_for(self._waiting[0]):
            self._publish(self._waiting.popleft())
        return not (self._in_flight or self._waiting)

    def announce_again(self) -> None:
        self._announced = None

    def sign_off(self) -> None:
        """A clean disconnect discards the will, so the daemon says offline itself."""
        self._online = False

    def note_lost(self) -> bool:
        """Returns whether a message ended the connection, which it will not do again."""
        with suppress(BusError):
            self._settle_all()
        in_flight = [outgoing.sent for outgoing in self._in_flight.values()]
        as_forbidden = self._connection.last_words == FORBIDDEN
        return self._restrictions.note_lost(in_flight, as_forbidden=as_forbidden)

    def _announce(self) -> None:
        status = self._online, self._engine.snapshot().state.revision
        if status != self._announced:
            self._announced = status
            payload = status_payload(self._engine, self._instance, online=self._online)
            if self._waiting and self._waiting[0].kind == "status":
                self._waiting.popleft()
            self._waiting.appendleft(
                Outgoing("status", Sent(self._topics.named("status"), payload))
            )

    def _has_next(self) -> bool:
        outbox = self._engine.outbox
        if outbox.filled.is_set():
            outbox.filled.clear()
            self._may_have_more = True
        free = self._window - len(self._in_flight)
        while not self._waiting and self._may_have_more and free:
            messages = outbox.read(self._cursor, free)
            self._may_have_more = len(messages) == free
            for message in messages:
                self._cursor = message.id
                self._prepare(message)
        return bool(self._waiting)

    def _has_room_for(self, outgoing: Outgoing) -> bool:
        topics = [*self._topics_in_flight(), outgoing.sent.topic]
        return len(topics) <= (
            1 if any(map(self._restrictions.is_suspect, topics)) else self._window
        )

    def _topics_in_flight(self) -> list[str]:
        return [outgoing.sent.topic for outgoing in self._in_flight.values()]

    def _prepare(self, message: Message) -> None:
        kind = message.kind
        is_queue = kind == "queue"
        topic = self._topics.queue(message.machine or "") if is_queue else self._topics.named(kind)
        payloads = self._fitted(message, topic)
        for number, payload in enumerate(payloads, 1):
            is_last = number == len(payloads)
            self._waiting.append(Outgoing(kind, Sent(topic, payload), message.id, is_last))
        if not payloads:
            self._traffic.note_dropped(kind)
            self._engine.outbox.sent(message.id)

    def _fitted(self, message: Message, topic: str) -> list[bytes]:
        kind, payload = str(message.kind), message.payload
        room = min(self._restrictions.size, self._connection.room(topic))
        if len(payload) <= room:
            return [payload]
        if kind == "changes":
            if parts := split(payload, room):
                return parts
            short = None
        elif short := shorten(payload, room, keep_first_operations=kind == "queue"):
            self._traffic.note_truncated(kind)
        if self._once.first(("size", kind)):
            what = f"message over the size limit, {'truncated' if short else 'dropped'}"
            log.warning(what, topic=topic, bytes=len(payload), limit=room)
        return [short] if short else []

    def _publish(self, outgoing: Outgoing) -> None:
        topic, retain = outgoing.sent.topic, outgoing.kind in RETAINED_KINDS
        if not self._restrictions.is_forbidden(topic):
            self._in_flight[self._connection.publish(*outgoing.sent, retain=retain)] = outgoing
        elif self._restrictions.is_in_doubt(topic) and outgoing.outbox_id and not retain:
            self._held.add(outgoing.outbox_id)
        else:
            self._traffic.note_dropped(outgoing.kind)
            self._finish(outgoing)

    def _settle_all(self) -> None:
        while self._connection.confirmations:
            self._settle(*self._connection.confirmations.popleft())

    def _settle(self, mid: int, refusal: str | None) -> None:
        """Give up on what the broker will never take, as it would hold up all the rest."""
        outgoing = self._in_flight.pop(mid)
        kind, sent = outgoing.kind, outgoing.sent
        if refusal is None:
            self._restrictions.note_confirmed(sent)
            if kind in RETAINED_KINDS and not self._connection.version_5:
                self._restrictions.note_unsure(sent)
        elif refusal == TOO_LARGE:
            self._restrictions.note_too_large(sent)
            if outgoing.outbox_id is not None:
                self._again.add(outgoing.outbox_id)
        elif refusal in FINAL_REFUSALS:
            self._traffic.note_dropped(kind)
            if self._once.first(("refused", sent.topic)):
                what = "the broker forbids publishing; check its ACL"
                log.error(what, topic=sent.topic, cause=refusal)
        else:
            self._in_flight.clear()
            self._connection.confirmations.clear()
            raise BusError(f"the broker did not take a message on {sent.topic}: {refusal}")
        self._finish(outgoing)

    def _finish(self, outgoing: Outgoing) -> None:
        number = outgoing.outbox_id
        if outgoing.is_last and number is not None and number not in self._again:
            self._engine.outbox.sent(number)

    def _rewind(self) -> None:
        """Read again from the first message that was too large, or that waited out a pause."""
        self._cursor, self._may_have_more = min(self._again) - 1, True
        self._again.clear()
        self._waiting.clear()
        self.announce_again()
