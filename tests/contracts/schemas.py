"""JSON Schemas from the models. Draft 7, because AsyncAPI builds on it."""

from typing import NotRequired

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from shopwolf.adapters.engine.draft_store import DraftSummary
from shopwolf.adapters.mqtt.status import StatusDocument
from shopwolf.config.shop import ShopFile
from shopwolf.daemon.messages.documents import (
    Decision,
    OrderChange,
    PlanDocument,
    QueueDocument,
    Quote,
    Receipt,
)
from shopwolf.daemon.messages.events import MODELS

DRAFT = "http://json-schema.org/draft-07/schema#"
STYLE = {"ref_template": "#/definitions/{model}"}


class Plain(GenerateJsonSchema):
    """Without the titles that only repeat a field's name."""

    def field_title_should_be_set(self, schema):
        return False


class Draft(DraftSummary):
    """A plan that has changed nothing yet. In the list of drafts it comes without `plan`."""

    plan: NotRequired[PlanDocument]


def schemas():
    """Each schema by the name that its file begins with."""
    found = {
        "event": _event(),
        "receipt": _truncatable(_of(Receipt)),
        "decision": _truncatable(_of(Decision)),
        "plan": _truncatable(_of(PlanDocument)),
        "queue": _truncatable(_of(QueueDocument)),
        "changes": _of(list[OrderChange]),
        "draft": _of(Draft),
        "status": _of(StatusDocument),
        "quote": _of(Quote),
        "shop": _of(ShopFile) | {"description": "The shop file, with its TOML read as JSON."},
    }
    return {
        name: {"$schema": DRAFT, **schema, "title": f"Shopwolf {name}"}
        for name, schema in found.items()
    }


def reference(name):
    return {"$ref": STYLE["ref_template"].format(model=name)}


def _of(model):
    schema = TypeAdapter(model).json_schema(schema_generator=Plain, **STYLE)
    if "$defs" in schema:
        schema["definitions"] = schema.pop("$defs")
    return schema


def _truncatable(schema):
    """Over the broker's size limit a document loses its lists, and says so."""
    if "Changes" in schema.get("definitions", ()):
        _take_required_lists(schema["definitions"]["Changes"])
    schema["properties"]["truncated"] = {"type": "boolean"}
    return schema | {"if": {"required": ["truncated"]}, "else": _take_required_lists(schema)}


def _take_required_lists(schema):
    fields = schema["properties"]
    lists = [name for name in schema["required"] if fields[name].get("type") == "array"]
    schema["required"] = [name for name in schema["required"] if name not in lists]
    return {"required": lists}


def _event():
    """The models see an event once `time` is filled in, and know nothing of what wraps it."""
    models = [(model, "validation") for model in MODELS.values()]
    definitions = models_json_schema(models, schema_generator=Plain, **STYLE)[1]["$defs"]
    for model in MODELS.values():
        definitions[model.__name__]["required"].remove("time")
    definitions["OrderExpedited"]["anyOf"] = [{"required": ["due"]}, {"required": ["due_in"]}]
    definitions["Event"] = {
        "type": "object",
        "required": ["type"],
        "oneOf": [reference(model.__name__) for model in MODELS.values()],
    }
    definitions["Envelope"] = {
        "description": "CloudEvents 1.0 in structured mode, with the event's fields in `data`.",
        "type": "object",
        "required": ["specversion", "id", "source", "type"],
        "properties": {"specversion": {"const": "1.0"}, "data": {"type": ["object", "string"]}},
    }
    definitions["Item"] = {"anyOf": [reference("Event"), reference("Envelope")]}
    return {
        "description": "One event, or an array of them. An unknown field gets a warning.",
        "anyOf": [reference("Item"), {"type": "array", "items": reference("Item")}],
        "definitions": definitions,
    }
