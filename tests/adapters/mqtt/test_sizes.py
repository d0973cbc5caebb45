"""Messages over a limit, on their way in and out."""

import json
from io import BytesIO
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shopwolf.adapters.mqtt.frames import PIECE_BYTES, ShortFrames
from shopwolf.adapters.mqtt.incoming_limit import IncomingLimit
from shopwolf.adapters.mqtt.outgoing_limit import shorten, split
from shopwolf.adapters.mqtt.user_properties import only_attributes
from tests.adapters.mqtt.plant import PREFIX, has_orders, logged, metric, order, running
from tests.adapters.mqtt.proxy import length
from tests.support.listener import Listener

PING_ANSWER = b"\xd0\x00"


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
        left = only_attributes(properties) if version_5 else None
        kept += publish_packet((payload * 3)[:130], qos, left) + PING_ANSWER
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


def test_a_plan_loses_its_operations_first_and_its_orders_last():
    plan = {"revision": 1, "orders": ["x" * 100], "outages": ["x" * 100], "operations": ["x" * 900]}
    left = [
        json.loads(shorten(json.dumps(plan).encode(), room, keep_first_operations=False)).keys()
        for room in (300, 200, 100)
    ]
    assert [keys - {"revision", "truncated"} for keys in left] == [
        {"orders", "outages"},
        {"orders"},
        set(),
    ]


def test_changes_over_the_limit_are_split_and_none_is_lost():
    changes = [{"order": f"SO-{number}"} for number in range(50)]
    parts = split(json.dumps(changes).encode(), 100)
    assert max(map(len, parts)) <= 100
    assert [change for part in parts for change in json.loads(part)] == changes
    assert split(json.dumps(changes).encode(), 10) == []


def frames_from(stream, piece):
    """What is left of websocket frames that arrive `piece` bytes at a time."""
    source = BytesIO(stream)
    raw = SimpleNamespace(send=None, close=None, fileno=None, setblocking=None)
    raw.recv = lambda count: source.read(min(count, piece))
    short = ShortFrames(raw)

    def read(count):
        data = b""
        while len(data) < count:
            data += short.recv(count - len(data))
        return data

    while source.tell() < len(stream):
        kind, size = read(2)
        yield kind, read(int.from_bytes(read(2)) if size == 126 else size)


@pytest.mark.parametrize("piece", [3, 1 << 20])
def test_a_long_websocket_frame_is_passed_on_in_short_ones(piece):
    data = bytes(range(256)) * 600
    stream = b"\x82\x7f" + len(data).to_bytes(8) + data + b"\x89\x00" + b"\x82\x02ab"
    *pieces, ping, last = frames_from(stream, piece)
    assert [len(payload) for _, payload in pieces] == [PIECE_BYTES] * 2 + [len(data) % PIECE_BYTES]
    assert b"".join(payload for _, payload in pieces) == data
    assert (ping, last) == ((0x89, b""), (0x82, b"ab"))


@pytest.mark.parametrize("header", [b"\x89\x7e\xff\xff", b"\x82\x81"])
def test_a_frame_that_no_server_may_send_ends_the_connection(header):
    with pytest.raises(ConnectionError):
        list(frames_from(header + b"x", 9))


@pytest.mark.parametrize(
    ("broker_limit", "settings"),
    [
        ("max_packet_size 100000", {"max_payload": 4000}),
        ("max_packet_size 4000", {}),
        ("max_packet_size 12000", {"protocol": "3.1.1"}),
        ("message_size_limit 12000", {}),
        ("message_size_limit 12000", {"protocol": "3.1.1"}),
    ],
    ids=[
        "the setting",
        "announced",
        "found by being hung up on",
        "unannounced",
        "dropped in silence",
    ],
)
def test_a_plan_over_the_limit_comes_without_its_operations(
    shop, mosquitto, logs, broker_limit, settings
):
    url = mosquitto(broker_limit).url
    with Listener(url, PREFIX) as erp, running(shop, url, **settings) as daemon:
        erp.publish("orders/inserted", order(1, product="B", quantity=90))
        plan = erp.wait("plan")
        assert plan["truncated"] and plan["objectives"]["makespan_hours"] == 91
        assert has_orders(1)(plan) and "operations" not in plan
        assert metric(daemon, 'mqtt_truncated_total{kind="plan"}') >= 1
        queue = erp.wait("machines/C2/queue", lambda queue: queue["operations"])
        assert queue.get("truncated", False) == (len(queue["operations"]) < 45)
        erp.publish("orders/inserted", order(2))
        erp.receipt("e2", "accepted")
    assert logged(logs, "truncated")
