"""What the broker has turned out not to take: payloads over a size, and forbidden topics.

Some brokers say neither, and just hang up. Such a message would end every connection, and nothing
behind it would ever leave.
"""

from collections import Counter
from collections.abc import Sequence
from time import monotonic
from typing import NamedTuple

import structlog

from shopwolf.adapters.mqtt.size_probe import SURELY_FITS, TOPIC_BYTES, SizeProbe

log = structlog.get_logger()

STRIKES = 3
FIRST_PAUSE = 20.0
LONGEST_PAUSE = 3_600.0
READ_BACK_SECONDS = 1.0


class Sent(NamedTuple):
    topic: str
    payload: bytes


class Pause(NamedTuple):
    seconds: float
    until: float


class Restrictions:
    """Outlasts connections. `size` starts as the setting, and only falls."""

    def __init__(self, size: int, probe: SizeProbe) -> None:
        self.size = size
        self._probe = probe
        self._confirmed_size = SURELY_FITS
        self._confirmed_topics: set[str] = set()
        self._strikes: Counter[str] = Counter()
        self._pauses: dict[str, Pause] = {}
        self._paused: set[str] = set()
        self._size_before_guessing: dict[str, int] = {}
        self._read_back_size = SURELY_FITS
        self._to_read_back: dict[str, tuple[float, Sent]] = {}

    def is_suspect(self, topic: str) -> bool:
        """Whether to send on it with nothing else in flight, so that a hang-up names it."""
        return topic in self._strikes

    def is_forbidden(self, topic: str) -> bool:
        return topic in self._paused

    def is_in_doubt(self, topic: str) -> bool:
        """A bad network could explain the first pause, so no message is given up during it."""
        return self._pauses[topic].seconds == FIRST_PAUSE

    def note_confirmed(self, sent: Sent) -> None:
        self._confirmed_size = max(self._confirmed_size, len(sent.payload))
        self._confirmed_topics.add(sent.topic)
        for record in (self._strikes, self._pauses, self._size_before_guessing):
            record.pop(sent.topic, None)

    def note_lost(self, in_flight: Sequence[Sent], *, as_forbidden: bool) -> bool:
        """The connection ended with these unconfirmed. Returns whether one of them did it."""
        for sent in in_flight:
            self._strikes[sent.topic] += len(in_flight) == 1
        if len(in_flight) != 1:
            return False
        (sent,) = in_flight
        has_hung_up = bool(self._pauses or self._size_before_guessing)
        is_likely = has_hung_up and sent.topic not in self._confirmed_topics
        if not (as_forbidden or is_likely or self._strikes[sent.topic] >= STRIKES):
            return False
        if as_forbidden or len(sent.payload) <= self._confirmed_size or not self._lower(sent):
            self._forbid(sent.topic)
        return True

    def note_too_large(self, sent: Sent) -> None:
        size = len(sent.payload)
        if size <= self.size:
            self._set_size(min(self._probe.largest(size) or size // 2, size - 1))

    def note_unsure(self, sent: Sent) -> None:
        """A retained message was confirmed under MQTT 3.1.1, which proves nothing."""
        due, _ = self._to_read_back.pop(sent.topic, (monotonic() + READ_BACK_SECONDS, None))
        if len(sent.payload) > self._read_back_size:
            self._to_read_back[sent.topic] = due, sent

    def review(self, busy_topics: Sequence[str]) -> bool:
        """Do what is due. Returns whether the retained messages should be published again."""
        now = monotonic()
        over = {topic for topic in self._paused if self._pauses[topic].until <= now}
        self._paused -= over
        for topic, (due, sent) in list(self._to_read_back.items()):
            if due <= now and topic not in busy_topics:
                del self._to_read_back[topic]
                if self._was_dropped(sent):
                    return True
        return bool(over)

    def _was_dropped(self, sent: Sent) -> bool:
        size = len(sent.payload)
        if not self._read_back_size < size <= self.size:
            return False
        is_retained = self._probe.is_retained(*sent)
        if is_retained is False:
            if (largest := self._probe.largest(size) or size) < size:
                self._set_size(largest)
                return True
            log.error("the broker has not kept a message; run `shopwolf doctor`", topic=sent.topic)
        self._read_back_size = size
        return False

    def _lower(self, sent: Sent) -> bool:
        """Lower the limit if the size may be at fault. Where it cannot be measured, halve it."""
        size = len(sent.payload)
        largest = self._probe.largest(size + TOPIC_BYTES)
        if largest is None:
            self._size_before_guessing.setdefault(sent.topic, self.size)
            largest = max(size // 2, self._confirmed_size)
        if largest < size:
            self._set_size(largest)
        return largest < size

    def _set_size(self, size: int) -> None:
        self.size = size
        log.error("the broker takes no larger messages; set mqtt.max_payload", max_payload=size)

    def _forbid(self, topic: str) -> None:
        """For a while only, as the ACL may be mended and the blame may be wrong."""
        self.size = self._size_before_guessing.pop(topic, self.size)
        last = self._pauses.get(topic)
        seconds = min(2 * last.seconds, LONGEST_PAUSE) if last else FIRST_PAUSE
        self._pauses[topic] = Pause(seconds, monotonic() + seconds)
        self._paused.add(topic)
        log.error(
            "the broker hangs up on a topic, so it likely forbids publishing; check its ACL",
            topic=topic,
            retry_seconds=seconds,
        )
