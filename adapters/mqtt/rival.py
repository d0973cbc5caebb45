"""Keeps a second daemon off a prefix, where it would take a share of the orders for good.

A broker hands a session to whoever connects last, so the check comes first, under another client
id. A retained status can outlive its daemon, so only one that answers counts.
"""

from typing import Any

import structlog

from shopwolf.adapters.mqtt.connection import visit
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import BusError, NameTakenError, UnreachedError
from shopwolf.adapters.mqtt.probe import Probe
from shopwolf.adapters.mqtt.status import read_document, revision_in
from shopwolf.adapters.mqtt.topics import Topics

log = structlog.get_logger()

PATIENCE_SECONDS = 5.0


class RivalWatch:
    """`instance` is what this daemon's own status carries."""

    def __init__(self, endpoint: Endpoint, topics: Topics, instance: str) -> None:
        self._endpoint = endpoint
        self._topics = topics
        self._instance = instance
        self._unanswered = b""

    def refuse_rival(self) -> None:
        """Raise `NameTakenError` if another daemon is online, or `UnreachedError`."""
        try:
            with visit(self._endpoint, self._topics) as connection:
                rival = self._find(Probe(connection))
        except UnreachedError:
            raise
        except BusError as error:
            log.info("cannot look for another daemon on this prefix", cause=str(error))
            return
        if rival.get("online"):
            raise NameTakenError(
                f"another daemon is online under {self._topics.prefix} at {self._endpoint.url}, "
                "and two would split the orders between them; stop that one first, or give this "
                "shop another name or mqtt.prefix"
            )

    def last_revision(self) -> int:
        """The highest that the broker retains, or 0. A will's is as of connecting."""
        topics = map(self._topics.named, ("status", "plan"))
        try:
            with visit(self._endpoint, self._topics) as connection:
                return max(map(revision_in, map(Probe(connection).retained, topics)))
        except BusError:
            return 0

    def _find(self, probe: Probe) -> dict[str, Any]:
        """The status that another daemon answers with, or an empty one."""
        topic, roll_call = self._topics.named("status"), self._topics.roll_call
        status = read_document(held := probe.retained(topic))
        is_ours = status.get("instance") == self._instance
        if is_ours or not status.get("online") or held == self._unanswered:
            return {}
        if not probe.publish(roll_call, b""):
            log.warning("a daemon may be online, and the ACL forbids asking it", topic=roll_call)
        elif probe.connection.wait(lambda: bool(probe.heard(topic)), PATIENCE_SECONDS):
            return read_document(probe.last(topic))
        else:
            log.warning("the daemon whose status is online does not answer; taking its place")
        self._unanswered = held
        return {}
