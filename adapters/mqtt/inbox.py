"""Takes messages off one connection and into the journal."""

import structlog
from paho.mqtt.client import MQTTMessage

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.monitoring.logs import Once
from shopwolf.adapters.mqtt.connection import Connection
from shopwolf.adapters.mqtt.faults import BusError
from shopwolf.adapters.mqtt.topics import INPUT_ROOTS, Topics

log = structlog.get_logger()


class Inbox:
    """Commits, then acks: in order of arrival, and on the connection that delivered."""

    def __init__(self, connection: Connection, engine: Engine, topics: Topics, once: Once) -> None:
        self._connection = connection
        self._engine = engine
        self._topics = topics
        self._once = once

    def subscribe(self) -> None:
        """On every connection, as the broker may have lost the session. Covers field maps too."""
        for pattern in self._topics.inputs:
            self._subscribe(pattern)

    def drain(self) -> None:
        """Rejected messages are acked too, or delivery would stop behind them."""
        deliveries = self._connection.deliveries
        wanted = [one for one in deliveries if one.payload and self._is_input(one)]
        for delivery in wanted:
            self._warn_of_risks(delivery)
        if wanted:
            suffix = self._topics.suffix
            self._engine.receive_all([(bytes(one.payload), suffix(one.topic)) for one in wanted])
        while deliveries:
            self._connection.ack(deliveries.popleft())

    def _subscribe(self, pattern: str) -> None:
        grant = self._connection.subscribe(pattern)
        if grant.is_failure:
            raise BusError(
                f"the broker refused the subscription to {pattern}: {grant}; check its ACL"
            )
        if grant.value == 0:
            log.warning("the broker grants only QoS 0, so events can be lost", topic=pattern)

    def _is_input(self, delivery: MQTTMessage) -> bool:
        topic, suffix = delivery.topic, self._topics.suffix(delivery.topic)
        if suffix != topic and suffix.partition("/")[0] in INPUT_ROOTS:
            return True
        self._warn_once(
            "ignoring a topic that this client id subscribed to under another prefix", topic
        )
        return False

    def _warn_of_risks(self, delivery: MQTTMessage) -> None:
        topic = delivery.topic
        if delivery.qos == 0:
            self._warn_once("an event came at QoS 0, which brokers do not queue; use QoS 1", topic)
        if delivery.retain:
            self._warn_once(
                "a retained event can come again; give it an id or do not retain", topic
            )

    def _warn_once(self, warning: str, topic: str) -> None:
        if self._once.first(warning):
            log.warning(warning, topic=topic)
