"""`shopwolf run` as a process: signals, crashes, memory and logs."""

import json
import socket
import sys
import tempfile

import psutil
import pytest

from tests.adapters.mqtt.plant import PREFIX, has_orders, order, write_shop
from tests.support.broker import TIMEOUT, wait_until
from tests.support.daemon import DaemonProcess
from tests.support.listener import Listener
from tests.support.shops import TINY_TOML

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's process limits")
# Enough tight orders that the search uses all of its time.
BOOK = [order(n, product="AB"[n % 2], quantity=1 + n % 5, due_in=3 + n) for n in range(60)]


def test_a_kill_in_mid_search_loses_and_doubles_nothing(shop, mosquitto):
    url = mosquitto().url
    with Listener(url, PREFIX) as erp:
        with DaemonProcess(shop, url, "--time-limit", 600) as daemon:
            daemon.wait_ready()
            erp.publish("orders/inserted", BOOK)
            erp.receipt("e59", "accepted")
            wait_for_search(daemon)
            erp.publish("orders/inserted", order(60))
            erp.receipt("e60", "accepted")
            assert daemon.get("/readyz") and erp.seen("decisions") == []
        erp.wait("status", lambda status: not status["online"])
        erp.publish("orders/inserted", [BOOK[0], order(61)])
        with DaemonProcess(shop, url, "--effort", 200):
            plan = erp.wait("plan", has_orders(*range(62)))
            erp.receipt("e0", "duplicate")
            erp.wait("decisions", lambda decision: "e61" in decision["events"])
    decided = [event for decision in erp.seen("decisions") for event in decision["events"]]
    assert decided == [f"e{number}" for number in range(62)]
    assert len(plan["orders"]) == 62


def wait_for_search(daemon):
    """Nothing but a search burns a third of a second."""
    process = psutil.Process(daemon.process.pid)
    before = process.cpu_times().user
    wait_until(lambda: process.cpu_times().user > before + 0.3, "the search to run")


def test_it_reports_to_systemd_hides_its_password_and_ends_on_sigterm(shop, mosquitto, accounts):
    url = mosquitto(*accounts()).url
    secret_url = url.replace("//", "//wolf:s3cret-word@")
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager,
        Listener(url, PREFIX, login=("erp", "s3cret-word")) as erp,
    ):
        manager.bind(f"{folder}/notify")
        manager.settimeout(TIMEOUT)
        env = {"NOTIFY_SOCKET": f"{folder}/notify", "WATCHDOG_USEC": "600000000"}
        with DaemonProcess(shop, secret_url, "--time-limit", 600, env=env) as daemon:
            daemon.wait_ready()
            erp.publish("orders/inserted", BOOK)
            erp.receipt("e59")
            wait_for_search(daemon)
            assert daemon.stop() == 0
        assert [manager.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"STOPPING=1"]
        erp.wait("status", lambda status: not status["online"])
    assert "s3cret" not in daemon.output
    assert len(daemon.logs) == len(daemon.output.splitlines())
    assert daemon.logs[-1]["event"] == "stopped"


def test_sighup_takes_a_sound_shop_file_and_keeps_the_old_one_otherwise(shop, tmp_path, broker):
    with Listener(broker.url, PREFIX) as erp, DaemonProcess(shop, broker.url) as daemon:
        daemon.wait_ready()
        erp.publish("orders/inserted", order(1))
        erp.wait("plan", has_orders(1))
        write_shop(tmp_path, text=TINY_TOML.replace("products.A", "products.C"))
        daemon.reload()
        assert "SO-1" in str(daemon.wait_log("refused")["problems"])
        write_shop(tmp_path, "[products.C]\ntimes = { cut = 1 }\n[mqtt]\nmax_payload = 9000")
        daemon.reload()
        daemon.wait_log("reloaded")
        assert daemon.wait_log("after a restart")["settings"] == ["mqtt.max_payload"]
        erp.publish("orders/inserted", order(2, product="C"))
        assert erp.receipt("e2")["status"] == "accepted"


@linux_only
def test_a_huge_message_gets_a_receipt_under_a_memory_cap_and_a_full_disk_ends_it(shop, mosquitto):
    url, huge = mosquitto().url, json.dumps(order(1, note="x" * 100_000_000)).encode()
    with Listener(url, PREFIX, ["receipts"]) as erp, DaemonProcess(shop, url) as daemon:
        daemon.wait_ready()
        process = psutil.Process(daemon.process.pid)
        cap = process.memory_info().data + len(huge) // 2
        process.rlimit(psutil.RLIMIT_DATA, (cap, cap))
        erp.publish("orders/inserted", huge)
        assert erp.receipt("e1")["reason"] == "too_large"
        journal = max(file.stat().st_size for file in shop.with_suffix(".state").glob("*-wal"))
        process.rlimit(psutil.RLIMIT_FSIZE, (journal, journal))
        erp.publish("orders/inserted", BOOK)
        assert daemon.process.wait(TIMEOUT) == 1
        assert daemon.logs[-1]["level"] == "critical" and "Traceback" not in daemon.output
        daemon.start()
        erp.receipt("e59", "accepted")
