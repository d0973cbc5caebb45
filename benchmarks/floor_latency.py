"""What a floor report costs in a full plan, with shifts, set-ups and durations that vary.

    python -m benchmarks.floor_latency [--operations 2000 20000] [--reports 600] [--noise 0.2]

Every start and finish is reported. Weeks of that cannot be waited for, so the engine runs in this
process, with its journal but without a broker, on a clock that jumps from report to report. The
time is from handing a report in to the commit of its decision.
"""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic, process_time
from typing import NamedTuple
from unittest.mock import Mock

from benchmarks import latency
from benchmarks.report import print_table, yes_or_no
from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.monitoring import logs
from shopwolf.adapters.process.garbage import spare_the_collector
from shopwolf.config.parse import parse_shop
from shopwolf.daemon.state.state import State
from shopwolf.solver import modes
from shopwolf.solver.availability import shop_time
from shopwolf.solver.model import Operation
from tests.support.engines import ManualClock, open_engine, send
from tests.support.shops import MONDAY

SETTINGS = """
policy.progress = "reported"
calendar = "days"
calendars.days.shifts = [{ days = "mon-sat", from = "06:00", to = "22:00" }]
"""
SETUP_MINUTES = 8
# Closed hours and set-ups make the plan 1.9 times as long, so some of these dates are missed.
STRETCH = 1.5


class Sample(NamedTuple):
    milliseconds: float
    cpu: float
    moved: int


class Floor:
    """Starts each machine's next operation when it is planned and its batch is there."""

    def __init__(self, noise: float) -> None:
        self._noise, self._draw = noise, Random(3)
        self._running: dict[str, tuple[int, Operation]] = {}

    def next_report(self, state: State, now: int) -> tuple[int, Operation]:
        starts = [(max(now, op.start), op) for op in self._ready(state)]
        return min([*self._running.values(), *starts])

    def report(self, state: State, op: Operation, now: int) -> latency.Event:
        named = {"order": op.order, "batch": op.batch, "step": op.step, "machine": op.machine}
        if self._running.pop(op.machine, None):
            return {"type": "operation.finished", **named}
        listed = state.route(op.order).times(op.quantity)[op.step][op.machine]
        work = listed * self._draw.lognormvariate(-(self._noise**2) / 2, self._noise)
        self._running[op.machine] = shop_time(state.shop, now).advance(now, round(work)), op
        return {"type": "operation.started", **named}

    def _ready(self, state: State) -> Iterator[Operation]:
        for machine, queue in state.plan.by_machine.items():
            op = next((op for op in queue if not state.mark(op).begun), None)
            if op and machine not in self._running:
                own = (one for one in state.by_order[op.order] if one.batch == op.batch)
                if all(state.mark(one).done for one in own if one.start < op.start):
                    yield op


def measure(operations: int, reports: int, noise: float, time_limit: float) -> list[object]:
    shop = parse_shop(SETTINGS + latency.shop_text(operations, time_limit, SETUP_MINUTES))
    clock, floor, samples = ManualClock(MONDAY), Floor(noise), list[Sample]()
    search = Mock(wraps=modes.complete)
    with (
        TemporaryDirectory() as folder,
        open_engine(Path(folder), shop, clock, complete=search) as engine,
    ):
        spare_the_collector()
        send(engine, *latency.order_book(operations, Random(2), STRETCH))
        engine.decide()
        while len(samples) < reports and (state := engine.snapshot().state).planned:
            now, op = floor.next_report(state, engine.now())
            clock.set(now)
            samples.append(_timed(engine, floor.report(state, op, now)))
    return _row(operations, samples, search.call_count - 1)


def _timed(engine: Engine, report: latency.Event) -> Sample:
    began, cpu = monotonic(), process_time()
    (receipt,) = engine.receive(json.dumps(report).encode(), None)
    engine.decide()
    took, cpu = monotonic() - began, process_time() - cpu
    decision = engine.snapshot().decisions[-1]
    if receipt["status"] != "accepted" or decision["fallback"]:
        raise SystemExit(f"{receipt['message']} {decision['why']}")
    return Sample(1e3 * took, 1e3 * cpu, decision["changes"]["operations_moved"])


def _row(operations: int, samples: list[Sample], searches: int) -> list[object]:
    took, cpu, moved = zip(*samples, strict=True)
    target = latency.TARGET_MS["finish"][operations > latency.SMALL_PLAN]
    far = sum(count > operations / 2 for count in moved)
    times = map(round, (median(cpu), latency.p95(cpu), median(took), latency.p95(took)))
    met = yes_or_no(latency.p95(took) <= target)
    return [operations, len(samples), far, searches, *times, target, met]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, nargs="+", default=[2_000, 20_000])
    parser.add_argument("--reports", type=int, default=600)
    parser.add_argument("--noise", type=float, default=0.2)
    parser.add_argument("--time-limit", type=float, default=2, help="seconds")
    flags = parser.parse_args()
    logs.configure("warning")
    counts = ["Reports", "That move most of the plan", "That start a search"]
    times = ["CPU, ms", "CPU p95, ms", "Median, ms", "p95, ms"]
    print_table(
        ["Operations", *counts, *times, "At most", "Met"],
        (measure(size, flags.reports, flags.noise, flags.time_limit) for size in flags.operations),
    )


if __name__ == "__main__":
    main()
