"""A real Prometheus, set up from the shipped files, scrapes the demo."""

import json
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlencode, urlsplit

import pytest

from tests.deploy.files import DEPLOY, ROOT, check, document, system_program
from tests.support.broker import TIMEOUT, free_port, wait_until
from tests.support.daemon import START_TIMEOUT, http_get
from tests.support.demo import DemoProcess

DASHBOARD = json.loads((DEPLOY / "grafana/dashboards/shopwolf.json").read_text())
RULES = document("prometheus/alerts.yml")["groups"][0]["rules"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    flags = "--stay", "--speed", "50000", "--http", "127.0.0.1:0"
    with DemoProcess(tmp_path_factory.mktemp("demo"), *flags) as running:
        yield running


@pytest.fixture(scope="module")
def ask(demo, tmp_path_factory):
    """Calls the API of a Prometheus that has scraped the demo to the end of its story."""
    folder = shutil.copytree(DEPLOY / "prometheus", tmp_path_factory.mktemp("prometheus") / "etc")
    _edit(folder / "prometheus.yml", "15s", "200ms")
    _edit(folder / "targets.yml", "127.0.0.1:9750", urlsplit(demo.address("Board")).netloc)
    address = f"127.0.0.1:{free_port()}"

    def call(path, **parameters):
        url = f"http://{address}/api/v1/{path}?{urlencode(parameters)}"
        return json.loads(http_get(url))["data"]

    def has_seen_the_story():
        with suppress(OSError):
            ended = 'shopwolf_decisions_total{trigger="cycle"} > 0'
            return call("query", query=f"{ended} and on () count_over_time(up[1m]) > 2")["result"]

    command = [system_program("prometheus"), "--config.file=prometheus.yml"]
    command += [f"--web.listen-address={address}", "--storage.tsdb.path=data", "--log.level=warn"]
    with subprocess.Popen(command, cwd=folder) as prometheus:
        try:
            wait_until(has_seen_the_story, lambda: f"a scrape of:\n{demo.output}", START_TIMEOUT)
            yield call
        finally:
            prometheus.terminate()
            prometheus.wait(TIMEOUT)


def _edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def _metric_names(text):
    return set(re.findall(r"shopwolf_\w+", text))


def test_every_query_of_every_panel_returns_data(ask):
    queries = [target["expr"] for panel in DASHBOARD["panels"] for target in panel["targets"]]
    assert queries
    for query in queries:
        assert 'shop="$shop"' in query
        filled = query.replace("$shop", "gears").replace("$__rate_interval", "1m")
        assert ask("query", query=filled)["result"], query


def test_the_dashboards_variables_find_the_shop_and_steer_every_panel(ask):
    source, shop = DASHBOARD["templating"]["list"]
    series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", shop["query"]).groups()
    assert ask(f"label/{label}/values", **{"match[]": series}) == ["gears"]
    sources = {panel["datasource"]["uid"] for panel in DASHBOARD["panels"]}
    assert sources == {f"${{{source['name']}}}"}


def test_no_two_panels_overlap():
    cells = [
        (x, y)
        for place in (panel["gridPos"] for panel in DASHBOARD["panels"])
        for x in range(place["x"], place["x"] + place["w"])
        for y in range(place["y"], place["y"] + place["h"])
    ]
    assert len(cells) == len(set(cells))


def test_the_alerts_read_metrics_that_exist_and_none_fires_on_a_healthy_daemon(ask):
    used = _metric_names(" ".join(rule["expr"] for rule in RULES))
    assert used <= set(ask("label/__name__/values"))
    (group,) = ask("rules")["groups"]
    assert [rule["name"] for rule in group["rules"] if rule["state"] == "firing"] == []
    assert len(group["rules"]) == len(RULES)


def test_promtool_accepts_the_metrics(demo):
    metrics = http_get(f"{demo.address('Board')}/metrics")
    assert check(system_program("promtool"), "check", "metrics", input=metrics) == ""


def test_the_manual_lists_every_metric_and_every_alert(demo):
    metrics = http_get(f"{demo.address('Board')}/metrics")
    names = re.findall(r"^# TYPE shopwolf_(\w+)", metrics, re.MULTILINE)
    manual = (ROOT / "docs/monitoring.md").read_text()
    wanted = [*names, *(rule["alert"] for rule in RULES)]
    assert [name for name in wanted if not re.search(rf"`{name}[`{{]", manual)] == []


def test_the_images_health_check_passes_on_a_live_daemon_only(demo):
    dockerfile = (DEPLOY / "Dockerfile").read_text()
    _, flag, code = json.loads(
        re.search(r"HEALTHCHECK.*?CMD (\[.*?\])$", dockerfile, re.M | re.S)[1]
    )
    for port, status in ((urlsplit(demo.address("Board")).port, 0), (free_port(), 1)):
        command = [sys.executable, flag, code.replace("9750", str(port))]
        assert subprocess.run(command, capture_output=True, timeout=TIMEOUT).returncode == status
