import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from shopwolf.adapters.files.events_to_send import events_to_send
from shopwolf.adapters.mqtt.endpoint import Endpoint
from shopwolf.adapters.mqtt.sending import Sender
from shopwolf.adapters.mqtt.topics import Topics
from shopwolf.config.errors import InputError
from shopwolf.config.settings import MqttSettings
from tests.adapters.mqtt.plant import PREFIX, order, run_command, running
from tests.support.broker import TIMEOUT, wait_until
from tests.support.listener import Listener


def statuses(result):
    return [json.loads(line)["status"] for line in result.stdout.splitlines()]


def test_a_table_sent_twice_is_ordered_once(shop, tmp_path, broker):
    table = tmp_path / "orders.csv"
    table.write_text("order;product;quantity;due\n007;A;2;2099-03-02\n008;B;4;\n")
    with running(shop, broker.url) as daemon:
        first = run_command("send", shop, table, "--broker", broker.url)
        second = run_command("send", shop, table, "--broker", broker.url)
        wait_until(lambda: not daemon.engine.undecided, "the decision")
        assert set(daemon.engine.snapshot().state.orders) == {"007", "008"}
    assert (first.exit_code, statuses(first)) == (0, ["accepted"] * 2)
    assert (second.exit_code, statuses(second)) == (0, ["duplicate"] * 2)


def test_events_come_from_pairs_json_and_logs(shop, tmp_path):
    log = tmp_path / "events.jsonl"
    cancellation = {"type": "order.cancelled", "order": "SO-3"}
    log.write_text("\n".join(map(json.dumps, [order(3), cancellation, order(3)])))
    with running(shop, "embedded") as daemon:
        pairs = "order.inserted", "order=001", "product=B", "quantity=3", "batches=2,1"
        assert statuses(run_command("send", shop, "--broker", "embedded", *pairs)) == ["accepted"]
        address = "--broker", daemon.broker_url
        mixed = json.dumps([order(1), order(2, product="Z")])
        result = run_command("send", *address, "--prefix", PREFIX, mixed)
        assert (result.exit_code, statuses(result)) == (2, ["accepted", "rejected"])
        result = run_command("send", shop, log, *address)
        assert statuses(result) == ["accepted", "accepted", "duplicate"]


def test_events_that_the_broker_dropped_are_repeated_in_order(shop, mosquitto):
    url = mosquitto().url
    sender = Sender(Endpoint(MqttSettings(url=url)), Topics(PREFIX), TIMEOUT, repeat_after=0.2)
    events = [order(1), {"id": "c", "type": "order.cancelled", "order": "SO-1"}]
    with Listener(url, PREFIX) as witness, ThreadPoolExecutor() as pool:
        receipts = pool.submit(list, sender.send(events))
        witness.wait("orders/inserted")
        assert witness.seen("orders/cancelled") == []
        with running(shop, url):
            answers = [(receipt["id"], receipt["status"]) for receipt in receipts.result()]
    assert answers == [("e1", "accepted"), ("c", "accepted")]


def test_without_a_daemon_it_gives_up_and_says_what_is_open(shop, broker):
    result = run_command(
        "send", shop, json.dumps(order(1)), "--broker", broker.url, "--timeout", 0.3
    )
    assert result.exit_code == 1
    assert "1 of 1 events have no receipt, the first with id e1" in result.stderr


def test_a_forbidden_topic_is_named_at_once(shop, mosquitto, accounts):
    url = mosquitto(*accounts("read #")).url.replace("//", "//wolf:s3cret-word@")
    result = run_command("send", shop, "plan.requested", "--broker", url)
    assert result.exit_code == 1
    assert "forbids publishing" in result.stderr and "s3cret" not in result.stderr


def test_without_a_shop_file_the_environment_still_counts(shop, mosquitto, accounts, monkeypatch):
    url = mosquitto(*accounts()).url
    monkeypatch.setenv("SHOPWOLF_MQTT__USERNAME", "erp")
    monkeypatch.setenv("SHOPWOLF_MQTT__PASSWORD", "s3cret-word")
    words = "send", "plan.requested", "--broker", url, "--prefix", PREFIX
    with running(shop, url):
        assert statuses(run_command(*words)) == ["accepted"]
    with pytest.raises(InputError, match="both --broker and --prefix"):
        run_command(*words[:-2])
    monkeypatch.setenv("SHOPWOLF_MQTT__PROTOCOL", "4")
    with pytest.raises(InputError, match=r"^SHOPWOLF_MQTT__PROTOCOL: "):
        run_command(*words)


def test_each_request_for_a_plan_is_a_new_event():
    first, second = (events_to_send(["plan.requested"], None)[0]["id"] for _ in range(2))
    assert first != second


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "nothing to send"),
        (["order.insert", "order=1"], "did you mean 'order.inserted'"),
        (["order.inserted", "duein=3h"], "did you mean 'due_in'"),
        (["order.cancelled", "SO-1"], "not like field=value"),
        (['{"order": '], "not valid JSON"),
        (["[1]"], "JSON object"),
        (['{"id": {"a": 1}}'], "id: "),
        (["missing.csv"], "no such file"),
        ([__file__], "name the shop file"),
    ],
)
def test_what_cannot_be_an_event_is_refused_before_sending(words, cause):
    with pytest.raises(InputError, match=cause):
        events_to_send(words, None)
