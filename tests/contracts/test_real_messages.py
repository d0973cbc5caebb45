"""What a daemon really takes and gives is in the contracts, to the last field."""

from typing import get_args

from jsonschema import Draft7Validator

from shopwolf.adapters.generator.logs import generate
from shopwolf.adapters.generator.scenario import Scenario
from shopwolf.adapters.journal.outbox import Kind
from shopwolf.config.sample import sheet_metal
from shopwolf.config.times import parse_time
from shopwolf.daemon import Scheduler
from tests.contracts.asyncapi import OUTPUTS
from tests.contracts.schemas import schemas
from tests.support.engines import order
from tests.support.web import Site


def closed(schema):
    """The schema, but refusing the fields that it does not name."""
    if isinstance(schema, list):
        return [closed(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    more = {"additionalProperties": False} if "properties" in schema else {}
    return {key: closed(part) for key, part in schema.items()} | more


CHECK = {name: Draft7Validator(closed(schema)).validate for name, schema in schemas().items()}


def test_every_kind_of_event_and_all_that_it_brings_about():
    shop = sheet_metal.shop_file().shop
    shop = shop.model_copy(update={"solver": shop.solver.model_copy(update={"effort": 5})})
    scheduler, shapes = Scheduler(shop), {}
    for event in generate(shop, Scenario("steady", weeks=1, load=0.3, orders=16, every_event=True)):
        outcome = scheduler.send([event], parse_time(event["time"], shop.zone))
        plans = [outcome.plan] if outcome.plan else []
        said = {"receipt": outcome.receipts, "decision": outcome.decisions, "plan": plans}
        for name, documents in (said | {"event": [event]}).items():
            shapes |= {(name, frozenset(keys_in(one))): one for one in documents}
    for (name, _), document in shapes.items():
        CHECK[name](document)
    seen = {key for name, keys in shapes if name == "plan" for key in keys}
    assert seen >= {"route", "hold_reason", "pinned", "overtime", "safe_finish"}


def keys_in(value):
    if isinstance(value, dict):
        return {*value, *keys_in(list(value.values()))}
    return {key for part in value for key in keys_in(part)} if isinstance(value, list) else ()


def test_drafts_quotes_and_changes_over_http(tmp_path):
    with Site(tmp_path) as site, site.client() as client:
        site.play(order("SO-1"))
        asked = {"order": "SO-2", "product": "A", "quantity": 1, "due_in": 9}
        CHECK["quote"](client.post("/api/quote", json=asked).json())
        CHECK["draft"](client.post("/api/drafts", json=[order("SO-3")]).json())
        CHECK["draft"](client.get("/api/drafts").json()[0])
        CHECK["changes"](changes := client.get("/api/changes?since=0").json())
        assert changes


def test_each_kind_of_outgoing_message_has_its_topic():
    assert {channel.name for channel in OUTPUTS} == {*get_args(Kind), "status"}
