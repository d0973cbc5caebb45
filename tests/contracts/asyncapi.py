"""The AsyncAPI document, from the daemon's point of view."""

from importlib.metadata import version
from typing import NamedTuple

from shopwolf.config.sources import INPUT_ROOTS
from shopwolf.daemon.messages.events import MODELS
from shopwolf.daemon.messages.parsing import type_for_topic
from tests.contracts.schemas import reference


class Channel(NamedTuple):
    name: str
    topic: str
    schema: str
    description: str
    action: str = "send"
    retained: bool = False


PARAMETERS = {
    "prefix": "`mqtt.prefix`, by default `shopwolf/<the shop's name>`.",
    "rest": "Any further levels, or none.",
    "machine": "Its name, with `%`, `/`, `+` and `#` percent-encoded.",
}
OUTPUTS = (
    Channel("receipts", "receipts", "receipt", "The answer to each event; a later one stands."),
    Channel("decisions", "decisions", "decision", "Each decision, also one to do nothing."),
    Channel("changes", "changes", "changes", "The orders whose finish or state has changed."),
    Channel("plan", "plan", "plan", "The current plan.", retained=True),
    Channel("queue", "machines/{machine}/queue", "queue", "A machine's next work.", retained=True),
    Channel("status", "status", "status", "Whether it is online; also the will.", retained=True),
)


def channels():
    for root in INPUT_ROOTS:
        yield Channel(
            root,
            f"{root}/{{rest}}",
            "event",
            "Events of any type, or a field map's own JSON.",
            "receive",
        )
    for kind, model in MODELS.items():
        if type_for_topic(topic := f"orders/{kind.partition('.')[2]}") == kind:
            description = f"Here an event without a `type` is `{kind}`."
            yield Channel(kind.replace(".", "_"), topic, model.__name__, description, "receive")
    yield from OUTPUTS


def document():
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "Shopwolf",
            "version": version("shopwolf"),
            "description": "Orders and floor reports in; receipts, decisions and plans out.",
        },
        "defaultContentType": "application/json",
        "servers": {"broker": {"host": "localhost:1883", "protocol": "mqtt"}},
        "channels": {channel.name: _channel(channel) for channel in channels()},
        "operations": {f"{one.action}_{one.name}": _operation(one) for one in channels()},
    }


def _channel(channel):
    address = f"{{prefix}}/{channel.topic}"
    used = {name: text for name, text in PARAMETERS.items() if f"{{{name}}}" in address}
    payload = f"./{channel.schema}.schema.json"
    if not channel.schema.islower():
        payload = f"./event.schema.json{reference(channel.schema)['$ref']}"
    return {
        "address": address,
        "description": channel.description,
        "parameters": {name: {"description": text} for name, text in used.items()},
        "messages": {channel.schema: {"payload": {"$ref": payload}}},
    }


def _operation(channel):
    delivery = {"qos": 1} | ({"retain": True} if channel.retained else {})
    return {
        "action": channel.action,
        "channel": {"$ref": f"#/channels/{channel.name}"},
        "bindings": {"mqtt": delivery},
    }
