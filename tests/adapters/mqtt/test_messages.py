"""What goes in and out over a working broker."""

import json
from urllib.error import HTTPError
from urllib.parse import urlsplit

import pytest
from paho.mqtt.client import CallbackAPIVersion, Client, MQTTv5
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.mqtt.location import embedded_endpoint
from shopwolf.adapters.mqtt.size_probe import SizeProbe
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.adapters.process.wiring import DaemonError
from tests.adapters.mqtt.plant import PREFIX, has_orders, logged, order, running, write_shop
from tests.support.broker import wait_until
from tests.support.daemon import http_get
from tests.support.listener import Listener
from tests.support.shops import TINY_TOML

ODOO = """
[[field_maps]]
topic = "orders/odoo"
fields = { order = "name", product = "item.code", quantity = "product_qty" }
"""
MACHINE_STATES = """
[[field_maps]]
topic = "hall/+/running"
fields = { type = "value", machine = "$topic.1" }
values.type = { true = "machine.up", false = "machine.down" }
"""


def test_an_order_becomes_a_receipt_a_decision_a_plan_and_queues(shop, broker):
    with Listener(broker.url, PREFIX) as erp, running(shop, broker.url) as daemon:
        erp.publish("orders/inserted", order(1, type=None))
        plan = erp.wait("plan", has_orders(1))
        assert erp.receipt("e1")["status"] == "accepted"
        assert erp.wait("decisions")["events"] == ["e1"]
        assert plan_violations(daemon.shop_file.shop, plan, "plan") == []
        queue = erp.wait("machines/P1/queue", lambda queue: queue["operations"])
        assert queue["operations"] == [op for op in plan["operations"] if op["machine"] == "P1"]
        assert erp.wait("status", lambda status: status["revision"] == plan["revision"])["online"]
        assert "shopwolf_mqtt_connected 1.0" in http_get(f"{daemon.web_url}/metrics")
    with Listener(broker.url, PREFIX) as latecomer:
        assert latecomer.wait("plan") == plan
        assert latecomer.wait("machines/P1/queue") == queue
        assert latecomer.wait("status")["online"] is False


def test_delivery_goes_on_behind_many_rejected_messages(shop, broker):
    with Listener(broker.url, PREFIX) as erp, running(shop, broker.url):
        for _ in range(45):
            erp.publish("orders/inserted", b"\xff not JSON", confirm=False)
        erp.publish("orders/inserted", order(1))
        erp.receipt("e1", "accepted")
        assert [got["status"] for got in erp.seen("receipts")] == ["rejected"] * 45 + ["accepted"]


def test_a_retained_order_counts_once_and_clearing_it_is_no_event(shop, broker, logs):
    with Listener(broker.url, PREFIX) as erp:
        erp.publish("orders/inserted", order(1, id=None), retain=True)
        with running(shop, broker.url):
            erp.publish("orders/cancelled", {"id": "c", "order": "SO-1"})
            erp.receipt("c", "accepted")
        with running(shop, broker.url, protocol="3.1.1"):
            erp.publish("orders/inserted", b"", retain=True)
            erp.publish("orders/inserted", order(2))
            erp.receipt("e2")
    statuses = [receipt["status"] for receipt in erp.seen("receipts")]
    assert statuses == ["accepted", "accepted", "duplicate", "accepted"]
    assert logged(logs, "retained event")


def test_a_retained_request_is_not_obeyed_again_after_a_restart(shop, mosquitto):
    url = mosquitto().url
    with Listener(url, PREFIX) as erp:
        erp.publish("commands/plan", {"type": "plan.requested"}, retain=True)
        for number in (1, 2):
            with running(shop, url):
                erp.publish("orders/inserted", order(number))
                erp.receipt(f"e{number}")
    assert [receipt["id"] for receipt in erp.seen("receipts")] == [None, "e1", "e2"]


def test_qos_0_is_taken_with_one_warning(shop, mosquitto, logs):
    url = mosquitto().url
    with Listener(url, PREFIX) as erp, running(shop, url):
        for number in (1, 2):
            erp.publish("orders/inserted", order(number), qos=0)
        erp.receipt("e2", "accepted")
    assert len(logged(logs, "QoS 0")) == 1


def test_a_session_from_another_prefix_brings_in_no_orders(shop, mosquitto, logs):
    url = mosquitto().url
    with running(shop, url, client_id="line", prefix="orders/old"):
        pass
    with Listener(url, "orders/old") as stranger, Listener(url, PREFIX) as erp:
        stranger.publish("orders/inserted", order(1))
        with running(shop, url, client_id="line"):
            erp.publish("orders/inserted", order(2))
            erp.receipt("e2")
    assert [receipt["id"] for receipt in erp.seen("receipts")] == ["e2"]
    assert logged(logs, "another prefix")


def test_a_machine_with_an_awkward_name_gets_one_topic_level(tmp_path, broker):
    shop = write_shop(tmp_path, text=TINY_TOML.replace('"P1"', '"P/1 +#"'))
    with Listener(broker.url, PREFIX, ["machines/+/queue"]) as terminal, running(shop, broker.url):
        terminal.publish("orders/inserted", order(1))
        queue = terminal.wait("machines/P%2F1 %2B%23/queue", lambda queue: queue["operations"])
    assert queue["machine"] == "P/1 +#"


def test_a_field_mapped_topic_is_heard_once(tmp_path, broker):
    with Listener(broker.url, PREFIX) as erp, running(write_shop(tmp_path, ODOO), broker.url):
        erp.publish(
            "orders/odoo", {"id": 7, "name": "SO-1", "item": {"code": "A"}, "product_qty": 2}
        )
        assert erp.wait("plan", has_orders(1))["orders"][0]["quantity"] == 2
    assert [receipt["status"] for receipt in erp.seen("receipts")] == ["accepted"]


def test_a_topic_outside_the_prefix_is_heard_from_the_reload_that_maps_it(tmp_path, shop, broker):
    with (
        Listener(broker.url, PREFIX) as erp,
        Listener(broker.url, "hall") as hall,
        running(shop, broker.url) as daemon,
    ):
        daemon.engine.reload(
            load_shop(write_shop(tmp_path, MACHINE_STATES), {"solver": {"effort": 200}})
        )
        erp.publish("orders/inserted", order(1))
        erp.wait("plan", has_orders(1))
        hall.publish("C2/running", False)
        outages = erp.wait("plan", lambda plan: plan.get("outages"))["outages"]
    assert [outage["machine"] for outage in outages] == ["C2"]


def test_a_binary_cloud_event_counts_once_and_its_changes_are_published(shop, mosquitto):
    url, data = mosquitto().url, {"order": "SO-1", "product": "A", "quantity": 1}
    properties = Properties(PacketTypes.PUBLISH)
    properties.ContentType, properties.MessageExpiryInterval = "application/json", 60
    properties.UserProperty = [("specversion", "1.0"), ("id", "é 100%"), ("source", "/erp")]
    properties.UserProperty = [("type", "com.example.order.inserted.v1"), ("x", "y" * 9_000)]
    message = f"{PREFIX}/orders/any", json.dumps(data), 1, False, properties
    address = urlsplit(url)
    with Listener(url, PREFIX) as erp, running(shop, url):
        client = Client(CallbackAPIVersion.VERSION2, protocol=MQTTv5)
        client.connect(address.hostname, address.port)
        client.loop_start()
        for status in ("accepted", "duplicate"):
            client.publish(*message)
            assert erp.receipt("é 100%", status)["source"] == "/erp"
        client.disconnect()
        client.loop_stop()
        (change,) = erp.wait("changes")
        assert change["finish"] == erp.wait("plan", has_orders(1))["orders"][0]["finish"]


def test_an_event_is_not_acked_if_the_journal_fails(shop, mosquitto, monkeypatch):
    def full_disk(*_):
        raise JournalError("the disk is full")

    url = mosquitto().url
    with Listener(url, PREFIX) as erp:
        with running(shop, url) as daemon:
            erp.wait("status")
            monkeypatch.setattr(daemon.engine, "receive_all", full_disk)
            erp.publish("orders/inserted", order(1))
            wait_until(lambda: not daemon.bus.alive, "the bus to stop")
            with pytest.raises(DaemonError, match="the bus stopped: the disk is full"):
                daemon.check()
            with pytest.raises(HTTPError, match="503"):
                http_get(f"{daemon.web_url}/readyz")
            erp.wait("status", lambda status: not status["online"])
        assert erp.seen("receipts") == []
        with running(shop, url):
            erp.receipt("e1", "accepted")


def test_the_embedded_broker_serves_a_daemon_and_frees_its_port(shop):
    with running(shop, "embedded") as daemon, Listener(daemon.broker_url, PREFIX) as erp:
        assert daemon.broker_url.startswith("mqtt://127.0.0.1:")
        erp.publish("orders/inserted", order(1))
        erp.wait("plan", has_orders(1))
    with running(shop, "embedded:" + daemon.broker_url.rpartition(":")[2]) as again:
        assert again.broker_url == daemon.broker_url
        with Listener(again.broker_url, PREFIX) as latecomer:
            latecomer.wait("plan", has_orders(1))


def test_reading_back_retained_messages_does_not_wait_out_the_embedded_broker(shop, monkeypatch):
    """amqtt answers no subscription for 5 s while a retained message is unacked."""
    monkeypatch.setattr("shopwolf.adapters.mqtt.connection.ANSWER_SECONDS", 4)
    with running(shop, "embedded") as daemon, Listener(daemon.broker_url, PREFIX) as erp:
        erp.wait("status")
        endpoint = embedded_endpoint(daemon.shop_file.mqtt, daemon.broker_url)
        assert SizeProbe(endpoint, Topics(PREFIX)).is_retained(f"{PREFIX}/nothing", b"{}") is False
