"""Finds out whether a topic really carries messages. A forbidden one is often only silent."""

from enum import Enum, auto

from paho.mqtt.client import MQTTMessage
from paho.mqtt.reasoncodes import ReasonCode

from shopwolf.adapters.mqtt.connection import ANSWER_SECONDS, Connection
from shopwolf.adapters.mqtt.faults import SilenceError
from shopwolf.config import limits

ECHO_SECONDS = 2
RETAINED_SECONDS = 0.05


class Echo(Enum):
    CAME_BACK = auto()
    MAY_NOT_PUBLISH = auto()
    SILENT = auto()


class Probe:
    """Remembers all that its connection hears."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._heard: list[MQTTMessage] = []

    def subscribe(self, pattern: str) -> ReasonCode:
        return self.connection.subscribe(pattern, self._listen)

    def last(self, topic: str) -> bytes:
        """The topic's last message, or nothing."""
        payloads = (heard.payload for heard in self._listen()[::-1] if heard.topic == topic)
        return bytes(next(payloads, b""))

    def retained(self, topic: str) -> bytes:
        """Subscribe, and give what the topic holds. That comes before a second answer does."""
        for _ in range(2):
            self.subscribe(topic)
        self.connection.wait(lambda: bool(self.last(topic)), RETAINED_SECONDS)
        return self.last(topic)

    def repeat_of(self, topic: str) -> bytes:
        """The last message to publish again, unless it was cut on its way in."""
        payload = self.last(topic)
        return payload if len(payload) <= limits.MESSAGE_BYTES else b""

    def heard(self, topic: str) -> list[bytes]:
        """What was published on the topic while listening."""
        return [
            bytes(heard.payload)
            for heard in self._listen()
            if heard.topic == topic and not heard.retain
        ]

    def publish(self, topic: str, payload: bytes) -> bool:
        """Whether the broker took it, as far as the protocol tells."""
        connection = self.connection
        connection.publish(topic, payload)
        if not connection.wait(lambda: bool(connection.confirmations), ANSWER_SECONDS):
            raise SilenceError(f"the broker did not confirm a message on {topic}")
        return connection.confirmations.popleft().refusal is None

    def round_trips(self, payloads: dict[str, bytes]) -> dict[str, Echo]:
        """Publish on each of these subscribed topics, and see what comes back."""
        taken = [topic for topic, payload in payloads.items() if self.publish(topic, payload)]
        self.connection.wait(lambda: all(map(self.heard, taken)), ECHO_SECONDS)
        echoes = dict.fromkeys(payloads, Echo.MAY_NOT_PUBLISH)
        return echoes | {
            topic: Echo.CAME_BACK if self.heard(topic) else Echo.SILENT for topic in taken
        }

    def _listen(self) -> list[MQTTMessage]:
        while self.connection.deliveries:
            self._heard.append(self.connection.deliveries.popleft())
            self.connection.ack(self._heard[-1])
        return self._heard
