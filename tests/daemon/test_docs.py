"""The manual's pages on events and decisions agree with the code."""

import json
import re
from pathlib import Path

from pydantic import TypeAdapter

from shopwolf.daemon.messages.documents import Decision, PlanDocument
from shopwolf.daemon.messages.events import MODELS
from shopwolf.daemon.policy.transitions import TRANSITIONS
from tests.daemon.driver import Driver, by_due_date, insert
from tests.support.shops import make_shop

ROOT = Path(__file__).parents[2]
EVENTS = (ROOT / "docs/events.md").read_text(encoding="utf-8")
DECISIONS = (ROOT / "docs/decisions.md").read_text(encoding="utf-8")
INSERTION, ENVELOPE, RECEIPT, PLAN, DECISION = map(
    json.loads, re.findall(r"```json\n(.*?)```", EVENTS, re.DOTALL)
)


def first_column(page, heading):
    table = page[page.index(f"| `{heading}` |") :].split("\n\n")[0]
    return re.findall(r"^\| `([\w.]+)` \|", table, re.MULTILINE)[1:]


def test_every_event_type_and_every_rule_is_listed():
    assert first_column(EVENTS, "type") == list(MODELS)
    assert sorted(first_column(DECISIONS, "rule")) == sorted({row.rule for row in TRANSITIONS})


def test_every_reason_that_the_core_refuses_with_is_listed():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "daemon").rglob("*.py"))
    raised = set(re.findall(r'RefusalError\(\s*"(\w+)"', source))
    assert {"order_closed", "too_many_batches"} <= raised <= set(first_column(EVENTS, "reason"))


def test_the_examples_are_what_the_daemon_takes_and_gives():
    products = {"long": {"L1": 59.8}, "M001": {"L2": 11.15}}
    shop = Driver(make_shop({"turning": ["L1", "L2"]}, products), by_due_date)
    shop.send(5, insert("book", "long"))
    decision = shop.send(28, INSERTION | {"quantity": 1, "time": DECISION["time"]})
    assert decision | {"time": DECISION["time"], "revision": 3} == DECISION

    shop.send(29, ENVELOPE, insert("SO-12", "M01", id="e19"))
    assert shop.order("SO-11")["state"] == "cancelled"
    assert shop.receipts[-1] == RECEIPT
    assert TypeAdapter(PlanDocument).validate_python(PLAN).keys() == shop.plan.keys()
    assert TypeAdapter(Decision).validate_python(DECISION) == DECISION
