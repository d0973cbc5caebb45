"""Everything that others may rely on, one name a line."""

import inspect
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from prometheus_client.parser import text_string_to_metric_families
from typer.main import get_command

from shopwolf.adapters.cli import main
from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.monitoring.metrics import Metrics
from shopwolf.adapters.web import app
from shopwolf.adapters.web.access import Access
from shopwolf.config import sample
from shopwolf.daemon import Scheduler
from tests.contracts.asyncapi import channels
from tests.contracts.schemas import schemas

PRIVATE_ROUTES = ("/static/", "/board/")


def surface():
    with TemporaryDirectory() as folder, Engine(sample.shop_file(), Path(folder)) as engine:
        served = {*_routes(engine), *_metrics(engine)}
    topics = {f"topic {channel.action} {channel.topic}" for channel in channels()}
    fields = {line for name, one in schemas().items() for line in _fields(name, one, one)}
    return {*_commands(), *_python(), *_scheduler(), *served, *topics, *fields}


def _commands():
    for name, command in get_command(main.build_app(main.COMMANDS)).commands.items():
        yield f"command {name}"
        options = (one for one in command.params if one.param_type_name == "option")
        yield from (f"command {name} {flag}" for one in options for flag in one.opts)


def _python():
    for package in map(import_module, ("shopwolf.config", "shopwolf.daemon", "shopwolf.solver")):
        for name in getattr(package, "__all__", ()):
            path, value = f"python {package.__name__}.{name}", getattr(package, name)
            yield path
            if inspect.isfunction(value):
                yield from (f"{path}({one}=)" for one in inspect.signature(value).parameters)
            else:
                fields = getattr(value, "_fields", getattr(value, "__dataclass_fields__", ()))
                yield from (f"{path}.{field}" for field in fields)


def _scheduler():
    path, scheduler = "python shopwolf.daemon.Scheduler", Scheduler(sample.shop_file().shop)
    yield from (f"{path}({one}=)" for one in inspect.signature(Scheduler).parameters)
    yield from (f"{path}.{name}" for name in dir(scheduler) if not name.startswith("_"))
    yield from (f"{path}.send({one}=)" for one in inspect.signature(scheduler.send).parameters)
    outcome = scheduler.send([], sample.START)
    names = set(dir(outcome)) - set(dir(()))
    yield from (f"{path}.send().{name}" for name in names if not name.startswith("_"))


def _routes(engine):
    for route in app.build_app(Access(True, None, frozenset()), engine, bytes, bool).routes:
        if not route.path.startswith(PRIVATE_ROUTES):
            yield from (f"http {method} {route.path_format}" for method in route.methods - {"HEAD"})


def _metrics(engine):
    metrics = Metrics()
    metrics.watch(engine, bool)
    for family in text_string_to_metric_families(metrics.render().decode()):
        for name, labels, *_ in family.samples:
            if name.startswith("shopwolf_"):
                yield f"metric {name}"
                yield from (f"metric {name}{{{label}}}" for label in labels)


def _fields(path, schema, root):
    """Each field's path and each value of a closed set. An event's paths begin with its type."""
    if not isinstance(schema, dict):
        return
    if "$ref" in schema:
        yield from _fields(path, root["definitions"][schema["$ref"].rpartition("/")[2]], root)
    fields = schema.get("properties", {})
    if kind := fields.get("type", {}).get("const"):
        path, fields = f"{path}[{kind}]", fields | {"type": {}}
    for name, field in fields.items():
        yield f"field {path}.{name}"
        yield from _fields(f"{path}.{name}", field, root)
    yield from (f"value {path} = {value}" for value in schema.get("enum", ()))
    for part in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), schema.get("items")):
        yield from _fields(path, part, root)
    yield from _fields(f"{path}.*", schema.get("additionalProperties"), root)
