import json
import pickle
import re
import socket

import pytest

from shopwolf.adapters.compare import figures, report, spread
from shopwolf.adapters.compare.runs import (
    Outcome,
    Run,
    Variant,
    replay_run,
    runs_of,
    without_secrets,
)
from shopwolf.config.errors import InputError
from shopwolf.config.parse import parse_shop
from tests.support.shops import TINY_TOML, at

SHOP = parse_shop(TINY_TOML + "[solver]\neffort = 300").shop


def insertion(order, hours, quantity, due_in):
    event = {"type": "order.inserted", "time": at(hours), "product": "A"}
    return json.dumps({**event, "order": order, "quantity": quantity, "due_in": due_in})


# A long cycle, and a rush order too small for S to notice.
LOG = [insertion("long", 0, 30, 200), "not json", insertion("rush", 10, 1, 10)]
RUNS = runs_of(["guarded", "paper", "always"], [1.0], [1, 2])


def repeatable(outcomes):
    return {outcome.run: (outcome.summary, outcome.warnings) for outcome in outcomes}


@pytest.fixture(scope="module")
def outcomes():
    return list(spread.locally(replay_run, RUNS, SHOP, LOG, jobs=1))


def test_always_runs_once_whatever_the_thresholds():
    runs = runs_of(["guarded", "always", "guarded"], [2.0, 0.5, 2.0], [7])
    assert [str(run.variant) for run in runs] == ["guarded 0.5", "guarded 2", "always"]


def test_the_table_shows_that_the_guards_save_a_small_rush_order(outcomes):
    rows = figures.rows_of(outcomes)
    assert [row.mean(figures.ON_TIME) for row in rows] == [1, 0.5, 1]
    assert re.search(r"\| paper 1 +\| +50\.0% \|", figures.table(rows))
    assert "line 2" in outcomes[0].warnings[0]


def test_the_threshold_reaches_the_replay():
    (eager,) = spread.locally(replay_run, runs_of(["paper"], [0.0], [1]), SHOP, LOG, jobs=1)
    assert eager.summary["on_time_share"] == 1


def test_a_recording_is_read_by_the_shops_prefix_and_field_maps_and_no_secret_travels():
    settings = """
    [mqtt]
    prefix = "plant"
    password = "swordfish"
    [http]
    token = "swordfish"
    [[field_maps]]
    topic = "orders/erp"
    fields = { order = "name", product = "item", quantity = "qty" }
    """
    shop = without_secrets(parse_shop(TINY_TOML + settings))
    payload = {"name": "SO-1", "item": "A", "qty": 1}
    log = [json.dumps({"tst": at(0), "topic": "plant/orders/erp", "payload": payload})]
    (outcome,) = spread.locally(replay_run, runs_of(["paper"], [3.0], [1]), shop, log, jobs=1)
    assert (outcome.summary["orders"]["finished"], outcome.summary["threshold"]) == (1, 3)
    assert b"swordfish" not in pickle.dumps(shop)


def test_processes_give_the_same_results(outcomes):
    assert repeatable(spread.locally(replay_run, RUNS, SHOP, LOG, jobs=2)) == repeatable(outcomes)


def test_a_dask_cluster_gives_the_same_results(outcomes):
    from distributed import LocalCluster

    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster:
        remote = list(spread.on_cluster(replay_run, RUNS, SHOP, LOG, cluster.scheduler_address))
    assert repeatable(remote) == repeatable(outcomes)


def test_a_scheduler_that_is_not_there_is_named(monkeypatch):
    monkeypatch.setattr(spread, "_CLUSTER_TIMEOUT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ConnectionError, match=f"no Dask scheduler answers at {address}"):
            list(spread.on_cluster(replay_run, RUNS, SHOP, LOG, address))
        with pytest.raises(InputError, match="is no address"):
            list(spread.on_cluster(replay_run, RUNS, SHOP, LOG, address.replace("tcp", "smoke")))


def test_the_calmest_setting_must_be_about_as_punctual_as_the_best(outcomes):
    def outcome(threshold, tardiness, shifted):
        moved = {"shift_hours": shifted, "machine_changes": 0}
        summary = {**outcomes[0].summary, "tardiness_hours": tardiness, "moved": moved}
        return Outcome(Run(Variant("guarded", threshold), 1), summary, 0, ())

    rows = figures.rows_of([outcome(1, 100, 50), outcome(2, 109, 20), outcome(3, 111, 0)])
    assert figures.calmest(rows).variant.threshold == 2


def test_the_report_stands_alone_and_keeps_names_as_text(outcomes):
    named = [one._replace(summary={**one.summary, "shop": "<b>&"}) for one in outcomes]
    page = report.render(figures.rows_of(named), "<i>.jsonl")
    assert "&lt;b&gt;&amp;" in page
    assert "&lt;i&gt;.jsonl" in page
    assert not re.search(r"<script|src=|href=|url\(", page)
    for title in (*(measure.title for measure in figures.MEASURES), "Decisions by mode"):
        assert f"<h2>{title}</h2>" in page
