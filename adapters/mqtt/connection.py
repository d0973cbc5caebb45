"""One connection to a broker, driven by the thread that owns it.

paho's callbacks only take notes here, so no exception or delay of ours can happen inside one.
A connection is never reopened: message ids start over, and an ack must not outlive its socket.
"""

import select
import socket
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple, Self
from uuid import uuid4

from paho.mqtt.client import ConnectFlags, MQTTMessage, WebsocketConnectionError
from paho.mqtt.enums import MQTTErrorCode
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from shopwolf.adapters.mqtt import faults
from shopwolf.adapters.mqtt.client import NEVER_EXPIRES, UNACKED_MESSAGES, LimitedClient, Session
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import BusError, HandshakeError, SilenceError
from shopwolf.adapters.mqtt.topics import Topics

ANSWER_SECONDS = 10
LARGEST_PACKET = 268_435_455
PUBLISH_HEADER_BYTES = 10
TOO_LARGE = "Packet too large"


class Confirmation(NamedTuple):
    """The broker's answer to a publication. Only MQTT 5 ever names a refusal."""

    mid: int
    refusal: str | None


class Connection:
    """What arrives collects in `deliveries` and `confirmations`. Faults raise `BusError`."""

    def __init__(self, endpoint: Endpoint, session: Session, *, version_5: bool) -> None:
        self.version_5 = version_5
        self.deliveries: deque[MQTTMessage] = deque()
        self.confirmations: deque[Confirmation] = deque()
        self._grants: dict[int, list[ReasonCode]] = {}
        self._connacks: list[tuple[ConnectFlags, ReasonCode, Properties | None]] = []
        self.last_words: str | None = None
        self._client = client = LimitedClient(endpoint, session, version_5=version_5)
        client.on_connect = lambda _, __, *answer: self._connacks.append(answer)
        client.on_message = lambda _, __, message: self.deliveries.append(message)
        client.on_publish = self._note_confirmation
        client.on_subscribe = self._note_grants
        client.on_disconnect = self._note_farewell
        try:
            flags, self._properties = self._shake_hands(endpoint, session)
        except BaseException:
            self.abort()
            raise
        self.resumed = flags.session_present

    def _shake_hands(
        self, endpoint: Endpoint, session: Session
    ) -> tuple[ConnectFlags, Properties | None]:
        try:
            self._client.dial(endpoint, session)
        except (OSError, WebsocketConnectionError) as error:
            raise faults.unreached(error, endpoint) from error
        try:
            self._await(lambda: bool(self._connacks))
        except BusError as error:
            if not self._connacks:
                raise faults.unanswered(error, endpoint) from error
        flags, reason, properties = self._connacks[0]
        if reason.is_failure:
            raise faults.refusal(reason)
        return flags, properties

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        """After an error, leave without a goodbye, so that the broker publishes the will."""
        if error_type is None:
            self._client.disconnect()
        self.abort()

    def abort(self) -> None:
        if (open_socket := self._client.socket()) is not None:
            with suppress(OSError):
                open_socket.close()

    @property
    def protocol(self) -> str:
        return "5" if self.version_5 else "3.1.1"

    @property
    def session_expiry(self) -> int | None:
        """For how many seconds the broker says it keeps the session, if not for good."""
        seconds = self.allowance("SessionExpiryInterval", NEVER_EXPIRES)
        return None if seconds == NEVER_EXPIRES else seconds

    def allowance(self, name: str, default: int) -> int:
        """A limit that an MQTT 5 broker announced on connecting."""
        return int(getattr(self._properties, name, default))

    def room(self, topic: str) -> int:
        """The largest payload that the broker says it takes on this topic."""
        packet = self.allowance("MaximumPacketSize", LARGEST_PACKET)
        return packet - len(topic.encode()) - PUBLISH_HEADER_BYTES

    def subscribe(self, pattern: str, meanwhile: Callable[[], object] = lambda: None) -> ReasonCode:
        """Subscribe at QoS 1, because a QoS 2 message is not delivered again after a crash.

        Some brokers answer only once the last subscription's retained messages are acked, which
        `meanwhile` can do.
        """
        if self.version_5:
            once = SubscribeOptions.RETAIN_SEND_IF_NEW_SUB
            _, mid = self._client.subscribe(
                pattern, options=SubscribeOptions(1, retainHandling=once)
            )
        else:
            _, mid = self._client.subscribe(pattern, qos=1)

        def is_granted() -> bool:
            meanwhile()
            return mid in self._grants

        self._await(is_granted)
        return self._grants.pop(mid or 0)[0]

    def unsubscribe(self, pattern: str) -> None:
        self._client.unsubscribe(pattern)

    def publish(self, topic: str, payload: bytes, *, retain: bool = False) -> int:
        """Send at QoS 1. Returns the message id that its confirmation will carry."""
        return self._client.publish(topic, payload, qos=1, retain=retain).mid

    def ack(self, delivery: MQTTMessage) -> None:
        self._client.ack(delivery.mid, delivery.qos)

    def poll(self, timeout: float, wakers: Sequence[socket.socket] = ()) -> None:
        """Read and write what can be, waiting at most so long for the broker or a waker."""
        client = self._client
        if (own := client.socket()) is None:
            raise self._loss()
        writers = [own] if client.want_write() else []
        wait = 0 if client.has_unread else max(timeout, 0)
        readable, writable, _ = select.select([own, *wakers], writers, [], wait)
        if own in readable or client.has_unread:
            self._read()
        if writable:
            self._check(client.loop_write())
        self._check(client.loop_misc())

    def wait(self, condition: Callable[[], bool], seconds: float) -> bool:
        """Poll until the condition holds or the time is up, and say whether it holds."""
        deadline = monotonic() + seconds
        while not (holds := condition()) and monotonic() < deadline:
            self.poll(min(deadline - monotonic(), 1))
        return holds

    def _read(self) -> None:
        """Take what has come together, so that it can share a commit."""
        self._check(self._client.loop_read())
        for _ in range(UNACKED_MESSAGES):
            if self._client.has_unread and len(self.deliveries) < UNACKED_MESSAGES:
                self._check(self._client.loop_read())

    def _await(self, answered: Callable[[], bool]) -> None:
        if not self.wait(answered, ANSWER_SECONDS):
            raise SilenceError(f"the broker did not answer within {ANSWER_SECONDS} s")

    def _check(self, result: MQTTErrorCode) -> None:
        if result != MQTTErrorCode.MQTT_ERR_SUCCESS:
            raise self._loss()

    def _loss(self) -> BusError:
        if self.last_words:
            return BusError(f"the connection ended: {self.last_words}")
        error = self._client.read_error
        return BusError(faults.describe(error) if error else faults.HUNG_UP)

    def _note_confirmation(self, _: Any, __: Any, mid: int, reason: ReasonCode, *___: Any) -> None:
        refusal = str(reason) if reason.is_failure else None
        if mid in self._client.too_large:
            self._client.too_large.remove(mid)
            refusal = TOO_LARGE
        self.confirmations.append(Confirmation(mid, refusal))

    def _note_grants(self, _: Any, __: Any, mid: int, grants: list[ReasonCode], *___: Any) -> None:
        self._grants[mid] = grants

    def _note_farewell(self, _: Any, __: Any, ___: Any, reason: ReasonCode, *____: Any) -> None:
        if reason.is_failure and reason != "Unspecified error":
            self.last_words = str(reason)


def connect(endpoint: Endpoint, session: Session) -> Connection:
    """Connect with MQTT 5 where the broker has it. paho does not fall back by itself."""
    protocol = endpoint.settings.protocol
    if protocol == "auto":
        with suppress(HandshakeError):
            return Connection(endpoint, session, version_5=True)
    return Connection(endpoint, session, version_5=protocol == "5")


def visit(endpoint: Endpoint, topics: Topics) -> Connection:
    """A connection beside the daemon's, under an id that begins like the daemon's."""
    client_id = endpoint.settings.client_id or topics.client_id
    stem = client_id if endpoint.settings.client_id else client_id[:15]
    return connect(endpoint, Session(f"{stem}{uuid4().hex[:8]}"))
