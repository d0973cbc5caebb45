"""Measures a size limit that the broker does not announce.

Over its limit a broker may hang up, refuse the message, or confirm it and drop it.
"""

from shopwolf.adapters.mqtt.connection import visit
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import BusError, SilenceError
from shopwolf.adapters.mqtt.probe import ECHO_SECONDS, Probe
from shopwolf.adapters.mqtt.topics import Topics

SURELY_FITS = 1024
# Some limits count the topic too, and a queue's is longer than the probe's.
TOPIC_BYTES = 256
_STEPS = 64
_MARKER = b"{}"


class SizeProbe:
    """Publishes blanks on the topic `probe`, over connections of its own."""

    def __init__(self, endpoint: Endpoint, topics: Topics) -> None:
        self._endpoint = endpoint
        self._topics = topics

    def largest(self, size: int) -> int | None:
        """The largest payload up to `size` that gets through, or None if there is no telling."""
        try:
            if self._carries(size):
                return size
            if not self._carries(1):
                return None
            fits, fails = 1, size
            while fails - fits > max(TOPIC_BYTES, fails // _STEPS):
                middle = (fits + fails) // 2
                fits, fails = (middle, fails) if self._carries(middle) else (fits, middle)
        except BusError:
            return None
        return max(fits - TOPIC_BYTES, 1)

    def is_retained(self, topic: str, payload: bytes) -> bool | None:
        """Whether the broker holds this, or None if the account may not read what it writes."""
        try:
            with visit(self._endpoint, self._topics) as connection:
                probe = Probe(connection)
                if not probe.retained(self._topics.named("status")):
                    return None
                held = probe.retained(topic)
        except BusError:
            return None
        return bool(held) and payload.startswith(held)

    def _carries(self, size: int) -> bool:
        """A topic keeps its order, so a marker that comes back alone shows a silent drop."""
        topic = self._topics.named("probe")
        with visit(self._endpoint, self._topics) as connection:
            probe = Probe(connection)
            try:
                if connection.version_5:
                    return size <= connection.room(topic) and probe.publish(topic, b" " * size)
                connection.subscribe(topic)
                probe.publish(topic, b" " * size)
                probe.publish(topic, _MARKER)
                connection.wait(lambda: _MARKER in probe.heard(topic), ECHO_SECONDS)
            except SilenceError:
                raise
            except BusError:
                return False
            return probe.heard(topic) != [_MARKER]
