"""Whether the names in a shop file refer to each other.

These checks read the file's raw tables and pass over what is malformed, so that one run reports
a wrong name together with the wrong values that keep the model from being built.
"""

from collections.abc import Iterator
from typing import Any

from shopwolf.config import limits
from shopwolf.config.mistakes import Mistake
from shopwolf.config.raw import Data, is_zero, items, name_in, repeats, unknown
from shopwolf.config.route_checks import route_mistakes
from shopwolf.config.shop import ANY_FAMILY
from shopwolf.config.sources import INPUT_ROOTS, topics_overlap
from shopwolf.config.toml_lines import Key

_OVERLAPS_INPUTS = (
    "lies under mqtt.prefix or includes it; write a topic under the prefix without it, "
    'such as "orders/erp"'
)


def reference_mistakes(data: Data) -> Iterator[Mistake]:
    yield from repeats(list(_layout(data)), "is already the name of a stage or machine")
    yield from _calendars(data)
    yield from _resources(data)
    yield from _field_maps(data)
    yield from _prefix(data)
    if stages := stage_machines(data):
        yield from _products(data, stages)
        yield from _changeovers(data, stages)
        for name, _ in tables(data, "machines"):
            yield from unknown(("machines", name), name, "machine", _machines(stages))


def stage_machines(data: Data) -> dict[str, list[str]]:
    """The stages with their machines, as far as they can be read."""
    return {
        name_in(stage.get("name")) or f"stage {index}": [
            name for _, machine in items(stage.get("machines")) if (name := name_in(machine))
        ]
        for index, stage in tables(data, "stages")
    }


def tables(data: Data, key: str) -> list[tuple[Any, Data]]:
    """The tables under a key, each with its name or its position."""
    return [(name, table) for name, table in items(data.get(key)) if isinstance(table, dict)]


def _machines(stages: dict[str, list[str]]) -> list[str]:
    return [machine for machines in stages.values() for machine in machines]


def _layout(data: Data) -> Iterator[tuple[Key, str | None]]:
    for index, stage in tables(data, "stages"):
        yield ("stages", index, "name"), name_in(stage.get("name"))
        for position, machine in items(stage.get("machines")):
            yield ("stages", index, "machines", position), name_in(machine)


def _names(data: Data, key: str) -> list[str]:
    return [name for written, _ in items(data.get(key)) if (name := name_in(written))]


def _calendars(data: Data) -> Iterator[Mistake]:
    known = _names(data, "calendars")
    yield from unknown(("calendar",), data.get("calendar"), "calendar", known)
    for table in ("machines", "resources"):
        for name, own in tables(data, table):
            yield from unknown((table, name, "calendar"), own.get("calendar"), "calendar", known)


def _resources(data: Data) -> Iterator[Mistake]:
    named = [(("resources", name), name_in(name)) for name, _ in tables(data, "resources")]
    yield from repeats(list(named), "is given twice")
    if len(named) > limits.RESOURCES:
        yield Mistake(("resources",), f"there are {len(named)}; the limit is {limits.RESOURCES}")


def _products(data: Data, stages: dict[str, list[str]]) -> Iterator[Mistake]:
    named = [(("products", name), name_in(name)) for name, _ in tables(data, "products")]
    yield from repeats(list(named), "is given twice")
    places, resources = {*stages, *_machines(stages)}, set(_names(data, "resources"))
    for name, product in tables(data, "products"):
        if "times" in product and "route" in product:
            yield Mistake(("products", name), "has both `times` and `route`; keep one of them")
        elif "route" in product:
            key = ("products", name, "route")
            yield from route_mistakes(key, product["route"], stages, resources)
        elif "times" not in product:
            yield Mistake(("products", name, "times"), "is required, or else a `route`")
        if not isinstance(product.get("times"), dict):
            continue
        times = {name_in(place): time for place, time in product["times"].items()}
        for place in product["times"]:
            yield from unknown(
                ("products", name, "times", place), place, "stage or machine", places
            )
        usable = (
            times.get(machine, times.get(stage, 0))
            for stage, machines in stages.items()
            for machine in machines or [stage]
        )
        if times.keys() <= places and all(map(is_zero, usable)):
            yield Mistake(("products", name, "times"), "no machine has a time for this product")


def _changeovers(data: Data, stages: dict[str, list[str]]) -> Iterator[Mistake]:
    places, families = [*stages, *_machines(stages)], set(_families(data))
    rules: list[tuple[Key, str | None]] = []
    for index, rule in tables(data, "changeovers"):
        key, place = ("changeovers", index), rule.get("at")
        yield from unknown((*key, "at"), place, "stage or machine", places)
        ends = {end: name_in(rule.get(end, ANY_FAMILY)) for end in ("from", "to")}
        for end, family in ends.items():
            if families and family != ANY_FAMILY:
                yield from unknown((*key, end), family, "product family", families)
        rules.append((key, f"{ends['from']} to {ends['to']} at {name_in(place)}"))
    yield from repeats(rules, "already has a rule")


def _families(data: Data) -> Iterator[str]:
    for name, product in tables(data, "products"):
        yield name_in(product.get("family", name)) or ""
        yield from (name_in(step.get("family")) or "" for _, step in tables(product, "route"))


def _field_maps(data: Data) -> Iterator[Mistake]:
    topics: list[tuple[Key, str | None]] = []
    products = _names(data, "products")
    for index, field_map in tables(data, "field_maps"):
        topics.append((("field_maps", index, "topic"), name_in(field_map.get("topic"))))
        if _overlaps_inputs(field_map, data):
            yield Mistake(("field_maps", index, "topic"), _OVERLAPS_INPUTS)
        for theirs, ours in items(field_map.get("products")) if products else ():
            yield from unknown(("field_maps", index, "products", theirs), ours, "product", products)
    yield from repeats(topics, "already has a field map")


def _overlaps_inputs(field_map: Data, data: Data) -> bool:
    """Whether a topic that is meant to lie outside the prefix would take in the daemon's own."""
    topic = name_in(field_map.get("topic"))
    if not topic or (topic.partition("/")[0] in INPUT_ROOTS and not field_map.get("outside")):
        return False
    prefix = dict(items(data.get("mqtt"))).get("prefix") or f"shopwolf/{data.get('name')}"
    inputs = (f"{prefix}/{root}/#" for root in INPUT_ROOTS)
    return topic.startswith(f"{prefix}/") or any(topics_overlap(topic, own) for own in inputs)


def _prefix(data: Data) -> Iterator[Mistake]:
    prefix = dict(items(data.get("mqtt"))).get("prefix")
    if prefix and isinstance(prefix, str):
        if set(prefix) & set("+#\0") or prefix.endswith("/") or prefix.startswith("$"):
            yield Mistake(("mqtt", "prefix"), "cannot hold + or #, start with $ or end with /")
    elif set(str(data.get("name"))) & set("+#"):
        yield Mistake(("name",), "holds + or #, which a topic cannot; set mqtt.prefix as well")
