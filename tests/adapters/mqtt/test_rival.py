"""Two daemons with one name."""

import shutil

import pytest

from shopwolf.adapters.mqtt import rival
from shopwolf.adapters.mqtt.faults import NameTakenError
from tests.adapters.mqtt.plant import PREFIX, has_orders, logged, order, running, write_shop
from tests.support.broker import wait_until
from tests.support.listener import Listener


@pytest.fixture
def double(tmp_path):
    (tmp_path / "double").mkdir()
    return write_shop(tmp_path / "double")


@pytest.mark.parametrize("more", [{}, {"protocol": "3.1.1", "client_id": "other"}])
def test_a_newcomer_is_refused_before_it_touches_the_session(shop, double, mosquitto, logs, more):
    url = mosquitto().url
    with Listener(url, PREFIX) as erp, running(shop, url):
        erp.wait("status")
        refused = pytest.raises(NameTakenError, match=f"another daemon is online under {PREFIX}")
        with refused, running(double, url, **more):
            pass
        erp.publish("orders/inserted", order(1))
        erp.wait("plan", has_orders(1))
        assert all(status["online"] for status in erp.seen("status"))
        assert len(erp.seen("receipts")) == 1
    assert not logged(logs, "lost the connection")


def test_a_copy_of_the_journal_starts_once_the_original_has_stopped(shop, double, broker):
    with Listener(broker.url, PREFIX) as erp:
        with running(shop, broker.url):
            erp.publish("orders/inserted", order(1))
            erp.wait("plan", has_orders(1))
        shutil.copytree(shop.with_suffix(".state"), double.with_suffix(".state"))
        with running(shop, broker.url):
            erp.publish("orders/inserted", order(2))
            last = erp.wait("plan", has_orders(1, 2))
            with pytest.raises(NameTakenError), running(double, broker.url):
                pass
        with running(double, broker.url):
            erp.publish("orders/inserted", order(3))
            assert erp.wait("plan", has_orders(1, 3))["revision"] > last["revision"]


def test_a_status_that_outlived_its_daemon_stops_no_one(shop, broker, logs, monkeypatch):
    monkeypatch.setattr(rival, "PATIENCE_SECONDS", 0.1)
    with Listener(broker.url, PREFIX) as erp:
        erp.publish("status", {"online": True, "instance": "gone"}, retain=True)
        with running(shop, broker.url):
            erp.publish("orders/inserted", order(1))
            erp.receipt("e1", "accepted")
    assert len(logged(logs, "does not answer")) == 1


def test_of_two_that_start_together_one_is_left(shop, double, mosquitto):
    broker = mosquitto()
    broker.stop()
    with running(shop, broker.url, ready=False) as one, running(double, broker.url, False) as two:
        broker.start()
        (failure,) = wait_until(lambda: [d.bus.failure for d in (one, two) if d.bus.failure], "one")
        assert isinstance(failure, NameTakenError)
        with pytest.raises(NameTakenError):
            (one if one.bus.failure else two).check()
        wait_until(lambda: one.ready or two.ready, "the other to be online")
