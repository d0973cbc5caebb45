"""From publishing an event to hearing its decision, on a real broker, for each kind of work.

    python -m benchmarks.latency [--operations 2000 20000] [--rounds 20] [--time-limit 2]

Each round leaves the order book as large as it was. `gather` is taken off. The plan that follows a
decision is timed apart, whole and not truncated. A quote is timed over HTTP.
"""

import argparse
import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median
from time import monotonic, sleep
from typing import Any, NamedTuple

import psutil

from benchmarks.live import Plant, live_plant
from benchmarks.report import print_table, yes_or_no

STAGES, MACHINES, PRODUCTS, BATCHES = 5, 3, 8, 4
OPERATIONS_PER_ORDER = STAGES * BATCHES
GATHER = 0.02
REST_SECONDS = 0.1
# At up to 2,000 operations, and beyond.
TARGET_MS = {"none": (25, 150), "start": (25, 150), "finish": (25, 150), "partial": (80, 400)}
SMALL_PLAN = 2_000
COMPLETE_MARGIN_MS = 200
MEGABYTES = 500

Event = dict[str, Any]


class Sample(NamedTuple):
    milliseconds: float
    cpu_milliseconds: float


class Run(NamedTuple):
    operations: int
    samples: dict[str, list[Sample]]
    peak_megabytes: float

    def p95(self, mode: str) -> float:
        times = sorted(sample.milliseconds for sample in self.samples[mode])
        return times[math.ceil(0.95 * len(times)) - 1]


def shop_text(operations: int, time_limit: float) -> str:
    """An order takes about 20 hours. The threshold lies at two and a half times its S."""
    draw = Random(1)
    stages = {f"S{s}": [f"S{s}M{m}" for m in range(MACHINES)] for s in range(STAGES)}
    lines = ['name = "latency"', f'solver.time_limit = "{time_limit}s"']
    lines += [f'mqtt = {{ gather = "{GATHER}s", max_payload = 100_000_000 }}']
    lines += [f"policy.threshold = {2.5 * OPERATIONS_PER_ORDER / _cycle_hours(operations)}"]
    for stage, machines in stages.items():
        lines += ["[[stages]]", f'name = "{stage}"', f"machines = {json.dumps(machines)}"]
    for product in range(PRODUCTS):
        lines += [f"[products.P{product}]", "batch_size = 10"]
        lines += [f"times.{m} = {draw.randint(5, 7)}" for group in stages.values() for m in group]
    return "\n".join(lines)


def _cycle_hours(operations: int) -> float:
    return operations / (STAGES * MACHINES)


def insertion(name: str, draw: Random, due_hours: float, level: str | None = None) -> Event:
    order = {"order": name, "product": f"P{draw.randrange(PRODUCTS)}", "quantity": 10 * BATCHES}
    return {"type": "order.inserted", **order, "due_in": round(due_hours, 2), "level": level}


def disturbances(operations: int, rounds: int) -> Iterator[tuple[str, list[Event]]]:
    """The order book, then each round's events with the mode that they should bring about."""
    draw, cycle = Random(2), _cycle_hours(operations)
    book = [f"O{number}" for number in range(operations // OPERATIONS_PER_ORDER)]
    yield "complete", [insertion(name, draw, cycle * draw.uniform(0.3, 1.2)) for name in book]
    for turn in range(rounds):
        waiting, fitted, rush = (f"N{turn}-{number}" for number in range(3))
        victims = draw.sample(book, 3)
        book = [name for name in book if name not in victims] + [waiting, fitted, rush]
        yield "none", [insertion(waiting, draw, 2 * cycle, "general")]
        yield "partial", [insertion(fitted, draw, 2 * cycle, "severe")]
        cancellation = {"type": "order.cancelled", "level": "severe"}
        yield "left_shift", [cancellation | {"order": name} for name in victims]
        yield "complete", [insertion(rush, draw, cycle / 2), {"type": "plan.requested"}]


def answer(plant: Plant, events: list[Event], mode: str) -> Sample:
    erp, process = plant.erp, psutil.Process(plant.daemon.process.pid)
    erp.forget()
    cpu, sent = sum(process.cpu_times()[:2]), monotonic()
    erp.publish("orders/benchmark", events)
    decided, decision = erp.wait_timed("decisions")
    if decision["mode"] != mode or decision.get("fallback"):
        raise SystemExit(f"expected the mode {mode}, but the decision is: {decision}")
    planned, plan = erp.wait_timed("plan", lambda plan: plan["revision"] == decision["revision"])
    if plan.get("truncated"):
        raise SystemExit("the plan came truncated")
    sleep(REST_SECONDS)
    cpu = sum(process.cpu_times()[:2]) - cpu
    return Sample((max(decided, planned) - sent - GATHER) * 1e3, cpu * 1e3)


def measure(operations: int, rounds: int, time_limit: float) -> Run:
    samples: dict[str, list[Sample]] = {mode: [] for mode in (*TARGET_MS, "complete")}
    with live_plant(shop_text(operations, time_limit), ["decisions", "plan"]) as plant:
        for mode, events in disturbances(operations, rounds):
            samples[mode].append(answer(plant, events, mode))
        return Run(operations, samples, peak_megabytes(plant.daemon.process.pid))


def peak_megabytes(pid: int) -> float:
    """Linux's high-water mark of resident memory."""
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kibibytes) * 1024 / 1e6


def rows(run: Run, first: Run, time_limit: float) -> Iterator[list[object]]:
    """The first size has targets of its own, and the others are held against it."""
    for mode, samples in run.samples.items():
        if mode == "complete":
            target = time_limit * 1e3 + COMPLETE_MARGIN_MS
        else:
            target = TARGET_MS[mode] if run is first else SLOWDOWN * first.p95(mode)
        wall, cpu = (median(column) for column in zip(*samples, strict=True))
        figures = map(round, (cpu, wall, run.p95(mode), target))
        yield [run.operations, mode, len(samples), *figures, yes_or_no(run.p95(mode) <= target)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, nargs="+", default=[2_000, 20_000])
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--time-limit", type=float, default=2, help="seconds")
    flags = parser.parse_args()
    runs = [measure(size, flags.rounds, flags.time_limit) for size in flags.operations]
    print_table(
        ["Operations", "Mode", "Samples", "CPU, ms", "Median, ms", "p95, ms", "At most", "Met"],
        (row for run in runs for row in rows(run, runs[0], flags.time_limit)),
    )
    print_table(
        ["Operations", "The daemon's peak memory, MB", "At most", "Met"],
        ([size, round(peak), MEGABYTES, yes_or_no(peak <= MEGABYTES)] for size, _, peak in runs),
    )


if __name__ == "__main__":
    main()
