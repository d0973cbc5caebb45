"""Another system's own JSON as one of our events."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

from shopwolf.adapters.inputs.json_paths import match, names, pick
from shopwolf.adapters.inputs.mapped_route import read_operations
from shopwolf.config.shop import Shop
from shopwolf.config.sources import Conditions, FieldMap
from shopwolf.config.times import format_time, parse_time
from shopwolf.config.values import (
    exact_number,
    is_blank,
    nearest,
    parse_priority,
    parse_quantity,
    shown,
)
from shopwolf.daemon.messages.cloudevents import unwrap
from shopwolf.daemon.messages.events import MODELS, STATED, Event, field_names
from shopwolf.daemon.messages.fields import usable_id
from shopwolf.daemon.messages.parsing import read_event
from shopwolf.daemon.messages.rejection import Rejection

Fields = dict[str, Any]

_CARRIES_DATA = ("specversion", "data", "data_base64")
_CODE_AND_NAME = re.compile(r"\[(.+?)\] (.+)")
_FRACTION = re.compile(r":\d\d(\.\d+)")
_ENDS_THE_DAY = {"due": True, "until": True, "release": False, "time": False, "from": False}
# What a status means to a map that says only which one cancels.
_USUAL_DONE = ("completed", "done", "finished")
_USUAL_HELD = ("stopped", "on hold", "held")
_WEIGHT_OF_ZERO = 0.5


def read_mapped(
    message: object, field_map: FieldMap, shop: Shop, received: int | None, topic: str
) -> Event | Rejection:
    """An order's current state, or a report. A rejection names the sender's field too."""
    if field_map.gives_reports and not isinstance(message, dict):
        message = {"value": message}
    if not isinstance(message, dict):
        return read_event(message, shop, received)
    try:
        data, envelope = _opened(message)
    except ValueError as error:
        return Rejection(usable_id(message.get("id")), None, None, "malformed", str(error))
    theirs = envelope | data | {"$topic": topic.split("/")}
    fields = envelope | pick(field_map.paths, field_map.values, theirs)
    fields["id"] = envelope.get("id", fields.get("id"))
    if why := match(field_map.skip_when, theirs):
        return _refusal(fields, "skipped", f"skipped, because {why}")
    try:
        if field_map.gives_reports:
            event = _report(fields, field_map, shop, received)
        else:
            event = _statement(fields, theirs, field_map, shop, received)
    except ValueError as error:
        event = _refusal(fields, "invalid_field", str(error))
    return _in_their_words(event, field_map) if isinstance(event, Rejection) else event


def product_name(name: str, known: Collection[str]) -> str:
    """The shop's name for a product that Odoo displays as "[code] name"."""
    parts = None if name in known else _CODE_AND_NAME.fullmatch(name)
    return next((part for part in parts.groups() if part in known), name) if parts else name


def _opened(message: Fields) -> tuple[Fields, Fields]:
    """The data, and apart from it a CloudEvent's attributes, as both may have an `id`."""
    if "specversion" not in message:
        return message, {}
    inner = {key: value for key, value in message.items() if key in _CARRIES_DATA}
    outer = {key: message[key] for key in ("id", "source", "time", "type") if message.get(key)}
    return unwrap(inner), outer


def _report(
    fields: Fields, field_map: FieldMap, shop: Shop, received: int | None
) -> Event | Rejection:
    """One map may serve several types, so a field that this one lacks is no mistake."""
    kind = (field_map.fields.type and fields.get("type")) or field_map.type
    if isinstance(kind, str) and kind in MODELS:
        fields = {name: fields[name] for name in field_names(MODELS[kind]) if name in fields}
    return read_event(_with_offsets(fields, field_map, shop) | {"type": kind}, shop, received)


def _statement(
    fields: Fields, theirs: Fields, field_map: FieldMap, shop: Shop, received: int | None
) -> Event | Rejection:
    warnings = list(_misspelt(field_map, fields, theirs))
    stated = {name: value for name, value in fields.items() if name not in ("time", "type")}
    stated["status"] = _status(theirs, field_map)
    stated["modified"] = _modified(fields.get("modified"), field_map, shop, warnings)
    stated["record"] = _record(theirs, field_map)
    if stated["status"] in ("open", "held"):
        stated = _with_offsets(stated, field_map, shop)
        stated["product"] = _product(fields.get("product"), field_map, shop)
        stated["priority"] = _priority(fields.get("priority"), warnings)
        stated["route"] = _route(fields, field_map, shop, warnings)
        for name in ("label", "customer"):
            stated[name] = next(iter(names(fields.get(name))), None)
    return read_event(stated, shop, received, STATED, warnings)


def _status(theirs: Fields, field_map: FieldMap) -> str:
    cancel, done, hold = field_map.cancel_when, field_map.done_when, field_map.hold_when
    conditions: dict[str, Conditions] = {
        "cancelled": cancel,
        "done": dict.fromkeys(cancel, _USUAL_DONE) if done is None else done,
        "held": dict.fromkeys(cancel, _USUAL_HELD) if hold is None else hold,
    }
    return next((status for status, when in conditions.items() if match(when, theirs)), "open")


def _record(theirs: Fields, field_map: FieldMap) -> int | None:
    """The sender's own number for the order, by which it is known when its name changes."""
    number = None if "id" in field_map.paths.values() else theirs.get("id")
    return number if type(number) is int else None


def _misspelt(field_map: FieldMap, fields: Fields, theirs: Fields) -> Iterator[str]:
    """A sender may leave a field out, so only a path that nearly exists gets a warning."""
    for name, path in field_map.paths.items():
        if name not in fields and "." not in path:
            unused = theirs.keys() - field_map.paths.values()
            if hint := nearest(path, sorted(unused)):
                yield f"{name}: the message has no {path!r}{hint}"


def _modified(value: object, field_map: FieldMap, shop: Shop, warnings: list[str]) -> float | None:
    """A number that grows with each change: a version as it is, or a time with its fraction."""
    if is_blank(value):
        return None
    if (number := exact_number(value)) is not None and abs(number) < 2**63:
        return float(number)
    try:
        seconds = _instant(value, field_map, shop, end_of_day=False)
    except ValueError as error:
        warnings.append(f"modified: {error}, so this message counts as the latest")
        return None
    fraction = _FRACTION.search(str(value))
    return seconds + (float(fraction[1]) if fraction else 0)


def _product(value: object, field_map: FieldMap, shop: Shop) -> object:
    ours = [
        field_map.products.get(name) or product_name(name, shop.products) for name in names(value)
    ]
    return next((name for name in ours if name in shop.products), ours[0] if ours else value)


def _priority(value: object, warnings: list[str]) -> float | None:
    """An order is not lost for a priority on another scale."""
    with suppress(ValueError):
        return None if is_blank(value) else parse_priority(value)
    weight = _WEIGHT_OF_ZERO if exact_number(value) == 0 else None
    outcome = f"counts as {weight}" if weight else "was ignored"
    warnings.append(
        f"priority: {shown(value)} is no weight and {outcome}; translate it with values.priority"
    )
    return weight


def _route(fields: Fields, field_map: FieldMap, shop: Shop, warnings: list[str]) -> object:
    if is_blank(operations := fields.get("route")):
        return None
    try:
        quantity = parse_quantity(fields.get("quantity"))
    except ValueError:
        return None  # The event is refused for that.
    return read_operations(operations, quantity, field_map, shop, warnings)


def _with_offsets(fields: Fields, field_map: FieldMap, shop: Shop) -> Fields:
    fields = dict(fields)
    for name, end_of_day in _ENDS_THE_DAY.items():
        if not is_blank(fields.get(name)):
            try:
                seconds = _instant(fields[name], field_map, shop, end_of_day=end_of_day)
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
            fields[name] = format_time(seconds, shop.zone)
    return fields


def _instant(value: object, field_map: FieldMap, shop: Shop, *, end_of_day: bool) -> int:
    zone, order = (
        ZoneInfo(field_map.timezone or shop.timezone),
        field_map.date_order or shop.date_order,
    )
    return parse_time(value, zone, end_of_day=end_of_day, date_order=order)


def _refusal(fields: Fields, reason: str, why: str) -> Rejection:
    source, order = (next(iter(names(fields.get(name))), None) for name in ("source", "order"))
    return Rejection(usable_id(fields.get("id")), source, None, reason, why, order)


def _in_their_words(rejection: Rejection, field_map: FieldMap) -> Rejection:
    paths = field_map.paths
    why = re.sub(
        rf"(^|; )({'|'.join(paths)}):",
        lambda named: f"{named[1]}{named[2]} (from {paths[named[2]]}):",
        rejection.message,
    )
    return rejection._replace(
        message=f"{why} (order {rejection.order!r})" if rejection.order else why
    )
