"""Messages over a limit, on their way in and out."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopwolf.adapters.mqtt.incoming_limit import IncomingLimit
from shopwolf.adapters.mqtt.outgoing_limit import PayloadLimit, shorten
from tests.adapters.mqtt.plant import PREFIX, logged, order, running
from tests.support.listener import Listener

PING_ANSWER = b"\xd0\x00"


def length(number):
    return bytes([number % 128 + 128, number // 128]) if number > 127 else bytes([number])


def publish_packet(payload, qos, properties):
    body = b"\x00\x03a/b" + (b"\x00\x07" if qos else b"")
    body += b"" if properties is None else length(len(properties)) + properties
    return bytes([0x30 | qos << 1]) + length(len(body) + len(payload)) + body + payload


@given(
    st.lists(st.tuples(st.binary(max_size=400), st.integers(0, 1), st.binary(max_size=200))),
    st.booleans(),
    st.integers(1, 300),
)
def test_the_stream_is_cut_the_same_however_it_arrives(messages, version_5, piece):
    sent = kept = b""
    for payload, qos, properties in messages:
        sent += publish_packet(payload * 3, qos, properties if version_5 else None) + PING_ANSWER
        kept += publish_packet((payload * 3)[:130], qos, b"" if version_5 else None) + PING_ANSWER
    clipper = IncomingLimit(130, has_properties=version_5)
    for start in range(0, len(sent), piece):
        clipper.feed(sent[start : start + piece])
    assert clipper.output == kept


@pytest.mark.parametrize("stream", [b"\x30\xff\xff\xff\xff\x01", b"\x30\x02\x00\x03abc"])
def test_a_stream_that_is_not_mqtt_ends_the_connection(stream):
    with pytest.raises(ConnectionError):
        IncomingLimit(130, has_properties=False).feed(stream)


def test_a_queue_keeps_as_many_operations_as_fit():
    queue = {"revision": 1, "machine": "M", "operations": [{"batch": n} for n in range(10, 99)]}
    payload = shorten(json.dumps(queue).encode(), 200, keep_first_operations=True)
    short = json.loads(payload)
    assert 200 - len(',{"batch":10}') < len(payload) <= 200
    assert short == queue | {"operations": queue["operations"][:10], "truncated": True}
    assert shorten(json.dumps(queue).encode(), 20, keep_first_operations=True) is None


def test_outages_alone_do_not_lower_the_limit():
    limit = PayloadLimit(100_000)
    for _ in range(10):
        limit.note_lost(50_000)
        limit.note_confirmed(50_000)
    assert limit.size == 100_000


@pytest.mark.parametrize(
    ("broker_limit", "settings"),
    [
        ("max_packet_size 100000", {"max_payload": 4000}),
        ("max_packet_size 4000", {}),
        ("max_packet_size 12000", {"protocol": "3.1.1"}),
        ("message_size_limit 12000", {}),
    ],
    ids=["the setting", "announced", "found by being hung up on", "unannounced"],
)
def test_a_plan_over_the_limit_comes_without_its_lists(
    shop, mosquitto, logs, broker_limit, settings
):
    url = mosquitto(broker_limit).url
    with Listener(url, PREFIX) as erp, running(shop, url, **settings):
        erp.publish("orders/inserted", order(1, product="B", quantity=90))
        plan = erp.wait("plan")
        assert plan["truncated"] and plan["objectives"]["makespan_hours"] == 91
        assert not {"orders", "operations"} & plan.keys()
        queue = erp.wait("machines/C2/queue", lambda queue: queue["operations"])
        assert queue.get("truncated", False) == (len(queue["operations"]) < 45)
        erp.publish("orders/inserted", order(2))
        erp.receipt("e2", "accepted")
    assert logged(logs, "truncated")
