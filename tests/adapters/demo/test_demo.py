import re
import shlex
import signal
import socket
import subprocess
from contextlib import ExitStack, suppress

import pytest

from tests.support.broker import TIMEOUT
from tests.support.daemon import SHOPWOLF, START_TIMEOUT
from tests.support.demo import DemoProcess

ANY_PORT = ("--http", "127.0.0.1:0")


def demo(*flags):
    command = [*SHOPWOLF, "demo", *flags]
    return subprocess.run(command, capture_output=True, text=True, timeout=START_TIMEOUT)


def test_the_demo_shows_every_mode_and_ends_by_itself_although_its_port_is_taken():
    with ExitStack() as stack:
        with suppress(OSError):
            stack.enter_context(socket.create_server(("127.0.0.1", 9750)))
        done = demo("--speed", "1000000")

    assert done.returncode == 0, done.stderr
    for mode in ("none", "left_shift", "partial", "complete"):
        why = re.search(rf" {mode} +S = [\d.]+ % .*((\n +\S.*)+)", done.stdout)
        assert re.search(r"S = .* threshold", " ".join(why[1].split())), mode
    assert re.search(r"breaks down.*\n +repair ", done.stdout)
    assert re.search(
        r"periodic trigger fires.*\n +complete +S last [\d.]+ % .*: cycle", done.stdout
    )
    assert re.search(r"with [1-9]\d* changeovers and [1-9]\d* pauses", done.stdout)
    assert re.search(r"Board +http://127.0.0.1:(?!9750\n)\d+", done.stdout)
    assert "8 decisions: 2 none, 1 left_shift, 1 partial, 3 complete, 1 repair" in done.stdout


def test_the_printed_command_sends_an_order_and_ctrl_c_brings_the_summary(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with DemoProcess(tmp_path, "--stay", "--speed", "1", *ANY_PORT) as running:
        running.wait_for("trigger: start")
        command = shlex.split(running.wait_for(r"terminal:\n([^\n]*)\n")[1])
        subprocess.run(command, check=True, timeout=TIMEOUT)
        running.wait_for(r"An event of yours.*S = ")
        running.process.send_signal(signal.SIGINT)
        assert running.process.wait(TIMEOUT) == 0
        assert "2 decisions" in running.output


def test_the_duration_ends_a_demo_that_would_take_days():
    done = demo("--speed", "1", "--duration", "0.2", "--stay", *ANY_PORT)
    assert done.returncode == 0, done.stderr
    assert "Summary" in done.stdout


@pytest.mark.parametrize(
    "flags", [("--speed", "0"), ("--speed", "nan"), ("--duration", "soon"), ("--duration", "0s")]
)
def test_a_bad_flag_is_named(flags):
    done = demo(*flags)
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: {flags[0]}: ")
