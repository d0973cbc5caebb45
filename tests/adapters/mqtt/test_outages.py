"""A broker that is away or forgetful."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise
from threading import Event
from time import monotonic

import pytest

from shopwolf.adapters.mqtt.client import KEEPALIVE_SECONDS, Session
from shopwolf.adapters.mqtt.connection import connect
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.retry import LONGEST_DELAY, Backoff
from shopwolf.config.errors import InputError
from shopwolf.config.settings import MqttSettings
from tests.adapters.mqtt.plant import (
    PREFIX,
    has_orders,
    logged,
    metric,
    order,
    running,
    wait_logged,
)
from tests.support.broker import DURABLE, TIMEOUT, wait_until
from tests.support.listener import Listener


def test_an_unreachable_broker_is_named_and_tried_again(shop, mosquitto, logs):
    broker = mosquitto()
    broker.stop()
    with running(shop, broker.url, ready=False) as daemon:
        entry = wait_logged(logs, "cannot connect")
        assert entry["broker"] == broker.url and "refused" in entry["cause"]
        assert not daemon.ready
        broker.start()
        wait_until(lambda: daemon.ready, "the daemon to subscribe")


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_orders_wait_in_the_broker_while_both_restart(shop, mosquitto, logs, protocol):
    broker = mosquitto(*DURABLE)
    with running(shop, broker.url, protocol=protocol):
        pass
    with Listener(broker.url, PREFIX) as erp:
        for number in range(30):
            erp.publish("orders/inserted", order(number))
    broker.stop()
    broker.start()
    with Listener(broker.url, PREFIX) as erp, running(shop, broker.url, protocol=protocol):
        erp.wait("plan", has_orders(*range(30)))
        erp.receipt("e29")
        assert [got["id"] for got in erp.seen("receipts")] == [f"e{n}" for n in range(30)]


def test_a_broker_that_forgot_everything_gets_it_all_again(shop, mosquitto, logs):
    broker = mosquitto()
    with running(shop, broker.url) as daemon:
        with Listener(broker.url, PREFIX) as erp:
            erp.publish("orders/inserted", order(1))
            plan = erp.wait("plan", has_orders(1))
        assert not logged(logs, "lost the session")
        broker.kill()
        broker.start()
        with Listener(broker.url, PREFIX) as erp:
            assert erp.wait("plan") == plan
            erp.wait("status", lambda status: status["online"])
            erp.publish("orders/inserted", order(2))
            erp.receipt("e2", "accepted")
        assert logged(logs, "lost the session")
        assert metric(daemon, "mqtt_sessions_lost_total") == 1
        daemon.check()


def test_what_is_decided_during_an_outage_leaves_later_with_only_the_newest_plan(shop, mosquitto):
    broker = mosquitto(*DURABLE)
    broker.stop()
    with running(shop, broker.url, ready=False) as daemon:
        for number in range(3):
            daemon.engine.receive(json.dumps(order(number)).encode(), None)
            wait_until(lambda: not daemon.engine.undecided, "the decision")
    broker.start()
    with Listener(broker.url, PREFIX) as erp, running(shop, broker.url):
        erp.wait("decisions", lambda decision: decision["events"] == ["e2"])
        assert has_orders(0, 1, 2)(erp.wait("plan"))
        assert [got["id"] for got in erp.seen("receipts")] == ["e0", "e1", "e2"]
        assert len(erp.seen("decisions")) == 3


def test_a_second_daemon_cannot_take_the_state_folder(shop, broker):
    with running(shop, broker.url) as first:
        with pytest.raises(InputError, match=r"shop\.state"), running(shop, broker.url):
            pass
        assert first.ready


def test_a_message_that_outlasts_the_keep_alive_still_arrives(monkeypatch):
    clock = count(step=KEEPALIVE_SECONDS / 50)
    with socket.create_server(("127.0.0.1", 0)) as server, ThreadPoolExecutor() as pool:
        url = f"mqtt://127.0.0.1:{server.getsockname()[1]}"
        connecting = pool.submit(connect, Endpoint(MqttSettings(url=url)), Session("test"))
        with server.accept()[0] as slow_broker:
            slow_broker.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            slow_broker.sendall(b"\x20\x03\x00\x00\x00")
            with connecting.result() as connection:
                began = monotonic()
                monkeypatch.setattr("paho.mqtt.client.time_func", lambda: began + next(clock))
                for byte in b"\x30\x7c\x00\x01t\x00" + b"x" * 120:
                    slow_broker.sendall(bytes([byte]))
                    connection.poll(TIMEOUT)
    assert next(clock) > 3 * KEEPALIVE_SECONDS
    assert connection.deliveries[0].payload == b"x" * 120


def test_a_broker_that_restarts_between_commit_and_ack_costs_nothing(shop, mosquitto, monkeypatch):
    broker = mosquitto()
    with running(shop, broker.url) as daemon:
        receive = daemon.engine.receive_all

        def restart_broker_before_the_ack(messages):
            monkeypatch.undo()
            broker.kill()
            broker.start()
            restarted.set()
            return receive(messages)

        restarted = Event()
        monkeypatch.setattr(daemon.engine, "receive_all", restart_broker_before_the_ack)
        with Listener(broker.url, PREFIX) as erp:
            erp.publish("orders/inserted", order(1), confirm=False)
            assert restarted.wait(TIMEOUT)
        with Listener(broker.url, PREFIX) as erp:
            erp.wait("status", lambda status: status["online"])
            erp.publish("orders/inserted", [order(1), order(2)])
            erp.receipt("e1", "duplicate")
            erp.wait("plan", has_orders(1, 2))


def test_the_delay_grows_to_a_cap_and_starts_over_after_a_good_connection():
    backoff = Backoff()
    delays = [backoff.after_failure() for _ in range(20)]
    assert all(earlier < later for earlier, later in pairwise(delays[:6]))
    assert LONGEST_DELAY / 2 < delays[-1] <= LONGEST_DELAY
    assert backoff.after_loss(3600, "id") < delays[1]
