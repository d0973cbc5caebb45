"""Brokers that hang up, refuse in their own way, or keep a session for a while only."""

import socket
from threading import Event

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client

from shopwolf.adapters.mqtt import restrictions
from shopwolf.adapters.mqtt.client import LimitedClient, Session
from shopwolf.adapters.mqtt.connection import connect
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.restrictions import Restrictions, Sent
from shopwolf.config.settings import MqttSettings
from tests.adapters.mqtt.plant import PREFIX, has_orders, logged, metric, order, running
from tests.adapters.mqtt.proxy import Proxy, packet
from tests.support.listener import Listener

NOT_AUTHORIZED = b"\xe0\x01\x87"


class Unmeasurable:
    def largest(self, size):
        return None


@pytest.mark.parametrize(("protocol", "last_words"), [("5", NOT_AUTHORIZED), ("3.1.1", b"")])
def test_a_topic_that_the_broker_hangs_up_on_holds_up_no_other_and_is_tried_again(
    shop, mosquitto, logs, monkeypatch, protocol, last_words
):
    broker, mended, forbidden = mosquitto(), Event(), f"{PREFIX}/machines/C1/queue"

    def judge(topic, _):
        return (last_words, True) if topic == forbidden and not mended.is_set() else None

    with (
        Proxy(broker, judge) as proxy,
        Listener(broker.url, PREFIX) as erp,
        running(shop, proxy.url, ready=False, protocol=protocol) as daemon,
    ):
        erp.wait("status")
        erp.publish("orders/inserted", order(1))
        erp.wait("machines/P1/queue", lambda queue: queue["operations"])
        erp.publish("orders/inserted", order(2))
        erp.receipt("e2", "accepted")
        assert "truncated" not in erp.wait("plan", has_orders(1, 2))
        assert [entry["topic"] for entry in logged(logs, "hangs up on a topic")] == [forbidden]
        assert proxy.hang_ups <= restrictions.STRIKES + 1
        assert metric(daemon, 'mqtt_dropped_total{kind="queue"}') >= 1
        mended.set()
        monkeypatch.setattr(restrictions, "monotonic", lambda: 1e12)
        erp.wait("machines/C1/queue")


def test_a_receipt_outlasts_a_run_of_hang_ups(shop, mosquitto, logs, monkeypatch):
    monkeypatch.setattr(restrictions, "FIRST_PAUSE", 0.5)

    def judge(topic, _):
        is_cut = topic.endswith("receipts") and not logged(logs, "hangs up on a topic")
        return (b"", True) if is_cut else None

    broker = mosquitto()
    with (
        Proxy(broker, judge) as proxy,
        Listener(broker.url, PREFIX) as erp,
        running(shop, proxy.url),
    ):
        erp.publish("orders/inserted", order(1))
        erp.receipt("e1", "accepted")
    assert logged(logs, "hangs up on a topic")


def test_a_refusal_for_size_under_a_code_that_mqtt_forbids_lowers_the_limit(shop, mosquitto, logs):
    def judge(topic, body):
        message_id = body[2 + len(topic) :][:2]
        return (packet(0x40, message_id + b"\x95"), False) if len(body) > 12_000 else None

    broker = mosquitto()
    with (
        Proxy(broker, judge) as proxy,
        Listener(broker.url, PREFIX) as erp,
        running(shop, proxy.url),
    ):
        erp.publish("orders/inserted", order(1, product="B", quantity=90))
        assert erp.wait("plan", has_orders(1))["truncated"]
    assert 11_000 < logged(logs, "no larger")[0]["max_payload"] < 12_000
    assert not logged(logs, "lost the connection")


def test_outages_alone_neither_lower_the_limit_nor_forbid_a_topic():
    known, plan = Restrictions(100_000, Unmeasurable()), Sent("plan", b"x" * 50_000)
    for _ in range(10):
        assert not known.note_lost([plan], as_forbidden=False)
        known.note_confirmed(plan)
    assert (known.size, known.is_forbidden("plan")) == (100_000, False)


def test_a_limit_that_was_halved_for_a_forbidden_topic_comes_back():
    known = Restrictions(100_000, Unmeasurable())
    for _ in range(10):
        known.note_lost([Sent("plan", b"x" * min(known.size, 50_000))], as_forbidden=False)
        if known.is_forbidden("plan"):
            break
    assert (known.size, known.is_forbidden("plan")) == (100_000, True)


def test_a_session_that_will_expire_is_told(shop, mosquitto, logs):
    one_hour = b"\x05\x11" + (3600).to_bytes(4)
    with Proxy(mosquitto(), connack=one_hour) as proxy, running(shop, proxy.url) as daemon:
        assert metric(daemon, "mqtt_session_expiry_seconds") == 3600
    assert logged(logs, "ends the session")[0]["after_seconds"] == 3600


def test_the_brokers_keep_alive_replaces_ours(mosquitto):
    with (
        Proxy(mosquitto(), connack=b"\x03\x13\x00\x07") as proxy,
        connect(Endpoint(MqttSettings(url=proxy.url)), Session("test")) as connection,
    ):
        assert connection._client.keepalive == 7


def test_paho_has_the_private_names_that_the_client_builds_on(mosquitto):
    overridden = {name for name in vars(LimitedClient) if name[:1] == "_" and name[1] != "_"}
    assert overridden == {"_create_socket", "_create_socket_connection", "_sock_recv"}
    assert overridden <= vars(Client).keys()
    assert "_ping_t" in vars(Client(CallbackAPIVersion.VERSION2))
    with connect(Endpoint(MqttSettings(url=mosquitto().url)), Session("test")) as connection:
        assert connection._client.socket().getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
