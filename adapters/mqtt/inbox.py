"""Takes messages off one connection and into the journal."""

import structlog
from paho.mqtt.client import MQTTMessage

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.inputs.addresses import outside_topics, topic_address
from shopwolf.adapters.monitoring.logs import Once
from shopwolf.adapters.mqtt.connection import Connection
from shopwolf.adapters.mqtt.faults import BusError
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.adapters.mqtt.user_properties import attributes_of

log = structlog.get_logger()


class Inbox:
    """Commits, then acks: in order of arrival, and on the connection that delivered."""

    def __init__(self, connection: Connection, engine: Engine, topics: Topics, once: Once) -> None:
        self._connection = connection
        self._engine = engine
        self._topics = topics
        self._once = once
        self._outside: list[str] = []

    def subscribe(self) -> None:
        """On every connection, as the broker may have lost the session."""
        for pattern in self._topics.inputs:
            if refusal := self._subscribe(pattern):
                raise BusError(refusal)
        self.follow_field_maps()

    def follow_field_maps(self) -> None:
        """Listen on the topics outside the prefix that the current shop file names."""
        before, self._outside = self._outside, outside_topics(self._engine.shop_file)
        for pattern in self._outside:
            if pattern not in before and (refusal := self._subscribe(pattern)):
                log.error(refusal)
        for pattern in before:
            if pattern not in self._outside:
                self._connection.unsubscribe(pattern)

    def drain(self) -> bool:
        """Rejected messages are acked too, or delivery would stop behind them.

        Returns whether someone has asked for the status.
        """
        deliveries, messages = self._connection.deliveries, []
        is_asked = any(one.topic == self._topics.roll_call for one in deliveries)
        for delivery in deliveries:
            attributes = attributes_of(delivery)
            if (delivery.payload or attributes) and (address := self._address(delivery.topic)):
                self._warn_of_risks(delivery)
                messages.append((bytes(delivery.payload), address, attributes))
        if messages:
            self._engine.receive_all(messages)
        while deliveries:
            self._connection.ack(deliveries.popleft())
        return is_asked

    def _subscribe(self, pattern: str) -> str | None:
        """Returns what is wrong if the broker refuses."""
        grant = self._connection.subscribe(pattern)
        if grant.is_failure:
            return f"the broker refused the subscription to {pattern}: {grant}; check its ACL"
        if grant.value == 0:
            log.warning("the broker grants only QoS 0, so events can be lost", topic=pattern)
        return None

    def _address(self, topic: str) -> str | None:
        address = topic_address(topic, self._engine.shop_file, self._topics.prefix)
        if address is None:
            self._warn_once(
                "ignoring a topic of another prefix, or of a removed field map",
                topic,
            )
        return address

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
