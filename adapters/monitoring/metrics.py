"""Prometheus metrics: counters that follow the engine's work, and gauges read at each scrape."""

from collections import Counter as Tally
from collections.abc import Callable, Iterator
from importlib.metadata import version
from itertools import product
from typing import get_args

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    Info,
    ProcessCollector,
    disable_created_metrics,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.monitoring.traffic import Traffic
from shopwolf.config.times import HOUR
from shopwolf.daemon.decide import Decided, next_wake
from shopwolf.daemon.explain.views import order_states
from shopwolf.daemon.messages.documents import Mode, OrderState, Receipt, Status, Trigger
from shopwolf.daemon.messages.events import MODELS
from shopwolf.daemon.state.state import State
from shopwolf.solver.availability import machine_clocks

UNKNOWN_TYPE = "unknown"
_BUCKETS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2, 2.5, 5, 10, 30, 60)


class Metrics(Observer):
    """Give it to an engine as an observer, then let it `watch` that engine.

    Every known series starts at zero, or `increase` would miss the first rejection or fallback.
    """

    def __init__(self) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self._registry = registry = CollectorRegistry()
        self._events = Counter(
            "shopwolf_events", "Receipts given.", ("type", "status"), registry=registry
        )
        self._decisions = Counter(
            "shopwolf_decisions", "Decisions made.", ("mode", "trigger"), registry=registry
        )
        self._fallbacks = Counter(
            "shopwolf_fallbacks", "Plans made without the search.", registry=registry
        )
        self._durations = Histogram(
            "shopwolf_reschedule_duration_seconds",
            "Real time that a decision took, its search included.",
            ("mode",),
            buckets=_BUCKETS,
            registry=registry,
        )
        build = Info("shopwolf_build", "The running release.", registry=registry)
        build.info({"version": version("shopwolf")})
        ProcessCollector(registry=registry)
        self.traffic = Traffic(registry)
        for kind, status in product((*MODELS, UNKNOWN_TYPE), get_args(Status)):
            self._events.labels(kind, status)
        for mode, trigger in product(get_args(Mode), get_args(Trigger)):
            self._decisions.labels(mode, trigger)
            self._durations.labels(mode)

    def watch(self, engine: Engine, connected: Callable[[], bool]) -> None:
        self._registry.register(_Gauges(engine, connected))

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        self._events.labels(event_type or UNKNOWN_TYPE, receipt["status"]).inc()

    def on_step(self, step: Decided, seconds: float) -> None:
        for decision in step.decisions:
            self._decisions.labels(decision["mode"], decision["trigger"]).inc()
            self._durations.labels(decision["mode"]).observe(seconds)
            self._fallbacks.inc(decision["fallback"])

    def render(self) -> bytes:
        return generate_latest(self._registry)


class _Gauges(Collector):
    """Read from the engine's snapshot, so they are right after a restart and as time passes."""

    def __init__(self, engine: Engine, connected: Callable[[], bool]) -> None:
        self._engine, self._connected = engine, connected

    def collect(self) -> Iterator[GaugeMetricFamily]:
        snapshot, now = self._engine.snapshot(), self._engine.now()
        degrees = (one["s"] for one in reversed(snapshot.decisions) if one["s"] is not None)
        threshold = snapshot.shop.policy.threshold
        yield _gauge("disturbance_ratio", "The latest S.", next(degrees, 0))
        yield _gauge("disturbance_threshold_ratio", "S above this triggers a replan.", threshold)
        cycle_end = _cycle_end(snapshot.state, now)
        yield _gauge("cycle_end_timestamp_seconds", "When the cycle ends, or 0.", cycle_end)
        yield _gauge("clock_timestamp_seconds", "The time on the shop's clock.", now)
        yield _gauge("mqtt_connected", "1 while connected to the broker.", self._connected())
        yield _gauge("outbox_messages", "Not yet taken by the broker.", self._engine.outbox.size())
        yield from _plan_gauges(snapshot.state)
        yield from _order_gauges(snapshot.state, now)
        yield _utilization(snapshot.state)


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"shopwolf_{name}", meaning, value)


def _plan_gauges(state: State) -> Iterator[GaugeMetricFamily]:
    summary = state.summary
    makespan, delivery_deviation, plan_deviation, tardiness = summary.objectives
    yield _gauge("plan_revision", "The current plan's revision.", state.revision)
    yield _gauge("plan_timestamp_seconds", "When the plan was made.", summary.time)
    yield _gauge("plan_makespan_seconds", "Objective f1.", makespan * HOUR)
    yield _gauge("plan_makespan_bound_seconds", "No plan has a shorter makespan.", summary.bound)
    yield _gauge("plan_delivery_deviation_seconds", "Objective f2.", delivery_deviation * HOUR)
    yield _gauge("plan_deviation", "Objective f3, against the previous plan.", plan_deviation)
    yield _gauge("plan_tardiness_seconds", "Sum of priority x lateness.", tardiness * HOUR)


def _cycle_end(state: State, now: int) -> int:
    """A cycle that ends with nothing to do stays in the state, and must not look overdue."""
    if state.cycle is None or (state.cycle.end <= now and next_wake(state) is None):
        return 0
    return state.cycle.end


def _order_gauges(state: State, now: int) -> Iterator[GaugeMetricFamily]:
    states = order_states(state, now)
    counts = Tally(states.values())
    orders = GaugeMetricFamily("shopwolf_orders", "The plan's orders.", labels=["state"])
    for name in get_args(OrderState):
        orders.add_metric([name], counts[name])
    yield orders
    unfinished = (order for order, name in states.items() if name not in ("finished", "cancelled"))
    late = sum(_is_late(state, order, now) for order in unfinished)
    yield _gauge("orders_late", "Open orders that are planned late or are overdue.", late)


def _is_late(state: State, order: str, now: int) -> bool:
    due = state.orders[order].due
    return due is not None and (due < now or state.lateness(order) > 0)


def _utilization(state: State) -> GaugeMetricFamily:
    end = max((operation.end for operation in state.operations), default=state.time)
    start = state.cycle.start if state.cycle else end
    clocks = machine_clocks(state.shop, start, state.outages)
    busy = dict.fromkeys(clocks, 0)
    for op in state.operations:
        if op.machine in clocks and op.end > start:
            busy[op.machine] += clocks[op.machine].between(max(op.start, start), op.end)
    gauge = GaugeMetricFamily(
        "shopwolf_machine_utilization_ratio",
        "Share of open time spent processing, from the cycle's start to the plan's end.",
        labels=["machine"],
    )
    for machine, clock in clocks.items():
        gauge.add_metric([machine], busy[machine] / max(1, clock.between(start, end)))
    return gauge
