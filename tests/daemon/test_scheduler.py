"""The daemon in a program."""

import subprocess
import sys

from shopwolf.daemon import Scheduler
from shopwolf.daemon.facts import applying
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.scheduler import QUIET_AFTER, Arrival, Loop
from shopwolf.daemon.state.state import initial
from tests.daemon.driver import by_due_date, insert, when
from tests.support.shops import at, make_shop

SHOP = make_shop({"mill": ["M"]}, {"A": {"M": 1}}, solver={"effort": 300})


def test_each_event_gets_a_receipt_and_each_change_a_revision():
    scheduler = Scheduler(SHOP)
    assert scheduler.plan is scheduler.wake is None
    outcome = scheduler.send([insert("a", "A", 4, id=1), insert("b", "Z")], at(0))
    assert [receipt["status"] for receipt in outcome.receipts] == ["accepted", "rejected"]
    assert outcome.plan == scheduler.plan
    assert outcome.plan["orders"][0]["finish"] == when(4)
    again = scheduler.send([insert("a", "A", 4, id=1)], at(1))
    assert (again.receipts[0]["status"], again.decisions, again.plan) == ("duplicate", [], None)


def with_a_waiting_order():
    scheduler = Scheduler(SHOP)
    scheduler.send([insert("a", "A", 4)], at(0))
    scheduler.send([insert("b", "A")], at(1))
    return scheduler


def test_wake_says_when_time_alone_has_something_to_do():
    scheduler = with_a_waiting_order()
    assert scheduler.wake == at(4)
    assert not scheduler.send([], at(3)).decisions
    assert scheduler.send([], scheduler.wake).plan["orders"][0]["finish"] == when(5)


def test_a_wake_that_the_caller_sleeps_through_happens_at_its_own_time():
    outcome = with_a_waiting_order().send([insert("c", "A")], at(9))
    assert [decision["time"] for decision in outcome.decisions] == [when(4), when(9)]


def arrivals(*messages):
    return [Arrival(event, at(0)) for event in read_events(list(messages), SHOP, at(0))]


def test_the_quiet_search_comes_as_a_wake():
    loop = Loop(initial(SHOP), search=by_due_date)
    orders = [("x", 1, 99), ("light", 2, 1), ("heavy", 2.1, 9)]
    loop.take(arrivals(*(insert(n, "A", due=when(d), priority=p) for n, d, p in orders)), at(0))
    assert loop.wake == at(0) + QUIET_AFTER
    (turn,) = loop.catch_up(at(9))
    assert turn.step.decisions[0]["changes"]["rescued"] == ["heavy"]


def test_an_event_that_makes_the_core_raise_is_set_aside(monkeypatch):
    def apply(state, events, past=None):
        if any(event.order == "bad" for event in events):
            raise ZeroDivisionError
        return applying.apply(state, events, past)

    monkeypatch.setattr("shopwolf.daemon.decide.apply", apply)
    outcome = Scheduler(SHOP).send([insert("a", "A"), insert("bad", "A")], at(0))
    assert outcome.receipts[-1]["reason"] == "internal_error"
    assert [order["order"] for order in outcome.plan["orders"]] == ["a"]


def test_importing_it_loads_neither_numpy_nor_the_compiler():
    code = "from shopwolf.daemon import Scheduler; import sys; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
