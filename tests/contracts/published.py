"""Validators from the files in docs/contracts/, as an integrator would make them."""

import json
import re

import yaml
from jsonschema import Draft7Validator
from referencing import Registry, Resource

from tests.contracts.generate import FOLDER

ASYNCAPI = yaml.safe_load((FOLDER / "asyncapi.yaml").read_text())
_REGISTRY = Registry().with_resources(
    (f"./{path.name}", Resource.from_contents(json.loads(path.read_text())))
    for path in FOLDER.glob("*.schema.json")
)


def validator(name):
    return Draft7Validator({"$ref": f"./{name}.schema.json"}, registry=_REGISTRY)


def payload_validator(channel):
    (message,) = channel["messages"].values()
    return Draft7Validator(message["payload"], registry=_REGISTRY)


def channel_of(suffix):
    """The name of the last, so most specific, channel that a topic below the prefix belongs to."""
    patterns = {
        name: channel["address"].format(prefix="", rest=".*", machine="[^/]+")
        for name, channel in ASYNCAPI["channels"].items()
    }
    return [name for name, pattern in patterns.items() if re.fullmatch(pattern, f"/{suffix}")][-1]
