"""From publishing an event to hearing its decision, on a real broker, for each kind of work.

    python -m benchmarks.latency [--operations 2000 20000] [--rounds 20] [--time-limit 2]

Each round leaves the order book as large as it was. `gather` is taken off. The plan that follows a
decision is timed apart, whole and not truncated. A quote is timed over HTTP.
"""

import argparse
import json
import math
import re
import sys
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median
from time import monotonic, sleep
from typing import Any, NamedTuple

import psutil

from benchmarks.live import Plant, live_plant
from benchmarks.report import print_table, yes_or_no
from shopwolf.adapters.web.quote_client import ask_for_quote

STAGES, MACHINES, PRODUCTS, BATCHES = 5, 3, 8, 4
OPERATIONS_PER_ORDER = STAGES * BATCHES
GATHER = 0.02
REST_SECONDS = 0.1
# A complete plan has no reserve, so the first delay on its bottleneck moves most of it.
FAR, FAR_OPERATIONS = "report that moves over 500", 500
# At up to 2,000 operations, and beyond.
TARGET_MS = dict.fromkeys(["none", FAR, "start", "finish"], (25, 150))
TARGET_MS["partial"] = 80, 400
SMALL_PLAN = 2_000
COMPLETE_MARGIN_MS = 200
MEGABYTES = 500

Event = dict[str, Any]


class Sample(NamedTuple):
    """Milliseconds until the decision and until its plan, and of the daemon's processor time."""

    decision: float
    plan: float
    cpu: float
    moved: int = 0


class Run(NamedTuple):
    operations: int
    samples: dict[str, list[Sample]]
    peak_megabytes: float


def shop_text(operations: int, time_limit: float, setup: int = 0) -> str:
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
        for stage, machines in stages.items():
            lines += [f"[[products.P{product}.route]]", f'stage = "{stage}"', f"setup = {setup}"]
            lines += [f"times.{machine} = {draw.randint(5, 7)}" for machine in machines]
    return "\n".join(lines)


def _cycle_hours(operations: int) -> float:
    return operations / (STAGES * MACHINES)


def insertion(name: str, draw: Random, due_hours: float, level: str | None = None) -> Event:
    order = {"order": name, "product": f"P{draw.randrange(PRODUCTS)}", "quantity": 10 * BATCHES}
    return {"type": "order.inserted", **order, "due_in": round(due_hours, 2), "level": level}


def order_book(operations: int, draw: Random, stretch: float = 1) -> list[Event]:
    hours = stretch * _cycle_hours(operations)
    numbers = range(operations // OPERATIONS_PER_ORDER)
    return [insertion(f"O{number}", draw, hours * draw.uniform(0.3, 1.2)) for number in numbers]


def p95(values: Collection[float]) -> float:
    return sorted(values)[math.ceil(0.95 * len(values)) - 1]


class Bench:
    """Provokes one answer of each kind in turn, and keeps what each took."""

    def __init__(self, plant: Plant, operations: int) -> None:
        self.samples: dict[str, list[Sample]] = defaultdict(list)
        self._plant, self._process = plant, psutil.Process(plant.daemon.process.pid)
        self._draw, self._cycle = Random(2), _cycle_hours(operations)
        book = order_book(operations, self._draw)
        self._book = [event["order"] for event in book]
        self._plan: Event = {}
        self._answer("complete", book)

    def round(self, turn: int) -> None:
        draw, cycle = self._draw, self._cycle
        waiting, fitted, rush = (f"N{turn}-{number}" for number in range(3))
        self._report()
        victims = draw.sample(self._book, 3)
        self._book = [name for name in self._book if name not in victims] + [waiting, fitted, rush]
        self._answer("none", [insertion(waiting, draw, 3 * cycle, "general")])
        self._answer("partial", [insertion(fitted, draw, 3 * cycle, "severe")])
        self._quote(insertion("quoted", draw, cycle))
        cancellation = {"type": "order.cancelled", "level": "severe"}
        self._answer("left_shift", [cancellation | {"order": name} for name in victims])
        self._answer("complete", [insertion(rush, draw, cycle / 2), {"type": "plan.requested"}])

    def _report(self) -> None:
        """Two operations start some seconds late, and the first ends early."""
        unreported = (op for op in self._plan["operations"] if not op.get("reported"))
        first, second = (
            {name: op[name] for name in ("order", "batch", "stage")} for op in islice(unreported, 2)
        )
        sleep(1)
        self._answer("start", [{"type": "operation.started", **first}], is_mode=False)
        self._answer("start", [{"type": "operation.started", **second}], is_mode=False)
        self._answer("finish", [{"type": "operation.finished", **first}], is_mode=False)

    def _answer(self, kind: str, events: list[Event], is_mode: bool = True) -> None:
        erp = self._plant.erp
        erp.forget()
        cpu, sent = self._cpu(), monotonic() + GATHER
        erp.publish("orders/benchmark", events)
        decided, decision = erp.wait_timed("decisions")
        if decision["fallback"] or (is_mode and decision["mode"] != kind):
            print(f"expected the mode {kind}, but: {decision['why']}", file=sys.stderr)
            kind = "other"
        moved = decision["changes"]["operations_moved"]
        kind = FAR if moved > FAR_OPERATIONS and not is_mode else kind
        planned = decided
        if decision["revision"] != self._plan.get("revision"):
            planned, self._plan = erp.wait_timed(
                "plan", lambda plan: plan["revision"] == decision["revision"]
            )
        if self._plan.get("truncated"):
            raise SystemExit("the plan came truncated")
        sleep(REST_SECONDS)
        times = (1e3 * took for took in (decided - sent, planned - sent, self._cpu() - cpu))
        self.samples[kind].append(Sample(*times, moved))

    def _quote(self, order: Event) -> None:
        request = {name: order[name] for name in ("product", "quantity", "due_in")}
        cpu, sent = self._cpu(), monotonic()
        if ask_for_quote(self._plant.daemon.web_url, request)["earliest"]["finish"] is None:
            raise SystemExit("the quote gave no date")
        took = 1e3 * (monotonic() - sent)
        self.samples["quote"].append(Sample(took, took, 1e3 * (self._cpu() - cpu)))

    def _cpu(self) -> float:
        return sum(self._process.cpu_times()[:2])


def measure(operations: int, rounds: int, time_limit: float) -> Run:
    with live_plant(shop_text(operations, time_limit), ["decisions", "plan"]) as plant:
        bench = Bench(plant, operations)
        for turn in range(rounds):
            bench.round(turn)
        return Run(operations, bench.samples, peak_megabytes(plant.daemon.process.pid))


def peak_megabytes(pid: int) -> float:
    """Linux's high-water mark of resident memory."""
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kibibytes) * 1024 / 1e6


def rows(run: Run, time_limit: float) -> Iterator[list[object]]:
    for kind, samples in run.samples.items():
        target = TARGET_MS.get(kind, (None, None))[run.operations > SMALL_PLAN]
        if kind == "complete":
            target = round(time_limit * 1e3 + COMPLETE_MARGIN_MS)
        decision, plan, cpu, moved = (median(column) for column in zip(*samples, strict=True))
        slow = p95([sample.decision for sample in samples])
        verdict = ["", ""] if target is None else [target, yes_or_no(slow <= target)]
        figures = map(round, (moved, cpu, plan, decision, slow))
        yield [run.operations, kind, len(samples), *figures, *verdict]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, nargs="+", default=[2_000, 20_000])
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--time-limit", type=float, default=2, help="seconds")
    flags = parser.parse_args()
    runs = [measure(size, flags.rounds, flags.time_limit) for size in flags.operations]
    medians = ["CPU, ms", "Plan, ms", "Decision, ms"]
    print_table(
        ["Operations", "Work", "Samples", "Moved", *medians, "p95, ms", "At most", "Met"],
        (row for run in runs for row in rows(run, flags.time_limit)),
    )
    print_table(
        ["Operations", "The daemon's peak memory, MB", "At most", "Met"],
        ([size, round(peak), MEGABYTES, yes_or_no(peak <= MEGABYTES)] for size, _, peak in runs),
    )


if __name__ == "__main__":
    main()
