import json
from collections import Counter
from random import Random

import pytest

from shopwolf.adapters.generator.logs import generate
from shopwolf.adapters.generator.scenario import Scenario
from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.adapters.replay.run import Replay
from shopwolf.config import sample
from shopwolf.config.errors import InputError
from shopwolf.config.sample import sheet_metal
from shopwolf.config.times import parse_time
from shopwolf.daemon.messages.events import MODELS
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.messages.rejection import Rejection
from tests.support.line import line
from tests.support.random_shops import random_shop
from tests.support.shops import make_shop

GEARS = sample.shop_file().shop


def inserted(events):
    return [event for event in events if event["type"] == "order.inserted"]


def test_a_seed_gives_one_log_and_another_seed_another():
    assert generate(GEARS, Scenario(seed=3)) == generate(GEARS, Scenario(seed=3))
    assert generate(GEARS, Scenario(seed=3)) != generate(GEARS, Scenario(seed=4))


@pytest.mark.parametrize("orders", [None, 60])
@pytest.mark.parametrize("load", [0.7, 0.95])
def test_the_bottleneck_gets_the_stated_load_of_its_open_time(load, orders):
    shop = make_shop(
        {"quick": ["Q"], "slow": ["S1", "S2"]},
        {"P": {"quick": 0.02, "slow": 0.1}},
        calendar="days",
        calendars={"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "16:00"}]}},
    )
    book = inserted(generate(shop, Scenario(load=load, orders=orders)))
    hours = sum(event["quantity"] for event in book) * 0.1
    assert hours / (2 * 4 * 40) == pytest.approx(load, abs=0.02)
    assert orders in (None, len(book))


def test_weekly_books_come_on_monday_mornings_with_rush_orders_between():
    events = generate(GEARS, Scenario(orders=300))
    arrivals = Counter(event["time"] for event in inserted(events))
    books = sorted(time for time, _ in arrivals.most_common(4))
    assert books == [f"2026-03-{day:02}T06:00:00+01:00" for day in (2, 9, 16, 23)]
    assert sum(arrivals[time] for time in books) == 255
    kinds = {event["type"] for event in events}
    assert kinds >= {"order.expedited", "order.cancelled", "machine.down"}


def test_steady_arrivals_do_not_bunch():
    book = inserted(generate(GEARS, Scenario("steady", orders=300)))
    assert len({event["time"] for event in book}) > 280


@pytest.mark.parametrize("kind", ["weekly", "steady"])
def test_the_daemon_meets_most_due_dates_but_has_to_move_work_for_them(kind):
    events = generate(GEARS, Scenario(kind, weeks=1, orders=40))
    quick = GEARS.model_copy(update={"solver": GEARS.solver.model_copy(update={"effort": 1000})})
    replay = Replay(quick, map(json.dumps, events))
    for turn in replay:
        assert turn.plan is None or plan_violations(GEARS, turn.plan) == []
    assert replay.summary()["on_time_share"] > 0.7
    assert replay.summary()["moved"]["operations"] > 0


@pytest.mark.parametrize("seed", range(12))
def test_any_shop_gets_valid_events_in_order_of_time(seed):
    shop = random_shop(Random(seed))
    events = generate(
        shop, Scenario(["weekly", "steady"][seed % 2], 3, seed=seed, every_event=seed > 5)
    )
    assert [item for item in read_events(events, shop, None) if isinstance(item, Rejection)] == []
    times = [parse_time(event["time"], shop.zone) for event in events]
    assert times == sorted(times)
    assert len({event["id"] for event in events}) == len(events) > 10


def test_a_load_that_cannot_be_had_is_refused_with_advice():
    with pytest.raises(InputError, match="not 85%; try fewer --orders"):
        generate(line(), Scenario(weeks=1, orders=1000))


def test_every_kind_of_event_is_written_for_a_shop_with_routes_and_accepted():
    shop = sheet_metal.shop_file().shop
    scenario = Scenario("steady", weeks=1, load=0.5, orders=24, every_event=True)
    events = generate(shop, scenario)
    assert {event["type"] for event in events} == set(MODELS)
    fields = {field for event in events for field in event}
    assert fields >= {"route", "at_step", "label", "scrap", "from", "start"}
    quick = shop.model_copy(update={"solver": shop.solver.model_copy(update={"effort": 50})})
    receipts = [one for turn in Replay(quick, map(json.dumps, events)) for one in turn.receipts]
    assert [one for one in receipts if one["status"] != "accepted"] == []
