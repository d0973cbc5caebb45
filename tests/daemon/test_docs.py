"""The manual's pages on events, reports, plans and decisions agree with the code."""

import json
import re
from pathlib import Path

from pydantic import TypeAdapter

from shopwolf.daemon.messages.documents import Decision, PlanDocument
from shopwolf.daemon.messages.events import MODELS, field_names
from shopwolf.daemon.policy.rules import RULES
from tests.daemon.driver import Driver, by_due_date, insert
from tests.support.shops import make_shop

ROOT = Path(__file__).parents[2]
EVENTS, REPORTING, PLANS, DECISIONS = (
    (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    for page in ("events", "reporting", "plans", "decisions")
)


def examples(page):
    return list(map(json.loads, re.findall(r"```json\n(.*?)```", page, re.DOTALL)))


INSERTION, ENVELOPE, RECEIPT = examples(EVENTS)
PLAN, DECISION = examples(PLANS)


def first_column(page, heading):
    table = page[page.index(f"\n| `{heading}` |") + 1 :].split("\n\n")[0]
    return re.findall(r"^\| `([\w.]+)` \|", table, re.MULTILINE)[1:]


def test_every_event_type_and_every_rule_is_listed():
    assert first_column(EVENTS, "type") == list(MODELS)
    assert sorted(first_column(DECISIONS, "rule")) == sorted({row.rule for row in RULES})


def test_every_field_is_listed_with_its_event():
    for kind, model in MODELS.items():
        row = re.search(rf"^\| `{kind}` .*", EVENTS, re.MULTILINE)[0]
        listed = re.findall(r"`(\w+)`", row.replace(" operation", "`order` `batch` `stage` `step`"))
        assert {"id", "source", "time", *listed} == set(field_names(model)), kind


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


def test_the_reports_in_the_manual_are_accepted_without_a_warning():
    stages = {"cutting": ["C1"], "welding": ["W1"]}
    days = {"days": {"shifts": [{"days": "mon-fri", "from": "08:00", "to": "20:00"}]}}
    layout = make_shop(stages, {"P": {"C1": 0.1, "W1": 0.1}}, calendars=days, calendar="days")
    for event in examples(REPORTING):
        shop = Driver(layout, by_due_date)
        order = insert(event.get("order", "SO"), "P", 100, id="scan-4711", source="terminal-3")
        shop.send(8, order)
        shop.send(11, event)
        assert (shop.answer, shop.warnings) == (("accepted", None), ""), event
