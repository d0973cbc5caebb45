"""The tiny shop, its events, and a daemon inside the test's process."""

from contextlib import contextmanager

from typer.testing import CliRunner

from shopwolf.adapters.cli.main import build_app
from shopwolf.adapters.files.shopfile import load_shop
from shopwolf.adapters.process.wiring import wire
from tests.support.broker import wait_until
from tests.support.daemon import http_get
from tests.support.shops import TINY_TOML

PREFIX = "shopwolf/tiny"


def write_shop(folder, more="", text=TINY_TOML):
    path = folder / "shop.toml"
    path.write_text(f"{text}\n{more}\n", encoding="utf-8")
    return path


def order(number, **more):
    fields = {"order": f"SO-{number}", "product": "A", "quantity": 1, "due_in": "50h"}
    return {"id": f"e{number}", "type": "order.inserted", **fields, **more}


def has_orders(*numbers):
    wanted = {f"SO-{number}" for number in numbers}
    return lambda plan: {entry["order"] for entry in plan.get("orders", ())} == wanted


@contextmanager
def running(path, url, ready=True, **mqtt):
    settings = {
        "mqtt": {"url": url, "gather": "0.01s", **mqtt},
        "http": {"address": "127.0.0.1:0"},
        "solver": {"effort": 200},
    }
    with wire(load_shop(path, settings), path.with_suffix(".state")) as daemon:
        if ready:
            wait_until(lambda: daemon.ready, "the daemon to subscribe")
        yield daemon


def metric(daemon, series):
    lines = http_get(f"{daemon.web_url}/metrics").splitlines()
    (line,) = (line for line in lines if line.startswith(f"shopwolf_{series} "))
    return float(line.rpartition(" ")[2])


def logged(logs, text):
    return [entry for entry in logs if text in entry["event"]]


def wait_logged(logs, text):
    return wait_until(lambda: logged(logs, text), lambda: f"{text!r} in {logs}")[0]


def run_command(*words):
    """A command in the test's process. An `InputError` is raised rather than printed."""
    words = [str(word) for word in words]
    return CliRunner().invoke(build_app(words[:1]), words, catch_exceptions=False)
