"""Prometheus metrics: counters that follow the engine's work, and gauges read at each scrape."""

from collections.abc import Callable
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

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.engine.observer import Observer
from shopwolf.adapters.monitoring.gauges import Gauges
from shopwolf.adapters.monitoring.traffic import Traffic
from shopwolf.daemon.decide import Decided
from shopwolf.daemon.messages.documents import Mode, Receipt, Status, Trigger
from shopwolf.daemon.messages.events import MODELS
from shopwolf.daemon.state.state import State
from shopwolf.solver.model import Key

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
        self._warnings = Counter(
            "shopwolf_event_warnings", "Warnings in receipts.", ("type",), registry=registry
        )
        self._scrap = Counter(
            "shopwolf_scrap_pieces", "Pieces reported as scrap.", ("stage",), registry=registry
        )
        self._scrap_seen: dict[Key, int] = {}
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
            self._warnings.labels(kind)
        for mode, trigger in product(get_args(Mode), get_args(Trigger)):
            self._decisions.labels(mode, trigger)
            self._durations.labels(mode)

    def watch(self, engine: Engine, connected: Callable[[], bool]) -> None:
        self._registry.register(Gauges(engine, connected))
        self._count_scrap(engine.snapshot().state, is_new=False)

    def on_receipt(self, event_type: str | None, receipt: Receipt) -> None:
        self._events.labels(event_type or UNKNOWN_TYPE, receipt["status"]).inc()
        self._warnings.labels(event_type or UNKNOWN_TYPE).inc(len(receipt.get("warnings", ())))

    def on_step(self, step: Decided, seconds: float) -> None:
        self._count_scrap(step.state, is_new=True)
        for decision in step.decisions:
            self._decisions.labels(decision["mode"], decision["trigger"]).inc()
            self._durations.labels(decision["mode"]).observe(seconds)
            self._fallbacks.inc(decision["fallback"])

    def render(self) -> bytes:
        return generate_latest(self._registry)

    def _count_scrap(self, state: State, *, is_new: bool) -> None:
        """Reports give totals, so what counts is how far each operation's total has risen."""
        for stage in state.shop.stages:
            self._scrap.labels(stage.name)
        totals = {key: mark.scrap for key, mark in state.marks.items() if mark.scrap}
        for key, total in totals.items():
            if is_new and (more := total - self._scrap_seen.get(key, 0)) > 0:
                self._scrap.labels(state.plan.by_key[key].stage).inc(more)
        self._scrap_seen = totals
