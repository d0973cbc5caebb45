"""The checks of `shopwolf doctor`. They change no order and no retained message."""

import json
from collections.abc import Generator, Iterator
from typing import Literal, NamedTuple
from uuid import uuid4

from shopwolf.adapters.inputs.addresses import outside_topics
from shopwolf.adapters.mqtt.client import Session
from shopwolf.adapters.mqtt.connection import ANSWER_SECONDS, LARGEST_PACKET, Connection, connect
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import BusError
from shopwolf.adapters.mqtt.probe import ECHO_SECONDS, Echo, Probe
from shopwolf.adapters.mqtt.size_probe import SizeProbe
from shopwolf.adapters.mqtt.status import read_document, revision_in
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.config import limits
from shopwolf.config.shop import ShopFile
from shopwolf.config.sources import INPUT_ROOTS


class Finding(NamedTuple):
    verdict: Literal["ok", "warn", "FAIL"]
    subject: str
    text: str


def examine(endpoint: Endpoint, shop: ShopFile) -> Iterator[Finding]:
    """Connects under ids of its own, so a running daemon is not evicted."""
    topics, token = Topics(shop.prefix), f"doctor{uuid4().hex[:16]}"
    try:
        with connect(endpoint, Session(token)) as connection:
            yield Finding("ok", "connection", f"{endpoint.url}, MQTT {connection.protocol}")
            yield from _features(connection, endpoint)
            probe = Probe(connection)
            open_inputs = yield from _inputs(probe, topics)
            yield from _outside(connection, shop)
            yield from _outputs(probe, topics, shop, token)
            yield from _retained_plan(probe, topics)
            if open_inputs:
                yield _session(probe, endpoint, open_inputs[0], f"{token}s")
                yield _daemon(probe, topics, open_inputs[0], token)
        yield from _size(endpoint, topics)
    except BusError as error:
        yield Finding("FAIL", "connection", f"{endpoint.url}: {error}")


def _features(connection: Connection, endpoint: Endpoint) -> Iterator[Finding]:
    if not connection.allowance("RetainAvailable", 1):
        yield Finding("FAIL", "broker", "it retains no messages; plan, queues and status need that")
    if not connection.allowance("MaximumQoS", 1):
        raise BusError("the broker allows only QoS 0, and the daemon needs QoS 1")
    packet = connection.allowance("MaximumPacketSize", LARGEST_PACKET)
    if packet < max(endpoint.settings.max_payload, limits.MESSAGE_BYTES):
        text = (
            f"its limit is {packet} bytes; larger plans are truncated, larger events get no receipt"
        )
        yield Finding("warn", "broker", text)


def _size(endpoint: Endpoint, topics: Topics) -> Iterator[Finding]:
    wanted = endpoint.settings.max_payload
    largest = SizeProbe(endpoint, topics).largest(wanted)
    if largest == wanted:
        yield Finding("ok", "size", f"the broker takes {wanted} bytes, which is mqtt.max_payload")
    elif largest is not None:
        text = f"the broker takes only about {largest} bytes; set mqtt.max_payload to that"
        yield Finding("warn", "size", f"{text}, or raise its limit")


def _inputs(probe: Probe, topics: Topics) -> Generator[Finding, None, list[str]]:
    """Probes with empty payloads, which the daemon ignores. Returns the topics that work."""
    probed = {}
    for root in INPUT_ROOTS:
        pattern = topics.named(f"{root}/#")
        if (grant := probe.subscribe(pattern)).is_failure:
            yield Finding("FAIL", pattern, f"may not subscribe: {grant}; check the broker's ACL")
        else:
            probed[topics.named(f"{root}/doctor")] = pattern
    echoes = probe.round_trips(dict.fromkeys(probed, b""))
    for topic, echo in echoes.items():
        if echo is Echo.CAME_BACK:
            yield Finding("ok", probed[topic], "can be read")
        elif echo is Echo.MAY_NOT_PUBLISH:
            text = "not proven readable: this account may not publish a probe, nor `send` events"
            yield Finding("warn", probed[topic], text)
        else:
            rights = "read" if probe.connection.version_5 else "read, or may not publish a probe"
            yield Finding(
                "FAIL", probed[topic], f"silent: the broker's ACL says it may not {rights}"
            )
    return [topic for topic, echo in echoes.items() if echo is Echo.CAME_BACK]


def _outside(connection: Connection, shop: ShopFile) -> Iterator[Finding]:
    """Another system's topics get no probe."""
    for pattern in outside_topics(shop):
        if (grant := connection.subscribe(pattern)).is_failure:
            yield Finding("FAIL", pattern, f"may not subscribe: {grant}; check the broker's ACL")
        else:
            connection.unsubscribe(pattern)
            yield Finding("ok", pattern, "the subscription is granted; no probe was sent")


def _retained_plan(probe: Probe, topics: Topics) -> Iterator[Finding]:
    status, topic = probe.last(topics.named("status")), topics.named("plan")
    wanted, is_online = revision_in(status), read_document(status).get("online")

    def is_current() -> bool:
        return max(map(revision_in, [probe.last(topic), *probe.heard(topic)])) >= wanted

    if is_online and not probe.connection.wait(is_current, ANSWER_SECONDS):
        yield Finding("FAIL", topic, f"stale: the broker does not hold revision {wanted}")


def _outputs(probe: Probe, topics: Topics, shop: ShopFile, token: str) -> Iterator[Finding]:
    """A retained topic is probed with what it holds, so that subscribers see only a repeat."""
    retained = [
        topics.named("plan"),
        topics.queue(shop.stages[0].machines[0]),
        topics.named("status"),
    ]
    receipt = {"id": token, "status": "rejected", "reason": "probe", "message": "shopwolf doctor"}
    passing = {
        topics.named("receipts"): json.dumps(receipt).encode(),
        topics.named("decisions"): b"",
        topics.named("changes"): b"[]",
    }
    for topic in (*retained, *passing):
        probe.subscribe(topic)
    echoes = probe.round_trips(passing)
    echoes |= probe.round_trips({topic: probe.repeat_of(topic) for topic in retained})
    for topic, echo in echoes.items():
        if echo is Echo.MAY_NOT_PUBLISH:
            yield Finding("FAIL", topic, "may not publish; check the broker's ACL")
        elif echo is Echo.SILENT and topic == topics.named("status") and probe.connection.version_5:
            yield Finding("warn", topic, "cannot be read, so a second daemon would not be stopped")
        elif echo is Echo.CAME_BACK or probe.connection.version_5:
            yield Finding("ok", topic, "can be written")
        else:
            yield Finding("FAIL", topic, "silent: the ACL forbids publishing, or reading the probe")


def _session(sender: Probe, endpoint: Endpoint, topic: str, client_id: str) -> Finding:
    """Whether a message waits for a client that is away, as during a restart."""
    durable = Session(client_id, durable=True)
    try:
        with connect(endpoint, durable) as connection:
            connection.subscribe(topic)
        sender.round_trips({topic: b""})
        with connect(endpoint, durable) as connection:
            returned, expiry = Probe(connection), connection.session_expiry
            is_kept = connection.wait(lambda: bool(returned.heard(topic)), ECHO_SECONDS)
    finally:
        with connect(endpoint, Session(client_id)):
            pass  # A clean start makes the broker forget the session.
    if is_kept and expiry is not None:
        return Finding("warn", "session", f"events wait only {expiry} s while the daemon is away")
    if is_kept:
        return Finding("ok", "session", "events wait while the daemon is away")
    return Finding("warn", "session", "events sent while the daemon is away are dropped")


def _daemon(probe: Probe, topics: Topics, topic: str, token: str) -> Finding:
    """An event of no known type goes through the whole intake and changes nothing."""
    if not read_document(probe.last(topics.named("status"))).get("online"):
        return Finding("warn", "daemon", f"none is online under {topics.prefix}")
    identity = f"{token}d"
    probe.publish(topic, json.dumps({"id": identity, "type": "doctor.probe"}).encode())

    def is_answered() -> bool:
        return any(
            identity.encode() in receipt for receipt in probe.heard(topics.named("receipts"))
        )

    if probe.connection.wait(is_answered, ANSWER_SECONDS):
        return Finding("ok", "daemon", "online, and answers with a receipt")
    return Finding(
        "FAIL",
        "daemon",
        "its status is online, but no receipt came; see its log and its account's rights",
    )
