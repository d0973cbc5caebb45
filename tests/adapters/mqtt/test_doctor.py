import re

import pytest

from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.adapters.mqtt import doctor, probe
from shopwolf.adapters.mqtt.doctor import examine
from shopwolf.adapters.mqtt.endpoint import Endpoint
from tests.adapters.mqtt.plant import PREFIX, has_orders, order, run_command, running
from tests.support.listener import Listener

WOLF = {"username": "wolf", "password": "s3cret-word"}


@pytest.fixture
def impatient(monkeypatch):
    """For tests that wait for something that never comes."""
    for module in (doctor, probe):
        monkeypatch.setattr(module, "ECHO_SECONDS", 0.7)
    monkeypatch.setattr(doctor, "ANSWER_SECONDS", 0.1)


def verdicts(shop, url, **mqtt):
    """The subjects that are not in order."""
    shop_file = load_shop(shop, {"mqtt": {"url": url, **mqtt}})
    return {
        finding.subject.removeprefix(f"{PREFIX}/"): finding.verdict
        for finding in examine(Endpoint(shop_file.mqtt), shop_file)
        if finding.verdict != "ok"
    }


def test_a_sound_set_up_passes_and_is_left_as_it_was(shop, mosquitto):
    url = mosquitto().url
    with Listener(url, PREFIX) as erp, running(shop, url) as daemon:
        erp.publish("orders/inserted", order(1))
        plan = erp.wait("plan", has_orders(1))
        erp.wait("machines/C1/queue", lambda queue: queue["operations"])
        result = run_command("doctor", shop, "--broker", url)
        assert result.exit_code == 0
        assert {line.split()[0] for line in result.stdout.splitlines()} == {"ok"}
        assert "answers with a receipt" in result.stdout
        assert daemon.engine.snapshot().plan == plan
        assert all(payload for _, payload in erp.raw("plan"))
        with Listener(url, PREFIX) as latecomer:
            assert latecomer.wait("plan") == plan


@pytest.mark.parametrize(
    ("rights", "protocol", "expected"),
    [
        (
            ["write #", f"read {PREFIX}/orders/#"],
            "5",
            {"floor/#": "FAIL", "commands/#": "FAIL", "status": "warn"},
        ),
        (["readwrite #", f"deny {PREFIX}/plan"], "5", {"plan": "FAIL"}),
        (["readwrite #", f"deny {PREFIX}/plan"], "3.1.1", {"plan": "FAIL"}),
        (["readwrite #", f"deny {PREFIX}/changes"], "5", {"changes": "FAIL"}),
        (["readwrite #", f"deny {PREFIX}/floor/#"], "5", {"floor/#": "warn"}),
    ],
)
def test_a_missing_right_is_named(shop, mosquitto, accounts, impatient, rights, protocol, expected):
    url = mosquitto(*accounts(*rights)).url
    assert verdicts(shop, url, protocol=protocol, **WOLF) == expected | {"daemon": "warn"}


def test_a_broker_that_lacks_a_feature_is_named(shop, mosquitto):
    assert verdicts(shop, mosquitto("retain_available false").url)["broker"] == "FAIL"


def test_a_broker_that_drops_large_messages_in_silence_is_named(shop, mosquitto, impatient):
    url = mosquitto("message_size_limit 12000").url
    with Listener(url, PREFIX) as erp:
        erp.publish("status", {"online": True, "revision": 2}, retain=True)
        erp.publish("plan", {"revision": 1}, retain=True)
    shop_file = load_shop(shop, {"mqtt": {"url": url, "protocol": "3.1.1"}})
    found = {
        one.subject: one
        for one in examine(Endpoint(shop_file.mqtt), shop_file)
        if one.verdict != "ok"
    }
    assert found[f"{PREFIX}/plan"].text.startswith("stale")
    assert 11_000 < int(re.search(r"about (\d+) bytes", found["size"].text)[1]) <= 12_000


def test_a_failed_connection_exits_1_with_its_cause(shop, mosquitto, accounts):
    result = run_command("doctor", shop, "--broker", mosquitto(*accounts()).url)
    assert result.exit_code == 1
    assert result.stdout.startswith("FAIL  connection") and "Not authorized" in result.stdout
