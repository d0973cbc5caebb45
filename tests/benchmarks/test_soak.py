import subprocess
import sys
from itertools import islice

from benchmarks.soak.events import every_event
from shopwolf.daemon.messages.events import MODELS
from tests.deploy.files import ROOT


def test_the_soak_sends_every_type_of_event():
    assert {sending.event["type"] for sending in islice(every_event(), 300)} == set(MODELS)


def test_a_short_soak_finds_nothing(mosquitto):
    flags = ["--events", "300", "--kills", "1", "--restarts", "1", "--burst", "0"]
    command = [sys.executable, "-m", "benchmarks.soak", *flags]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
    assert "| Events lost | 0 |" in run.stdout
