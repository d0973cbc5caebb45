import json
import tomllib

import pytest
import yaml
from jsonschema import Draft7Validator

from shopwolf.adapters.mqtt.outgoing_limit import shorten
from shopwolf.config import sample
from shopwolf.daemon.decide import decide
from shopwolf.daemon.explain.views import machine_queues
from shopwolf.daemon.messages.parsing import read_events
from shopwolf.daemon.messages.rejection import Rejection
from shopwolf.daemon.state.state import initial
from shopwolf.solver.model import Budget
from shopwolf.solver.modes import complete
from tests.contracts.generate import FOLDER, contracts, pinned
from tests.contracts.published import ASYNCAPI, payload_validator, validator
from tests.contracts.schemas import schemas
from tests.contracts.surface import surface

REGENERATE = "run: python -m tests.contracts.generate"
SHOP = sample.shop_file().shop
ORDER = {"type": "order.inserted", "order": "SO-11", "product": "M001", "quantity": 80}
REPORT = {"order": 7, "batch": 1, "stage": "turning"}
ENVELOPE = {"specversion": "1.0", "id": "e1", "source": "erp", "type": "com.example.order.inserted"}


def test_nothing_has_left_the_public_surface():
    assert sorted(pinned() - surface()) == []


def test_all_of_the_public_surface_is_pinned():
    assert sorted(surface() - pinned()) == [], REGENERATE


def test_the_published_contracts_are_those_of_the_models():
    for name, content in contracts().items():
        load = json.loads if name.endswith(".json") else yaml.safe_load
        assert load((FOLDER / name).read_text()) == content, REGENERATE


def test_each_schema_is_valid():
    for schema in schemas().values():
        Draft7Validator.check_schema(schema)


@pytest.mark.filterwarnings('ignore:Field name "schema"')
def test_the_asyncapi_document_is_valid_and_its_payloads_resolve():
    from asyncapi3 import AsyncAPI3

    AsyncAPI3.model_validate(ASYNCAPI)
    for channel in ASYNCAPI["channels"].values():
        assert not payload_validator(channel).is_valid("no message")


def test_the_shop_schema_takes_the_sample_and_refuses_a_misspelt_key():
    shop = json.loads(json.dumps(tomllib.loads(sample.shop_text()), default=str))
    validator("shop").validate(shop)
    assert not validator("shop").is_valid(shop | {"policy": {"treshold": 1}})


@pytest.mark.parametrize(
    ("message", "is_good"),
    [
        (sample.orders(), True),
        (ORDER | {"id": 17, "due_in": "32h", "batches": [50, 30], "theirs": 1}, True),
        (ORDER | {"quantity": "80", "due": None, "level": "severe"}, True),
        (ENVELOPE | {"data": ORDER}, True),
        ({"type": "order.expedited", "order": 7, "due_in": 8}, True),
        ({"type": "order.changed", "order": 7, "priority": 2.5}, True),
        ({"type": "order.cancelled", "order": 7}, True),
        ({"type": "operation.started", **REPORT}, True),
        ({"type": "operation.finished", **REPORT, "machine": "L1"}, True),
        ({"type": "machine.down", "machine": "L1", "until": "2026-03-02T12:00:00+01:00"}, True),
        ({"type": "machine.up", "machine": "L1"}, True),
        ({"type": "plan.requested"}, True),
        (ORDER | {"route": [{"stage": "turning", "time": 2, "setup": "30m"}], "label": "x"}, True),
        ({"type": "operation.progressed", "order": 7, "step": "10", "done": 3, "scrap": 0}, True),
        ({"type": "order.reworked", **REPORT, "pieces": 2}, True),
        ({"type": "order.held", "order": 7, "reason": "no material"}, True),
        ({"type": "order.resumed", "order": 7}, True),
        ({"type": "order.completed", "order": 7}, True),
        ({"type": "order.pinned", **REPORT, "machine": "L1"}, True),
        ({"type": "order.unpinned", "order": 7}, True),
        ({"type": "machine.opened", "from": "2026-03-07 06:00", "until": "2026-03-07 14:00"}, True),
        ({"type": "event.retracted", "target": 17}, True),
        ({"type": "event.retracted"}, False),
        ({"type": "machine.opened", "from": "2026-03-07 06:00"}, False),
        ({"type": "order.reworked", **REPORT}, False),
        (ORDER | {"quantity": 0}, False),
        (ORDER | {"quantity": True}, False),
        (ORDER | {"level": "dire"}, False),
        (ORDER | {"type": "order.invented"}, False),
        ({"type": "order.expedited", "order": 7}, False),
        ({"type": "machine.down"}, False),
        (REPORT, False),
    ],
)
def test_the_event_schema_and_the_daemon_agree(message, is_good):
    items = read_events(message, SHOP, sample.START)
    assert all(not isinstance(item, Rejection) for item in items) == is_good
    assert validator("event").is_valid(message) == is_good


def test_a_document_may_lack_its_lists_only_if_it_says_that_it_is_truncated():
    events = read_events(sample.orders(), SHOP, sample.START)
    done = decide(initial(SHOP), events, sample.START, _brief_search)
    queue = machine_queues(done.state, done.plan)["L1"]
    for name, whole in (("plan", done.plan), ("decision", done.decisions[0]), ("queue", queue)):
        payload = json.dumps(whole).encode()
        short = json.loads(shorten(payload, 1000, keep_first_operations=False))
        validator(name).validate(short)
        del short["truncated"]
        assert not validator(name).is_valid(short)


def _brief_search(problem, seed):
    return complete(problem, Budget(effort=100), seed)
