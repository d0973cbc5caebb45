import sys

import httpx

from tests.adapters.mqtt.plant import order, running, write_shop
from tests.support import daemon
from tests.support.broker import wait_until
from tests.support.shops import TINY_TOML

HUNG_UP_WHILE_IMPORTING = """
import os, signal, sys

def hang_up(event, arguments):
    if event == "import" and arguments[0] == "typer":
        os.kill(os.getpid(), signal.SIGHUP)

sys.addaudithook(hang_up)
import shopwolf.adapters.cli.__main__
"""
WITHOUT_A = TINY_TOML.replace("products.A", "products.C")


def test_an_early_sighup_waits_and_a_reload_over_http_lists_mistakes(tmp_path, monkeypatch):
    monkeypatch.setattr(daemon, "SHOPWOLF", [sys.executable, "-c", HUNG_UP_WHILE_IMPORTING])
    with daemon.DaemonProcess(write_shop(tmp_path), "embedded", "--effort", 50) as process:
        process.wait_log("reloaded")
        with httpx.Client(base_url=process.web_url, trust_env=False, timeout=60) as client:
            client.post("/api/events", json=order(1)).raise_for_status()
            for text, mistake in (("stages = [", "not valid TOML"), (WITHOUT_A, "'SO-1'")):
                write_shop(tmp_path, text=text)
                refused = client.post("/api/reload")
                assert refused.status_code == 422 and mistake in refused.json()["problems"][0]
                assert mistake in client.get("/api/trouble").json()["shop_file"]["problems"][0]
            write_shop(tmp_path, "[products.C]\ntimes = { cut = 1 }")
            assert client.post("/api/reload").json() == {"revision": 1}
            assert client.get("/api/trouble").json()["shop_file"] is None
            assert client.post("/api/events", json=order(2, product="C")).status_code == 200


def test_a_restart_on_a_file_that_conflicts_with_open_work_keeps_the_last_good_shop(tmp_path):
    for number, text in enumerate((TINY_TOML, WITHOUT_A), 1):
        with (
            running(write_shop(tmp_path, text=text), "embedded") as started,
            httpx.Client(base_url=started.web_url, trust_env=False, timeout=60) as client,
        ):
            client.post("/api/events", json=order(number)).raise_for_status()
            wait_until(lambda: not started.engine.undecided, "the decision")
            assert len(client.get("/api/plan").json()["orders"]) == number
            assert f"shopwolf_shop_file_refused {number - 1}.0" in client.get("/metrics").text
