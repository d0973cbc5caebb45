import json

import pytest
from prometheus_client.parser import text_string_to_metric_families

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.monitoring.metrics import Metrics
from shopwolf.config.parse import parse_shop
from shopwolf.config.times import HOUR
from shopwolf.solver import modes
from tests.support.engines import ManualClock
from tests.support.shops import TINY_TOML, at

DAY_SHIFT = """
[calendars.days]
shifts = [{ days = "mon-fri", from = "00:00", to = "02:00" }]
"""


class Watched:
    """An engine with its metrics. Its clock stands still, so every figure is exact."""

    def __init__(self, folder, text=TINY_TOML, complete=modes.complete):
        self.metrics, self.clock, self.connected = Metrics(), ManualClock(at(0)), False
        self.clock.speed = 0
        shop = parse_shop(f"{text}\n[solver]\neffort = 200")
        self.engine = Engine(shop, folder, self.clock, [self.metrics], complete)
        self.metrics.watch(self.engine, lambda: self.connected)

    def send(self, kind, **fields):
        self.engine.receive(json.dumps({"type": kind, **fields}).encode(), None)
        self.engine.decide()

    def insert(self, order, **fields):
        self.send("order.inserted", order=order, product="A", quantity=1, **fields)

    def samples(self):
        families = text_string_to_metric_families(self.metrics.render().decode())
        return [sample for family in families for sample in family.samples]

    def value(self, name, **labels):
        wanted = f"shopwolf_{name}", labels
        (value,) = (one.value for one in self.samples() if (one.name, one.labels) == wanted)
        return value


@pytest.fixture
def shop(tmp_path):
    watched = Watched(tmp_path)
    with watched.engine:
        yield watched


def test_known_series_start_at_zero_and_no_event_adds_one(shop):
    before = shop.samples()
    raised = {one.name for one in before if one.value and one.name.startswith("shopwolf_")}
    assert raised == {
        "shopwolf_build_info",
        "shopwolf_clock_timestamp_seconds",
        "shopwolf_disturbance_threshold_ratio",
    }
    shop.insert("SO-1")
    shop.send("made.up", order="SO-2")
    assert [one[:2] for one in shop.samples()] == [one[:2] for one in before]


def test_receipts_and_decisions_are_counted_by_kind(shop):
    shop.insert("SO-1", id=1)
    shop.insert("SO-1", id=1)
    shop.send("order.cancelled", order="SO-9")
    shop.send("made.up")

    assert shop.value("events_total", type="order.inserted", status="accepted") == 1
    assert shop.value("events_total", type="order.inserted", status="duplicate") == 1
    assert shop.value("events_total", type="order.cancelled", status="rejected") == 1
    assert shop.value("events_total", type="unknown", status="rejected") == 1
    assert shop.value("decisions_total", mode="complete", trigger="start") == 1
    assert shop.value("reschedule_duration_seconds_count", mode="complete") == 1
    assert shop.value("fallbacks_total") == 0


def test_the_plan_is_reported_in_seconds(shop):
    shop.insert("SO-1", due_in=2, priority=2)

    assert shop.value("plan_makespan_seconds") == 3 * HOUR
    assert shop.value("plan_delivery_deviation_seconds") == HOUR
    assert shop.value("plan_tardiness_seconds") == 2 * HOUR
    assert shop.value("plan_timestamp_seconds") == at(0)
    assert shop.value("cycle_end_timestamp_seconds") == at(3)
    assert shop.value("machine_utilization_ratio", machine="C1") == pytest.approx(2 / 3)
    assert shop.value("machine_utilization_ratio", machine="C2") == 0


def test_closed_hours_do_not_count_against_utilization(tmp_path):
    shop = Watched(tmp_path, f'calendar = "days"\n{TINY_TOML}{DAY_SHIFT}')
    with shop.engine:
        shop.insert("SO-1", due_in=2)
        assert shop.value("plan_makespan_seconds") == 25 * HOUR
        assert shop.value("machine_utilization_ratio", machine="P1") == pytest.approx(1 / 3)


def test_orders_change_state_as_time_passes_and_a_finished_one_is_late_no_more(shop):
    shop.insert("SO-1", due_in=2)
    for hour, state, late in ((0, "planned", 1), (1, "running", 1), (4, "finished", 0)):
        shop.clock.set(at(hour))
        assert (shop.value("orders", state=state), shop.value("orders_late")) == (1, late)


@pytest.mark.parametrize(("orders", "end"), [(["SO-1"], 0), (["SO-1", "waits"], at(30))])
def test_a_past_cycle_end_shows_only_if_a_new_cycle_should_have_begun(shop, orders, end):
    for order, quantity in zip(orders, (10, 1), strict=False):
        shop.send("order.inserted", order=order, product="A", quantity=quantity)
    shop.clock.set(at(40))
    assert shop.value("cycle_end_timestamp_seconds") == end


def test_a_blocked_order_is_late_once_its_date_has_passed(shop):
    shop.send("machine.down", machine="P1")
    shop.insert("SO-1", due_in=10)
    assert (shop.value("orders", state="blocked"), shop.value("orders_late")) == (1, 0)
    shop.clock.set(at(11))
    assert shop.value("orders_late") == 1


def test_gauges_are_right_after_a_restart(tmp_path):
    first = Watched(tmp_path)
    with first.engine:
        first.insert("SO-1")
        first.insert("SO-2")
        first.send("plan.requested")
    second = Watched(tmp_path)
    with second.engine:
        assert second.value("disturbance_ratio") == pytest.approx(3.5 / 3)
        assert second.value("plan_revision") == first.engine.snapshot().state.revision


def test_a_failed_search_counts_as_a_fallback(tmp_path):
    shop = Watched(tmp_path, complete=lambda *_: 1 / 0)
    with shop.engine:
        shop.insert("SO-1")
        assert shop.value("fallbacks_total") == 1


def test_the_bus_and_the_outbox_are_reported(shop):
    shop.connected = True
    shop.insert("SO-1")
    assert shop.value("mqtt_connected") == 1
    assert shop.value("outbox_messages") == len(shop.engine.outbox.read(0, 100)) > 0


def test_warnings_are_counted_by_the_events_type(shop):
    shop.insert("SO-1", due_date="2026-03-04", qty=3)
    assert shop.value("event_warnings_total", type="order.inserted") == 2


def test_scrap_counts_once_however_often_its_total_is_reported(shop):
    shop.send("order.inserted", order="SO-1", product="B", quantity=1)
    shop.send("order.inserted", order="SO-2", product="A", quantity=2, batches=[2])
    for done in (0, 0, 1):
        shop.send("operation.progressed", order="SO-2", stage="cut", done=done, scrap=1)
    assert (shop.value("scrap_pieces_total", stage="cut"), shop.value("orders_short")) == (1, 1)


def test_an_order_that_finishes_short_counts_for_a_day(shop):
    shop.send("order.inserted", order="SO-1", product="A", quantity=2, batches=[2])
    shop.clock.set(at(1))
    shop.send("operation.finished", order="SO-1", stage="cut", scrap=2)
    assert (shop.value("orders", state="finished"), shop.value("orders_short")) == (1, 1)
    shop.clock.set(at(26))
    assert shop.value("orders_short") == 0


def test_a_held_order_is_counted_and_is_never_late(shop):
    shop.insert("SO-1", due_in=2, release=at(1))
    shop.send("order.held", order="SO-1")
    shop.clock.set(at(9))
    assert (shop.value("orders", state="held"), shop.value("orders_late")) == (1, 0)


@pytest.mark.parametrize(("due_in", "at_risk"), [(3.1, 1), (30, 0), (1, 0)])
def test_an_order_with_little_slack_is_at_risk_unless_it_is_late(tmp_path, due_in, at_risk):
    shop = Watched(tmp_path, f"{TINY_TOML}\n[policy]\nvariation = 0.3")
    with shop.engine:
        shop.insert("SO-1", due_in=due_in)
        assert shop.value("orders_at_risk") == at_risk


def test_load_is_what_lies_ahead(shop):
    shop.insert("SO-1")
    shop.clock.set(at(0.5))
    assert shop.value("machine_load_ratio", machine="C1") == pytest.approx(1.5 / (7 * 24))
