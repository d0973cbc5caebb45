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
from shopwolf.adapters.mqtt.status import read_document
from shopwolf.adapters.mqtt.topics import Topics

log = structlog.get_logger()

PATIENCE_SECONDS = 5.0


def refuse_rival(endpoint: Endpoint, topics: Topics, instance: str) -> None:
    """Raise `NameTakenError` if another daemon is online, or `UnreachedError`."""
    try:
        with visit(endpoint, topics) as connection:
            rival = _find(Probe(connection), topics, instance)
    except UnreachedError:
        raise
    except BusError as error:
        log.info("cannot look for another daemon on this prefix", cause=str(error))
        return
    if rival is not None:
        raise NameTakenError(
            f"another daemon is online under {topics.prefix} at {endpoint.url}, with plan "
            f"revision {rival.get('revision')}, and two would split the orders between them; "
            "stop that one first, or give this shop another name or mqtt.prefix"
        )


def _find(probe: Probe, topics: Topics, instance: str) -> dict[str, Any] | None:
    topic = topics.named("status")
    status = read_document(probe.retained(topic))
    if not status.get("online") or status.get("instance") == instance:
        return None
    if not probe.publish(topics.roll_call, b""):
        log.warning(
            "the status says that a daemon is online, and the ACL forbids asking it",
            topic=topics.roll_call,
        )
        return None
    if not probe.connection.wait(lambda: bool(probe.heard(topic)), PATIENCE_SECONDS):
        log.warning("the daemon whose status is online does not answer; taking its place")
        return None
    answer = read_document(probe.last(topic))
    return answer if answer.get("online") else None
