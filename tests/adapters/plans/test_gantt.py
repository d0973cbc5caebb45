from xml.etree import ElementTree

import pytest

from shopwolf.adapters.plans.gantt import render_svg
from shopwolf.adapters.plans.timeline import closed_hours, instant
from shopwolf.config.times import HOUR, format_time
from tests.support.shops import at, make_shop

STAGES = {"cut": ["C1"], "paint": ["P1"], "pack": ["K1"]}
PRODUCTS = {"A": {"cut": 1, "pack": 1}}
SHOP = make_shop(
    STAGES,
    PRODUCTS,
    calendars={"days": {"shifts": [{"days": "mon-fri", "from": "00:00", "to": "04:00"}]}},
    machines={"C1": {"calendar": "days"}},
)


def stamp(hours):
    return None if hours is None else format_time(at(hours), SHOP.zone)


def operation(order, batch, machine, start, end, changeover=None):
    times = {"start": stamp(start), "end": stamp(end), "changeover_start": stamp(changeover)}
    return {"order": order, "batch": batch, "quantity": 1, "machine": machine, **times}


def draw(*operations, outages=(), due=None, overtime=()):
    plan = {
        "time": stamp(0),
        "objectives": {"makespan_hours": 10, "tardiness_hours": 0},
        "orders": [
            {"order": name, "due": stamp(due)} for name in {op["order"] for op in operations}
        ],
        "operations": operations,
        "outages": outages,
        "overtime": overtime,
    }
    return ElementTree.fromstring(render_svg(plan, SHOP))


def labels(chart):
    return sorted(node.text for node in chart.findall("{*}text[@class='label']"))


def boxes(chart, kind):
    nodes = chart.findall(f"{{*}}rect[@class='{kind}']")
    return [(float(node.get("x")), float(node.get("width"))) for node in nodes]


def test_labels_count_operations_along_the_route_past_a_skipped_stage():
    chart = draw(
        operation("7", 2, "K1", 2, 3), operation("7", 2, "C1", 1, 2), operation("7", 1, "C1", 0, 1)
    )
    assert labels(chart) == ["7-1-1", "7-2-1", "7-2-2"]


def test_changeovers_closed_hours_and_breakdowns_lie_at_their_times():
    outages = [{"machine": "P1", "start": stamp(7), "end": None}]
    chart = draw(
        operation("7", 1, "C1", 0, 1), operation("7", 1, "K1", 5, 10, changeover=3), outages=outages
    )
    zero, hour = boxes(chart, "operation")[0]
    for kind, start, end in (("changeover", 3, 5), ("closed", 4, 10), ("breakdown", 7, 10)):
        assert boxes(chart, kind) == [
            pytest.approx((zero + start * hour, (end - start) * hour), abs=0.5)
        ]


def test_only_work_past_the_due_date_is_underlined():
    chart = draw(operation("7", 1, "C1", 0, 1), operation("7", 1, "K1", 5, 10), due=8)
    zero, hour = boxes(chart, "operation")[0]
    assert boxes(chart, "late") == [pytest.approx((zero + 8 * hour, 2 * hour), abs=0.5)]


def test_names_stay_text():
    assert labels(draw(operation('<a href="x">&\x07', 1, "C1", 0, 1))) == [
        '<a href="x">&\ufffd-1-1'
    ]


def test_an_empty_plan_and_a_plan_of_a_century_still_draw():
    assert boxes(draw(), "operation") == []
    century = draw(operation("1", 1, "C1", 0, 1), operation("2", 1, "C1", 876_000, 876_001))
    assert len(boxes(century, "operation")) == 2
    assert float(century.get("width")) < 10_000


def test_closed_hours_follow_a_clock_change():
    nights = {"shifts": [{"days": "mon-sun", "from": "06:00", "to": "22:00"}]}
    shop = make_shop(
        STAGES, PRODUCTS, timezone="Europe/Berlin", calendar="days", calendars={"days": nights}
    )
    noon = instant("2026-03-28T12:00:00+01:00")
    closes = instant("2026-03-28T22:00:00+01:00")
    assert closed_hours(shop, noon, noon + 24 * HOUR) == {
        (closes, closes + 7 * HOUR): ["C1", "P1", "K1"]
    }


def test_labels_count_along_the_route_when_it_runs_against_the_lanes():
    chart = draw(operation("a", 1, "K1", 0, 1), operation("a", 1, "C1", 1, 2))
    hints = [node.text for node in chart.findall("{*}rect/{*}title")]
    assert [hint.partition(",")[0] for hint in hints] == [
        "a-1-1: 1 pieces on K1",
        "a-1-2: 1 pieces on C1",
    ]


def test_overtime_is_not_shaded_as_closed():
    long, extra = operation("a", 1, "C1", 0, 8), {"start": stamp(4), "end": stamp(8)}
    assert len(boxes(draw(long), "closed")) == 1
    assert boxes(draw(long, overtime=[{"machine": "C1", **extra}]), "closed") == []
