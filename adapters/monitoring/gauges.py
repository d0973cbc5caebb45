"""The metrics that are read at each scrape."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import get_args

from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.config.times import DAY, HOUR
from shopwolf.daemon.decide import next_wake
from shopwolf.daemon.explain.views import order_states
from shopwolf.daemon.messages.documents import OrderState
from shopwolf.daemon.state.state import State
from shopwolf.solver.availability import machine_clocks

LOAD_DAYS = 7
SAFE_CHANCE = 0.9


class Gauges(Collector):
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
        is_refused = self._engine.shop_refusal is not None
        yield _gauge(
            "shop_file_refused", "1 while the shop file is not the one in use.", is_refused
        )
        yield _gauge("drafts", "Drafts that wait for a planner.", len(self._engine.drafts))
        yield from _plan_gauges(snapshot)
        yield from _order_gauges(snapshot, now)
        yield from _machine_gauges(snapshot.state, now)


def _gauge(name: str, meaning: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"shopwolf_{name}", meaning, value)


def _labelled(
    name: str, meaning: str, label: str, values: Mapping[str, float]
) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"shopwolf_{name}", meaning, labels=[label])
    for key, value in values.items():
        gauge.add_metric([key], value)
    return gauge


def _plan_gauges(snapshot: Snapshot) -> Iterator[GaugeMetricFamily]:
    state, summary, plan = snapshot.state, snapshot.state.summary, snapshot.plan
    bound = round(plan["objectives"]["makespan_bound_hours"] * HOUR) if plan else 0
    makespan, delivery_deviation, plan_deviation, tardiness = summary.objectives
    yield _gauge("plan_revision", "The current plan's revision.", state.revision)
    yield _gauge("plan_timestamp_seconds", "When the plan was made.", summary.time)
    yield _gauge("plan_makespan_seconds", "Objective f1.", makespan * HOUR)
    yield _gauge("plan_makespan_bound_seconds", "No plan has a shorter makespan.", bound)
    yield _gauge("plan_delivery_deviation_seconds", "Objective f2.", delivery_deviation * HOUR)
    yield _gauge("plan_deviation", "Objective f3, against the previous plan.", plan_deviation)
    yield _gauge("plan_tardiness_seconds", "Sum of priority x lateness.", tardiness * HOUR)


def _cycle_end(state: State, now: int) -> int:
    """A cycle that ends with nothing to do stays in the state, and must not look overdue."""
    if state.cycle is None or (state.cycle.end <= now and next_wake(state) is None):
        return 0
    return state.cycle.end


def _order_gauges(snapshot: Snapshot, now: int) -> Iterator[GaugeMetricFamily]:
    state = snapshot.state
    states = order_states(state, now)
    counts = Counter(states.values())
    yield _labelled(
        "orders",
        "The plan's orders.",
        "state",
        {name: counts[name] for name in get_args(OrderState)},
    )
    active = {order for order in states if states[order] not in ("finished", "cancelled", "held")}
    late = {order for order in active if _is_late(state, order, now)}
    yield _gauge("orders_late", "Open orders that are planned late or are overdue.", len(late))
    rows = snapshot.plan["orders"] if snapshot.plan else []
    chances = {row["order"]: row.get("on_time_chance") for row in rows}
    at_risk = sum(
        (chance := chances.get(order)) is not None and chance < SAFE_CHANCE
        for order in active - late
    )
    yield _gauge("orders_at_risk", "Orders planned on time with a chance below 90 %.", at_risk)
    short = sum(_is_short(state, order, now) for order in states if states[order] != "cancelled")
    yield _gauge("orders_short", "The plan's orders that lack pieces because of scrap.", short)


def _is_short(state: State, order: str, now: int) -> bool:
    """Scrap at the last step shows only as the order finishes, so it counts for a day longer."""
    return state.orders[order].short > 0 and (state.finish(order) or now) > now - DAY


def _is_late(state: State, order: str, now: int) -> bool:
    due = state.orders[order].due
    return due is not None and (due < now or state.lateness(order) > 0)


def _machine_gauges(state: State, now: int) -> Iterator[GaugeMetricFamily]:
    end = max((operation.end for operation in state.operations), default=state.time)
    yield _labelled(
        "machine_utilization_ratio",
        "Share of open time spent processing, from the cycle's start to the plan's end.",
        "machine",
        _busy_shares(state, state.cycle.start if state.cycle else end, end, with_setups=False),
    )
    yield _labelled(
        "machine_load_ratio",
        f"Share of open time in the next {LOAD_DAYS} days that is planned, set-ups included.",
        "machine",
        _busy_shares(state, now, now + LOAD_DAYS * DAY, with_setups=True),
    )


def _busy_shares(state: State, start: int, end: int, *, with_setups: bool) -> dict[str, float]:
    clocks = machine_clocks(state.shop, start, state.outages, state.overtime)
    busy = dict.fromkeys(clocks, 0)
    for op in state.operations:
        begins = max(start, (with_setups and op.changeover_start) or op.start)
        if op.machine in clocks and begins < (ends := min(op.end, end)):
            busy[op.machine] += clocks[op.machine].between(begins, ends)
    return {name: busy[name] / max(1, clock.between(start, end)) for name, clock in clocks.items()}
