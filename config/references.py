"""Whether the names in a shop file refer to each other.

These checks read the file's raw tables and pass over what is malformed, so that one run reports
a wrong name together with the wrong values that keep the model from being built.
"""

from collections.abc import Collection, Iterator
from typing import Any

from shopwolf.config.mistakes import Mistake
from shopwolf.config.places import Key
from shopwolf.config.shop import ANY_FAMILY
from shopwolf.config.times import parse_seconds
from shopwolf.config.values import nearest, parse_id

Data = dict[str, Any]


def reference_mistakes(data: Data) -> Iterator[Mistake]:
    yield from _repeats(list(_layout(data)), "is already the name of a stage or machine")
    yield from _calendars(data)
    yield from _field_maps(data)
    yield from _prefix(data)
    if stages := stage_machines(data):
        yield from _products(data, stages)
        yield from _changeovers(data, stages)
        for name, _ in tables(data, "machines"):
            yield from _unknown(("machines", name), name, "machine", _machines(stages))


def stage_machines(data: Data) -> dict[str, list[str]]:
    """The stages with their machines, as far as they can be read."""
    return {
        _name(stage.get("name")) or f"stage {index}": [
            name for _, machine in _items(stage.get("machines")) if (name := _name(machine))
        ]
        for index, stage in tables(data, "stages")
    }


def tables(data: Data, key: str) -> list[tuple[Any, Data]]:
    """The tables under a key, each with its name or its position."""
    return [(name, table) for name, table in _items(data.get(key)) if isinstance(table, dict)]


def _items(value: object) -> list[tuple[Any, Any]]:
    if isinstance(value, dict):
        return list(value.items())
    return list(enumerate(value)) if isinstance(value, list) else []


def _name(value: object) -> str | None:
    try:
        return parse_id(value)
    except ValueError:
        return None


def _machines(stages: dict[str, list[str]]) -> list[str]:
    return [machine for machines in stages.values() for machine in machines]


def _unknown(key: Key, value: object, what: str, known: Collection[str]) -> Iterator[Mistake]:
    if (name := _name(value)) and name not in known:
        yield Mistake(key, f"there is no {what} {name!r}{nearest(name, known)}")


def _repeats(named: list[tuple[Key, str | None]], cause: str) -> Iterator[Mistake]:
    seen = set()
    for key, name in named:
        if name and name in seen:
            yield Mistake(key, f"{name!r} {cause}")
        seen.add(name)


def _layout(data: Data) -> Iterator[tuple[Key, str | None]]:
    for index, stage in tables(data, "stages"):
        yield ("stages", index, "name"), _name(stage.get("name"))
        for position, machine in _items(stage.get("machines")):
            yield ("stages", index, "machines", position), _name(machine)


def _names(data: Data, key: str) -> list[str]:
    return [name for written, _ in _items(data.get(key)) if (name := _name(written))]


def _calendars(data: Data) -> Iterator[Mistake]:
    known = _names(data, "calendars")
    yield from _unknown(("calendar",), data.get("calendar"), "calendar", known)
    for name, machine in tables(data, "machines"):
        key = ("machines", name, "calendar")
        yield from _unknown(key, machine.get("calendar"), "calendar", known)


def _products(data: Data, stages: dict[str, list[str]]) -> Iterator[Mistake]:
    if not data.get("products") and "times_file" not in data:
        yield Mistake(("products",), "there are none; add a [products.NAME] table or times_file")
    named = [(("products", name), _name(name)) for name, _ in tables(data, "products")]
    yield from _repeats(list(named), "is given twice")
    places = {*stages, *_machines(stages)}
    for name, product in tables(data, "products"):
        if not isinstance(product.get("times"), dict):
            continue
        times = {_name(place): time for place, time in product["times"].items()}
        for place in product["times"]:
            yield from _unknown(
                ("products", name, "times", place), place, "stage or machine", places
            )
        usable = (
            times.get(machine, times.get(stage, 0))
            for stage, machines in stages.items()
            for machine in machines or [stage]
        )
        if times.keys() <= places and all(map(_is_zero, usable)):
            yield Mistake(("products", name, "times"), "no machine has a time for this product")


def _is_zero(time: object) -> bool:
    try:
        return not parse_seconds(time, 1)
    except ValueError:
        return False


def _changeovers(data: Data, stages: dict[str, list[str]]) -> Iterator[Mistake]:
    products = tables(data, "products")
    families = {_name(product.get("family", name)) or "" for name, product in products}
    rules: list[tuple[Key, str | None]] = []
    for index, rule in tables(data, "changeovers"):
        key, place = ("changeovers", index), rule.get("at")
        yield from _unknown((*key, "at"), place, "stage or machine", [*stages, *_machines(stages)])
        ends = {end: _name(rule.get(end, ANY_FAMILY)) for end in ("from", "to")}
        for end, family in ends.items():
            if products and family != ANY_FAMILY:
                yield from _unknown((*key, end), family, "product family", families)
        rules.append((key, f"{ends['from']} to {ends['to']} at {_name(place)}"))
    yield from _repeats(rules, "already has a rule")


def _field_maps(data: Data) -> Iterator[Mistake]:
    topics: list[tuple[Key, str | None]] = []
    products = _names(data, "products")
    for index, field_map in tables(data, "field_maps"):
        topics.append((("field_maps", index, "topic"), _name(field_map.get("topic"))))
        for theirs, ours in _items(field_map.get("products")) if products else ():
            yield from _unknown(
                ("field_maps", index, "products", theirs), ours, "product", products
            )
    yield from _repeats(topics, "already has a field map")


def _prefix(data: Data) -> Iterator[Mistake]:
    prefix = dict(_items(data.get("mqtt"))).get("prefix")
    if prefix and isinstance(prefix, str):
        if set(prefix) & set("+#\0") or prefix.endswith("/") or prefix.startswith("$"):
            yield Mistake(("mqtt", "prefix"), "cannot hold + or #, start with $ or end with /")
    elif set(str(data.get("name"))) & set("+#"):
        yield Mistake(("name",), "holds + or #, which a topic cannot; set mqtt.prefix as well")
