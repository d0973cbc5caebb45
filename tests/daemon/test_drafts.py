"""Drafts: the plan that was shown is the plan that is taken."""

import json
from contextlib import suppress
from random import Random

import pytest

from shopwolf.adapters.plans.checking import plan_violations
from shopwolf.daemon import drafts
from shopwolf.daemon.decide import decide
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.quote import quote_drafts
from tests.daemon import streams
from tests.daemon.driver import (
    Driver,
    by_due_date,
    cancel,
    change,
    down,
    finished,
    insert,
    outcome,
    search,
    when,
)
from tests.support.shops import at, make_shop


def mill(**policy):
    """One machine, which runs a to 4 h, b to 8 h just in time, and c to 12 h with time to spare."""
    shop = Driver(make_shop({"mill": ["M"]}, {"A": {"M": 1}}, policy=policy), by_due_date)
    dates = {"a": 4, "b": 8, "c": 50}
    shop.send(0, *(insert(name, "A", 4, due=when(due)) for name, due in dates.items()))
    shop.search = search
    return shop


def drafted(shop, hour, *messages):
    events = read_events(list(messages), shop.state.shop, at(hour))
    return events, drafts.draft(shop.state, events, at(hour), search)


def commit(shop, hour, events, draft):
    stored = json.loads(json.dumps(drafts.shown(draft.state)))
    return shop._take(drafts.commit(shop.state, events, stored, at(hour)))


def test_a_draft_shows_who_gains_and_loses_and_its_commit_gives_that_plan():
    shop = mill()
    events, draft = drafted(shop, 1, insert("rush", "A", 2, due=when(10)))
    assert [(one["order"], one["finish_before"], one["finish"]) for one in draft.changes] == [
        ("a", when(4), when(4)),
        ("c", when(12), when(14)),
        ("rush", None, when(10)),
    ]
    assert outcome(commit(shop, 2, events, draft)) == ("draft", "complete", "draft")
    assert shop.plan["operations"] == draft.plan["operations"]


def test_an_order_in_a_draft_gets_a_date_although_it_could_wait():
    _, draft = drafted(mill(), 1, insert("far", "A", due=when(900)))
    assert draft.state.finish("far") == at(13)


def test_an_empty_draft_is_a_complete_plan_even_if_nothing_moves():
    shop = mill()
    _, draft = drafted(shop, 0)
    assert (draft.plan["operations"], draft.changes) == (shop.plan["operations"], [])


def test_a_draft_of_an_empty_shop_is_as_of_its_own_time():
    _, draft = drafted(Driver(mill().state.shop), 3)
    assert (draft.plan["time"], draft.plan["orders"]) == (when(3), [])


def test_a_commit_is_fitted_to_a_small_delay_and_refused_after_a_large_one():
    shop = mill()
    events, draft = drafted(shop, 1, insert("rush", "A", 2, due=when(10)))
    shop.send(4.5, finished("a", "mill"))
    small = shop.state
    shop.send(5, down("M", 7))
    with pytest.raises(drafts.StaleDraftError, match="order b would end at Mon 2 Mar 10:30"):
        commit(shop, 5, events, draft)
    shop.state = small
    commit(shop, 5, events, draft)
    assert shop.span("rush", "mill") == (8.5, 10.5)


def test_orders_that_came_or_went_since_the_draft_are_respected():
    shop = mill()
    events, draft = drafted(shop, 1, insert("rush", "A", 2, due=when(10)))
    shop.send(2, insert("placed", "A", due=when(16)))
    shop.send(2, insert("far", "A", due=when(900)), cancel("b"))
    commit(shop, 3, events, draft)
    states = {order["order"]: order["state"] for order in shop.plan["orders"]}
    assert (states["b"], states["placed"]) == ("cancelled", "planned")
    assert shop.span("rush", "mill") == (8, 10)


def test_a_draft_whose_event_has_become_impossible_is_stale():
    shop = mill()
    events, draft = drafted(shop, 1, change("c", quantity=2))
    shop.send(2, cancel("c"))
    with pytest.raises(drafts.StaleDraftError, match=r"order\.changed"):
        commit(shop, 3, events, draft)


@pytest.mark.parametrize(
    ("answer", "finish", "cost"),
    [("without_moving", 14, 0), ("earliest", 6, 2), ("on_time", 10, 0)],
)
def test_the_quoted_date_is_the_date_that_the_order_gets(answer, finish, cost):
    shop = mill()
    request = {"order": "new", "product": "A", "quantity": 2, "due": when(11)}
    quote, event, plans = quote_drafts(shop.state, request, at(1))
    assert (quote[answer]["finish"], quote[answer]["added_late_hours"]) == (when(finish), cost)
    commit(shop, 2, [event], plans[answer])
    assert (shop.order("new")["finish"], shop.order("new")["due"]) == (when(finish), when(11))
    assert shop.order("new")["priority"] == 1


@pytest.mark.parametrize("name", [None, "a"])
def test_a_quote_without_a_new_name_has_no_drafts(name):
    request = {"order": name, "product": "A", "quantity": 2}
    assert quote_drafts(mill().state, request, at(1), earliest=False)[1:] == (None, {})


def test_under_approval_the_calm_plan_stands_until_the_proposal_is_committed():
    shop = mill(approval=True)
    events = shop.admit(1, insert("rush", "A", 2, due=when(10)))
    step = decide(shop.state, events, at(1), search)
    decision = shop._take(step)
    assert (decision["mode"], decision["proposal"]) == ("partial", True)
    assert shop.span("rush", "mill") == (12, 14)
    assert [one["order"] for one in step.proposal.changes] == ["c", "rush"]
    commit(shop, 2, [], step.proposal)
    assert shop.span("rush", "mill") == (8, 10)


def test_a_requested_plan_needs_no_approval():
    decision = mill(approval=True).send(1, {"type": "plan.requested"})
    assert (decision["mode"], "proposal" in decision) == ("complete", False)


@pytest.mark.parametrize("seed", range(4))
def test_on_any_history_a_commit_gives_the_shown_plan_or_is_refused(seed):
    shop = Driver(streams.shop_for(seed, ("clock", "reported")[seed % 2], routes=True), by_due_date)
    makers = [streams.order_event, streams.floor_event, streams.planner_event]
    rng, earlier = Random(seed), None
    for hour in streams.play(shop, seed, makers, steps=12):
        if earlier is not None:
            with suppress(drafts.StaleDraftError):
                done = drafts.commit(shop.state, *earlier, at(hour))
                assert not (done.plan and plan_violations(shop.state.shop, done.plan))
        messages = [rng.choice(makers)(rng, shop.state, hour)]
        events = [e for e in read_events(messages, shop.state.shop, at(hour)) if hasattr(e, "time")]
        draft = drafts.draft(shop.state, events, at(hour), by_due_date)
        if not draft.refused:
            earlier = events, drafts.shown(draft.state)
            done = drafts.commit(shop.state, *earlier, at(hour))
            assert done.state.planned == draft.state.planned
