"""How long the first start compiles, how soon a later one is ready, and how quick `--help` is.

    python -m benchmarks.startup [--runs 5] [--warm]

The daemon runs the sample shop with an empty kernel cache, and is ready when its status says
online on a real broker. `--warm` skips the first start and uses the usual cache.
"""

import argparse
import subprocess
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic
from typing import NamedTuple

import psutil

from benchmarks.live import PREFIX, need_mosquitto
from benchmarks.report import print_table, yes_or_no
from tests.support.broker import Mosquitto
from tests.support.daemon import SHOPWOLF, START_TIMEOUT, DaemonProcess
from tests.support.listener import Listener

FIRST_SECONDS = 45
LATER_SECONDS = 3
HELP_SECONDS = 0.5


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float


def _children_cpu_seconds() -> float:
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system


def time_command(*words: str) -> Timing:
    cpu, began = _children_cpu_seconds(), monotonic()
    subprocess.run([*SHOPWOLF, *words], check=True, capture_output=True)
    return Timing(monotonic() - began, _children_cpu_seconds() - cpu)


def time_start(daemon: DaemonProcess, erp: Listener, *, compiles: bool | None) -> Timing:
    """`compiles` is what the log must say, if that is known."""
    erp.forget()
    began = monotonic()
    with daemon:
        online, _ = erp.wait_timed("status", lambda status: status["online"], START_TIMEOUT)
        cpu = sum(psutil.Process(daemon.process.pid).cpu_times()[:4])
        daemon.stop()
    erp.wait("status", lambda status: not status["online"])
    if compiles not in (None, "compiling" in daemon.output):
        raise SystemExit(f"only a first start must say that it compiles:\n{daemon.output}")
    return Timing(online - began, cpu)


def row(name: str, timings: list[Timing], target: float) -> list[object]:
    seconds, cpu_seconds = (median(column) for column in zip(*timings, strict=True))
    met = yes_or_no(seconds <= target)
    return [name, len(timings), f"{cpu_seconds:.2f}", f"{seconds:.2f}", target, met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--warm", action="store_true")
    flags = parser.parse_args()
    need_mosquitto()
    with (
        TemporaryDirectory() as scratch,
        Mosquitto(Path(scratch, "broker")) as broker,
        Listener(broker.url, PREFIX, ["status"]) as erp,
    ):
        subprocess.run([*SHOPWOLF, "init", scratch], check=True, capture_output=True)
        env = {} if flags.warm else {"SHOPWOLF_CACHE_DIR": str(Path(scratch, "cache"))}
        daemon = DaemonProcess(Path(scratch, "shop.toml"), broker.url, "--prefix", PREFIX, env=env)
        first = time_start(daemon, erp, compiles=None if flags.warm else True)
        later = [time_start(daemon, erp, compiles=False) for _ in range(flags.runs)]
    rows = [] if flags.warm else [row("First start, with compiling", [first], FIRST_SECONDS)]
    rows.append(row("Later start", later, LATER_SECONDS))
    for words in (["--help"], ["run", "--help"]):
        timings = [time_command(*words) for _ in range(flags.runs)]
        rows.append(row(f"`shopwolf {' '.join(words)}`", timings, HELP_SECONDS))
    print_table(["What", "Runs", "CPU seconds", "Median seconds", "At most", "Met"], rows)


if __name__ == "__main__":
    main()
