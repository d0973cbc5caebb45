"""Brokers on loopback: Mosquitto in a container or as a process, else the embedded one."""

import getpass
import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from functools import cache
from types import SimpleNamespace

import pytest

from shopwolf.adapters.mqtt.embedded import EmbeddedBroker

TIMEOUT = 90
MOSQUITTO = shutil.which("mosquitto", path=os.pathsep.join([*os.get_exec_path(), "/usr/sbin"]))
DURABLE = ("persistence true", "autosave_on_changes true", "autosave_interval 1")


def wait_until(condition, what, timeout=TIMEOUT, pause=0.02):
    """Return the condition's first true value. `what` may be a function, for a late message."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what() if callable(what) else what}")
        time.sleep(pause)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mosquitto:
    """A Mosquitto process with an open listener at `url`. `lines` add to its configuration."""

    def __init__(self, folder, *lines):
        folder.mkdir(parents=True, exist_ok=True)
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._log = folder / "mosquitto.log"
        self._config = folder / "mosquitto.conf"
        base = [
            f"user {getpass.getuser()}",
            f"persistence_location {folder}/",
            "set_tcp_nodelay true",
            "max_queued_messages 100000",
            "allow_anonymous true",
            f"listener {self.port} 127.0.0.1",
        ]
        given = {line.split()[0] for line in lines} - {"listener"}
        kept = [line for line in base if line.split()[0] not in given]
        self._config.write_text("\n".join([*kept, *lines, ""]))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [MOSQUITTO, "-c", self._config], stdout=log, stderr=log
            )
        wait_until(self._is_running, "Mosquitto to start")

    def stop(self):
        self._process.terminate()
        self._process.wait(TIMEOUT)

    def kill(self):
        self._process.kill()
        self._process.wait(TIMEOUT)

    def _is_running(self):
        if self._process.poll() is not None:
            raise RuntimeError(f"Mosquitto did not start: {self._log.read_text()}")
        return " running" in self._log.read_text()


@cache
def docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def _container():
    from testcontainers.community.mqtt import MosquittoContainer

    with MosquittoContainer("eclipse-mosquitto:2") as container:
        host, port = container.get_container_host_ip(), container.get_exposed_port(1883)
        yield SimpleNamespace(url=f"mqtt://{host}:{port}")


def any_broker(folder):
    """A context manager for the most real broker that this machine can run."""
    if docker_answers():
        return _container()
    return Mosquitto(folder) if MOSQUITTO else EmbeddedBroker()


@pytest.fixture
def broker(tmp_path):
    with any_broker(tmp_path / "broker") as running:
        yield running


@pytest.fixture
def mosquitto(tmp_path):
    """Starts a Mosquitto that the test configures, stops and starts again."""
    if not MOSQUITTO:
        pytest.skip("mosquitto is not installed")
    with ExitStack() as stack:
        yield lambda *lines: stack.enter_context(Mosquitto(tmp_path / "mosquitto", *lines))
