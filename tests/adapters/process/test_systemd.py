import os
import socket
import tempfile
from pathlib import Path

import pytest

from shopwolf.adapters.process.systemd import Watchdog, notify


@pytest.fixture
def manager(monkeypatch):
    """Stands where systemd does. Its path is short, as a socket's must be."""
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener,
    ):
        listener.bind(str(Path(folder, "notify")))
        listener.settimeout(30)
        monkeypatch.setenv("NOTIFY_SOCKET", listener.getsockname())
        monkeypatch.delenv("WATCHDOG_PID", raising=False)
        yield listener


def heard(manager):
    notify("END")
    return list(iter(lambda: manager.recv(100).decode(), "END"))


def test_readiness_reaches_the_manager(manager):
    notify("READY=1")
    assert heard(manager) == ["READY=1"]


def test_a_manager_that_is_gone_does_no_harm(manager, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("NOTIFY_SOCKET", manager.getsockname() + "-gone")
        notify("READY=1")
    assert heard(manager) == []


def test_the_watchdog_is_petted_four_times_in_its_period(manager, monkeypatch):
    monkeypatch.setenv("WATCHDOG_USEC", "60000000")
    now = 0
    monkeypatch.setattr("shopwolf.adapters.process.systemd.monotonic", lambda: now)
    watchdog = Watchdog()
    while now < 60:
        watchdog.pet()
        now += 1
    assert heard(manager) == ["WATCHDOG=1"] * 4


@pytest.mark.parametrize(("period", "offset"), [("", 0), ("60000000", 1)])
def test_a_watchdog_that_is_off_or_anothers_is_left_alone(manager, monkeypatch, period, offset):
    monkeypatch.setenv("WATCHDOG_USEC", period)
    monkeypatch.setenv("WATCHDOG_PID", str(os.getpid() + offset))
    Watchdog().pet()
    assert heard(manager) == []
