"""Transports, credentials and rights."""

import pytest

from shopwolf.adapters.mqtt.client import Session
from shopwolf.adapters.mqtt.connection import connect
from shopwolf.adapters.mqtt.embedded import EmbeddedBroker
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.faults import BusError
from shopwolf.config.settings import MqttSettings
from tests.adapters.mqtt.plant import PREFIX, has_orders, logged, order, running, wait_logged
from tests.support.broker import free_port, wait_until
from tests.support.listener import Listener

ERP = "erp", "s3cret-word"
WOLF = {"username": "wolf", "password": "s3cret-word"}


def second_listener(scheme, pems, *more):
    """The URL of another listener, and the lines that open it."""
    port = free_port()
    lines = [f"listener {port} 127.0.0.1", "socket_domain ipv4", *more]
    if scheme in ("ws", "wss"):
        lines.append("protocol websockets")
    if scheme in ("mqtts", "wss"):
        lines += [f"cafile {pems.ca}", f"certfile {pems.server_cert}", f"keyfile {pems.server_key}"]
    return f"{scheme}://127.0.0.1:{port}", lines


def failure(**settings):
    with pytest.raises(BusError) as caught:
        connect(Endpoint(MqttSettings(**settings)), Session("test"))
    return str(caught.value)


@pytest.mark.parametrize("scheme", ["mqtts", "ws", "wss"])
def test_orders_and_plans_travel_over(shop, mosquitto, pems, scheme):
    url, lines = second_listener(scheme, pems)
    trust = {} if scheme == "ws" else {"ca_file": pems.ca}
    with Listener(mosquitto(*lines).url, PREFIX) as erp, running(shop, url, **trust):
        erp.publish("orders/inserted", order(0, note="x" * 3_000_000))
        erp.publish("orders/inserted", order(1, product="B", quantity=900, note="x" * 200_000))
        # Over websockets, an idle Mosquitto 2.0.11 sends only 4 KB in each 100 ms.
        wait_until(lambda: erp.publish("stay-awake", b"") or erp.raw("plan"), "a plan", pause=0)
        assert len(erp.wait("plan", has_orders(1))["operations"]) == 900
        assert erp.receipt("e0")["reason"] == "too_large"


def test_a_wrong_authority_is_named_in_the_log(shop, mosquitto, pems, logs):
    url, lines = second_listener("mqtts", pems)
    mosquitto(*lines)
    with running(shop, url, ready=False, ca_file=pems.other_ca) as daemon:
        cause = wait_logged(logs, "cannot connect")["cause"]
        assert "certificate is not trusted" in cause and "mqtt.ca_file" in cause
        assert not daemon.ready


def test_a_client_certificate_is_shown_and_its_lack_is_named(shop, mosquitto, pems):
    url, lines = second_listener("mqtts", pems, "require_certificate true")
    broker = mosquitto(*lines)
    assert "client certificate" in failure(url=url, ca_file=pems.ca)
    identity = {"cert_file": pems.client_cert, "key_file": pems.client_key}
    with Listener(broker.url, PREFIX) as erp, running(shop, url, ca_file=pems.ca, **identity):
        assert erp.wait("status")["online"]


def test_a_scheme_that_does_not_fit_the_port_is_named(mosquitto, pems):
    url, lines = second_listener("mqtts", pems)
    plain = mosquitto(*lines).url
    assert "need TLS" in failure(url=url.replace("mqtts", "mqtt"))
    assert "TLS port" in failure(url=plain.replace("mqtt", "mqtts"))
    assert "websocket port" in failure(url=plain.replace("mqtt", "ws"))


def test_a_broker_without_mqtt_5_is_spoken_to_in_3_1_1(shop, logs):
    with EmbeddedBroker() as broker, Listener(broker.url, PREFIX) as erp, running(shop, broker.url):
        erp.publish("orders/inserted", order(1))
        erp.wait("plan", has_orders(1))
        assert "Unsupported protocol version" in failure(url=broker.url, protocol="5")
    assert logged(logs, "connected")[0]["protocol"] == "3.1.1"


def test_a_password_file_is_read_again_for_each_attempt(shop, tmp_path, mosquitto, accounts, logs):
    url, file = mosquitto(*accounts()).url, tmp_path / "password"
    file.write_text("outdated\n")
    with running(shop, url, ready=False, username="wolf", password_file=str(file)) as daemon:
        assert "check mqtt.username" in wait_logged(logs, "cannot connect")["cause"]
        file.write_text("s3cret-word\r\n")
        assert wait_logged(logs, "connected to")["protocol"] == "5"
        assert daemon.ready
    assert "s3cret" not in str(logs) and "outdated" not in str(logs)


def test_a_forbidden_publication_is_logged_and_holds_nothing_up(shop, mosquitto, accounts, logs):
    url = mosquitto(*accounts("readwrite #", f"deny {PREFIX}/decisions")).url
    with Listener(url, PREFIX, login=ERP) as erp, running(shop, url, **WOLF) as daemon:
        for count in (1, 2):
            erp.publish("orders/inserted", order(count))
            erp.wait("plan", has_orders(*range(1, count + 1)))
        wait_until(lambda: daemon.engine.outbox.size() == 0, "the outbox to empty")
    assert [entry["topic"] for entry in logged(logs, "forbids")] == [f"{PREFIX}/decisions"]
