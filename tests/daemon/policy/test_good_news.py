"""Lateness is cut whenever that pays, and no order waits without need."""

from dataclasses import replace
from random import Random

import pytest

from shopwolf.config.times import HOUR
from shopwolf.daemon.decide import decide, improve, wants_quiet_search
from shopwolf.daemon.messages.events import PlanRequested
from shopwolf.daemon.policy import good_news
from shopwolf.daemon.policy.payoff import tardiness
from tests.daemon import streams
from tests.daemon.driver import (
    Driver,
    by_due_date,
    cancel,
    change,
    down,
    finished,
    insert,
    on_order,
    outcome,
    search,
    started,
    up,
    when,
)
from tests.support.shops import at, make_shop

DAYS = {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "16:00"}]}}


def saw(**more):
    """One machine."""
    return make_shop({"cut": ["C1"]}, {"P": {"cut": 0.1}}, **more)


def queue(**policy):
    """X runs from 8 h to 9 h, A to 11 h, and B to 21 h, an hour late."""
    shop = Driver(saw(policy=policy))
    shop.send(
        8,
        insert("X", "P", 10, due=when(9), priority=9),
        insert("A", "P", 20, due=when(11), priority=5),
        insert("B", "P", 100, due=when(20)),
    )
    assert shop.order("B")["late_hours"] == 1
    return shop


@pytest.mark.parametrize(
    ("news", "mode", "span"),
    [
        (cancel("A"), "left_shift", (9, 19)),
        (change("A", quantity=5), "left_shift", (9.5, 19.5)),
        (change("A", due=when(400)), "complete", (9, 19)),
        (change("B", priority=100), "complete", (9, 19)),
    ],
)
def test_a_late_order_gains_by_the_calmest_mode_that_helps(news, mode, span):
    shop = queue()
    assert outcome(shop.send(8.5, news)) == ("event", mode, "less_late")
    assert shop.span("B", "cut") == span


def test_the_papers_policy_leaves_good_news_to_s():
    shop = queue(name="paper")
    assert shop.send(8.5, cancel("A"))["mode"] == "none"
    assert shop.span("B", "cut") == (11, 21)


def test_a_shop_file_with_another_machine_is_good_news():
    shop = queue()
    decision = shop.change_shop(8.5, make_shop({"cut": ["C1", "C2"]}, {"P": {"cut": 0.1}}))
    assert (decision["mode"], shop.times()["B", 1, "cut"]) == ("partial", ("C2", 8.5, 18.5))


def test_a_cancelled_order_that_stops_running_frees_its_machine():
    shop = Driver(saw())
    shop.send(
        8, insert("A", "P", 100, due=when(18), priority=9), insert("B", "P", 20, due=when(12))
    )
    shop.send(9, cancel("A"))
    shop.send(9.25, finished("A", "cut"))
    assert shop.span("B", "cut") == (9.25, 11.25)


def test_an_early_finish_rescues_the_next_order():
    shop = Driver(saw())
    shop.send(8, insert("A", "P", 60, due=when(14), priority=3), insert("B", "P", 40, due=when(15)))
    decision = shop.send(10, finished("A", "cut"))
    assert (shop.span("B", "cut"), decision["changes"]["rescued"]) == ((10, 14), ["B"])
    assert decision["why"] == (
        "A ended 4.0 h early on C1. B can be on time instead of 3.0 h late,"
        " so 1 operation starts 4.0 h earlier."
    )


@pytest.mark.parametrize("due", [72, 400])
def test_material_that_comes_early_is_worked_on(due):
    shop = Driver(saw(calendar="days", calendars=DAYS))
    shop.send(8, insert("A", "P", 40, due=when(due), release=when(168)))
    shop.send(10, change("A", release=when(10)))
    assert shop.span("A", "cut") == (10, 14)


def test_a_release_that_is_put_off_and_brought_back_leaves_nobody_late():
    shop = Driver(make_shop({"laser": ["L"], "pack": ["P"]}, {"A": {"laser": 0.1, "pack": 0.02}}))
    book = [insert(f"B{k}", "A", 50, due=when(400)) for k in range(8)]
    shop.send(6, *book, insert("H", "A", 10, due=when(30), release=when(24)))
    shop.send(6.1, change("H", release=when(2000)))
    shop.send(6.2, change("H", release=when(0)))
    assert shop.plan["objectives"]["tardiness_hours"] == 0


def test_work_that_ends_on_a_quicker_machine_comes_forward():
    stages, times = {"cut": ["C1", "C2"], "weld": ["W1"]}, {"C1": 1, "C2": 5, "weld": 1}
    shop = Driver(make_shop(stages, {"P": times}, policy={"progress": "reported"}))
    orders = [insert(name, "P", due=when(10.5 + k)) for k, name in enumerate("ABC")]
    shop.send(8, *orders, started("A", "cut", machine="C2"))
    shop.send(8.02, started("B", "cut", machine="C1"))
    shop.send(8.75, finished("A", "cut", machine="C1"))
    assert shop.span("A", "weld") == (8.75, 9.75)


def test_a_gain_too_small_for_the_work_moved_is_left():
    shop = Driver(saw(), by_due_date)
    book = [insert(k, "P", 20, due=when(2 * k + 2)) for k in range(40)]
    shop.send(0, *book, insert("last", "P", 10, due=when(80.5)))
    assert shop.send(2 - 90 / HOUR, finished(0, "cut"))["mode"] == "repair"
    assert shop.span("last", "cut") == (80, 81)


def test_an_early_finish_leaves_a_far_late_order_to_the_quiet_search(monkeypatch):
    monkeypatch.setattr(good_news, "_SOON", 5)
    shop = Driver(saw(), by_due_date)
    book = [insert(k, "P", 20, due=when(2 * k + 2)) for k in range(40)]
    shop.send(0, *book, insert("last", "P", 10, due=when(80.5)))
    assert shop.send(1.5, finished(0, "cut"))["changes"]["operations_moved"] == 0
    assert improve(shop.state, at(1.5), search).decisions[0]["changes"]["rescued"] == ["last"]


def test_a_delay_is_only_repaired_if_a_complete_plan_would_move_work_for_nothing():
    shop = Driver(saw(), by_due_date)
    shop.send(0, *(insert(k, "P", 10, due=when(due)) for k, due in enumerate([1, 2, 50, 60])))
    shop.search = lambda problem, seed: by_due_date(
        replace(problem, orders=[o._replace(due=0) if o.id == "3" else o for o in problem.orders]),
        0,
    )
    assert outcome(shop.send(1.5, finished(0, "cut"))) == ("floor", "repair", "repair_too_late")
    assert shop.span("3", "cut") == (3.5, 4.5)


def test_small_events_cost_no_search_although_an_order_is_late():
    shop = queue()
    shop.search = None
    shop.send(8.2, insert("far", "P", due=when(900)))
    shop.send(8.3, change("far", priority=2))
    shop.send(9, finished("X", "cut"))
    assert [decision["mode"] for decision in shop.decisions[1:]] == ["none", "none", "none"]
    assert not shop.failures


@pytest.mark.parametrize(("freeze", "starts"), [(0, (1, 3)), (2, (2, 4))])
def test_under_reports_an_early_finish_brings_starts_forward(freeze, starts):
    shop = Driver(saw(policy={"progress": "reported", "freeze": freeze}), by_due_date)
    shop.send(0, *(insert(name, "P", 20, due=when(50 + k)) for k, name in enumerate("abc")))
    shop.send(0, started("a", "cut"))
    shop.state = replace(shop.state, silence=99)
    decision = shop.send(1, finished("a", "cut"))
    assert (shop.span("b", "cut")[0], shop.span("c", "cut")[0]) == starts
    assert freeze or outcome(decision) == ("floor", "left_shift", "early_finish")


def test_an_order_does_not_wait_for_a_far_release_in_an_empty_shop():
    shop = Driver(saw(calendar="days", calendars=DAYS))
    shop.send(8, insert("A", "P", 40, due=when(616), release=when(600)))
    assert shop.send(33, insert("C", "P", 80, due=when(3000)))["rule"] == "idle_shop"
    assert shop.span("C", "cut") == (33, 57)


def test_a_far_release_does_not_stretch_the_cycle():
    shop = Driver(saw())
    shop.send(0, insert("now", "P", 100), insert("far", "P", release=when(600)))
    assert shop.plan["cycle"]["end"] == when(10)
    assert shop.send(1, insert("next", "P", due=when(3000)))["mode"] == "none"
    shop.run_until(10)
    assert shop.span("next", "cut") == (10, 10.1)


@pytest.mark.parametrize(("due", "state"), [(102, "planned"), (200, "waiting")])
def test_an_order_does_not_wait_until_its_slack_is_gone(due, state):
    shop = Driver(make_shop({"mill": ["M1", "M2"]}, {"long": {"M1": 100}, "small": {"M2": 2}}))
    shop.send(0, insert("book", "long"))
    shop.send(10, insert("new", "small", due=when(due)))
    assert shop.order("new")["state"] == state


def badly_planned(**policy):
    """By due date, the heavy order is an hour late, although the light one could give way."""
    shop = Driver(saw(policy=policy), by_due_date)
    light, heavy = insert("light", "P", 10, due=when(2)), insert("heavy", "P", 10, due=when(2.1))
    shop.send(0, insert("x", "P", 10, due=when(1), priority=99), light, heavy | {"priority": 9})
    return shop


def test_a_pin_in_place_moves_nothing_although_a_search_would_gain():
    shop = badly_planned()
    shop.send(0.2, insert("far", "P", due=when(900)), {"type": "plan.requested"})
    shop.search = search
    assert outcome(shop.send(0.5, on_order("pinned", "far"))) == ("event", "none", "pinned")


def test_the_quiet_search_is_taken_if_it_pays_and_then_rests():
    state = badly_planned().state
    assert wants_quiet_search(state)
    step = improve(state, at(0.5), search)
    assert outcome(step.decisions[0]) == ("quiet", "complete", "quiet_search")
    assert step.decisions[0]["changes"]["rescued"] == ["heavy"]
    assert not wants_quiet_search(step.state)


def test_a_quiet_search_that_gains_nothing_leaves_no_trace():
    state = badly_planned().state
    step = improve(state, at(0.5), by_due_date)
    assert (step.decisions, step.plan, step.state.operations) == ((), None, state.operations)
    assert not wants_quiet_search(step.state)


@pytest.mark.parametrize("policy", [{"quiet_search": "0s"}, {"name": "paper"}, {"name": "always"}])
def test_the_quiet_search_can_be_off(policy):
    assert not wants_quiet_search(badly_planned(**policy).state)


def any_news(rng, state, hour):
    open_orders = sorted({op.order for op in state.planned})
    running = [op for op in state.started if op.end > at(hour) + 60]
    if len(open_orders) < 5:
        release = rng.choice([None, None, when(hour + 12)])
        size, due_in = rng.randint(1, 4), rng.randint(4, 14)
        return insert(f"o{hour}", rng.choice("AB"), size, due_in=due_in, release=release)
    order, machine = rng.choice(open_orders), rng.choice(["C1", "C2", "W"])
    return rng.choice(
        [
            cancel(order),
            change(order, quantity=1),
            change(order, due_in=rng.choice([3, 90])),
            change(order, priority=rng.choice([1, 5])),
            change(order, release=when(hour)),
            down(machine, hour + 3),
            up(machine),
            *(finished(op.order, op.stage) for op in running),
        ]
    )


@pytest.mark.parametrize("seed", range(2))
def test_after_any_decision_a_requested_plan_gains_little(seed):
    products = {"A": {"C1": 1, "C2": 1.5, "weld": 0.5}, "B": {"cut": 0.8, "weld": 1}}
    shop, rng = Driver(make_shop({"cut": ["C1", "C2"], "weld": ["W"]}, products)), Random(seed)
    for hour in (0.4 * turn for turn in range(1, 41)):
        shop.run_until(hour)
        shop.send(hour, any_news(rng, replace(shop.state, time=at(hour)), hour))
        assert_a_request_gains_little(shop)
    assert any(decision["rule"] == "less_late" for decision in shop.decisions)


@pytest.mark.parametrize(("seed", "progress"), [(2, "clock"), (6, "reported")])
def test_that_holds_for_every_kind_of_event_on_shops_with_routes(seed, progress):
    rules = streams.shop_for(seed, progress, routes=True, threads=1)
    policy = rules.policy.model_copy(update={"name": "guarded"})
    shop, was_late = Driver(rules.model_copy(update={"policy": policy})), 0
    rng, anything = Random(seed), streams.Anything()
    book = [insert(k, rng.choice(list(rules.products)), 9, due_in=2 + k) for k in range(5)]
    shop.send(streams.START, *book)
    for hour in range(streams.START, streams.START + 20):
        shop.run_until(hour)
        shop.send(hour, rng.choice([anything, streams.order_event])(rng, shop.state, hour))
        assert_a_request_gains_little(shop)
        was_late += bool(shop.state.late)
    assert was_late > 5


def assert_a_request_gains_little(shop):
    state = shop.state
    if left := tardiness(state, {}):
        request = PlanRequested.model_construct(time=state.time)
        gain = left - tardiness(decide(state, [request], state.time, search).state, {})
        assert gain <= max(HOUR, 0.1 * left), shop.decisions[-1]["why"]
