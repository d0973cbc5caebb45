"""Months of a steady order book: do memory and time per event stay flat, and is a restart quick?

    python -m benchmarks.endurance [--events 100000]

The synthetic log is replayed as `shopwolf replay` does it, files included. The same events then
go through the engine into a journal, and `shopwolf run` is started on that.
"""

import argparse
import json
import time
from collections.abc import Iterator
from itertools import groupby, islice, pairwise
from operator import itemgetter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import psutil

from benchmarks.report import print_table, yes_or_no
from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.journal.folder import JOURNAL_FILE, default_folder
from shopwolf.adapters.monitoring import logs
from shopwolf.adapters.replay.output import write_output
from shopwolf.adapters.replay.run import Replay
from shopwolf.config.parse import parse_shop
from shopwolf.config.shop import ShopFile
from shopwolf.config.times import HOUR, MINUTE
from shopwolf.solver import modes
from tests.support.daemon import DaemonProcess
from tests.support.engines import ManualClock

SHOP = """
name = "endurance"
stages = [{ name = "cut", machines = ["C1", "C2"] }, { name = "polish", machines = ["P1", "P2"] }]
products.A.times = { C1 = 2, C2 = 2.5, polish = 2 }
products.B.times = { cut = 1.5, P1 = 2, P2 = 2.5 }
solver.effort = 100
"""
ROUND = 5 * HOUR
NEW_ORDERS = 80
CHANGES: tuple[dict[str, Any], ...] = 5 * (
    {"type": "order.cancelled"},
    {"type": "order.expedited", "due_in": 1},
    {"type": "order.changed", "quantity": 5},
    {"type": "order.changed", "priority": 2},
)
PARTS = 10
FLAT = 0.1
READY_SECONDS = 5

Event = dict[str, Any]


class Sample(NamedTuple):
    events: float
    cpu_seconds: float
    megabytes: float


def steady_events(count: int, end: int) -> Iterator[Event]:
    """Each round brings new orders for the next one, and changes to some from the round before."""
    rng, rounds = Random(1), count // (NEW_ORDERS + len(CHANGES)) + 2

    def events() -> Iterator[Event]:
        for turn in range(rounds):
            now = end - (rounds - turn) * ROUND
            for number in range(NEW_ORDERS):
                yield {
                    "type": "order.inserted",
                    "time": now,
                    "order": f"{turn:05}-{number}",
                    "product": rng.choice("AB"),
                    "quantity": rng.randint(2, 4),
                    "due_in": rng.randint(9, 16),
                    "release": now + ROUND,
                }
            for number, change in enumerate(CHANGES if turn else ()):
                yield {"time": now, "order": f"{turn - 1:05}-{number}", **change}

    return ({"id": index, **event} for index, event in enumerate(islice(events(), count)))


def replay_in_parts(shop_file: ShopFile, count: int, end: int, folder: Path) -> list[Sample]:
    """A sample at the start and after each tenth."""
    replay = Replay(shop_file, map(json.dumps, steady_events(count, end)))
    process, samples = psutil.Process(), list[Sample]()

    def sample(progress: float) -> None:
        if progress >= len(samples) / PARTS:
            megabytes = process.memory_info().rss / 1e6
            samples.append(Sample(progress * count, time.process_time(), megabytes))

    sample(0)
    write_output(replay, folder, sample)
    if (summary := replay.summary())["events"]["accepted"] != count:
        raise SystemExit(f"not every event was accepted: {summary['events']}")
    return samples


def fill_journal(shop_file: ShopFile, count: int, end: int, folder: Path) -> None:
    """The clock is set a little early, since a live step takes effect ahead of it."""
    clock = ManualClock(0)
    with Engine(shop_file, folder, clock) as engine:
        for now, events in groupby(steady_events(count, end), itemgetter("time")):
            clock.set(now - MINUTE)
            receipts = engine.receive(json.dumps(list(events)).encode(), None)
            if any(receipt["status"] != "accepted" for receipt in receipts):
                raise SystemExit("the engine did not accept every event")
            engine.decide()
            for outgoing in engine.outbox.read(0, 1_000):
                engine.outbox.sent(outgoing.id)


def seconds_to_ready(shop_path: Path) -> float:
    began = time.perf_counter()
    with DaemonProcess(shop_path, "embedded") as daemon:
        daemon.wait_ready()
        return time.perf_counter() - began


def report(samples: list[Sample], journal_bytes: int, ready: float) -> None:
    """The first tenth fills the order book and the caches, so it is no baseline."""
    costs = [
        (after.cpu_seconds - before.cpu_seconds) / (after.events - before.events) * 1e3
        for before, after in pairwise(samples)
    ]
    rows = zip(samples[1:], costs, strict=True)
    print_table(
        ["Events", "CPU ms an event", "Memory, MB"],
        ([round(s.events), f"{cost:.3f}", f"{s.megabytes:.1f}"] for s, cost in rows),
    )
    ratios = {
        "Time an event, last two tenths / second and third": sum(costs[-2:]) / sum(costs[1:3]),
        "Memory, at the end / after the second tenth": samples[-1].megabytes / samples[2].megabytes,
    }
    results = [[name, f"{x:.3f}", 1 + FLAT, yes_or_no(x <= 1 + FLAT)] for name, x in ratios.items()]
    restart = f"Seconds to ready on the {journal_bytes / 1e6:.0f} MB journal"
    results.append([restart, f"{ready:.2f}", READY_SECONDS, yes_or_no(ready <= READY_SECONDS)])
    print_table(["Measure", "Result", "At most", "Met"], results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--events", type=int, default=100_000, help="at least 1000")
    count = max(1_000, parser.parse_args().events)
    shop_file, end = parse_shop(SHOP), int(time.time()) // HOUR * HOUR
    logs.configure("error")
    modes.warm_up(lambda: print("Compiling the kernels."), "tuned")
    with TemporaryDirectory() as scratch:
        shop_path = Path(scratch) / "shop.toml"
        shop_path.write_text(SHOP)
        samples = replay_in_parts(shop_file, count, end, Path(scratch) / "replay")
        fill_journal(shop_file, count, end, default_folder(shop_path))
        size = (default_folder(shop_path) / JOURNAL_FILE).stat().st_size
        report(samples, size, seconds_to_ready(shop_path))


if __name__ == "__main__":
    main()
