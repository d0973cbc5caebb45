"""An ERP's own JSON as one of our events. Only the fields that the map names count."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

from shopwolf.config.shop import Shop
from shopwolf.config.sources import FieldMap
from shopwolf.config.times import format_time, parse_time
from shopwolf.config.values import is_blank, parse_id
from shopwolf.daemon.messages.cloudevents import unwrap
from shopwolf.daemon.messages.events import STATED, Event, Rejection
from shopwolf.daemon.messages.fields import usable_id
from shopwolf.daemon.messages.parsing import read_event

_ABSENT = object()
_CODE_AND_NAME = re.compile(r"\[(.+?)\] (.+)")


def read_mapped(
    message: object, field_map: FieldMap, shop: Shop, received: int | None, topic: str
) -> Event | Rejection:
    """The order's current state, or its cancellation. A rejection names the sender's field too."""
    if not isinstance(message, dict):
        return read_event(message, shop, received)
    try:
        message = unwrap(message)
    except ValueError as error:
        return Rejection(None, None, None, "malformed", str(error))
    paths = field_map.fields.model_dump(exclude_none=True)
    found = {ours: _follow(theirs, message) for ours, theirs in paths.items()}
    fields = {ours: value for ours, value in found.items() if value is not _ABSENT}
    if _is_cancelled(message, field_map):
        event = read_event(fields, shop, received, "order.cancelled")
    else:
        try:
            event = read_event(_translated(fields, field_map, shop), shop, received, STATED)
        except ValueError as error:
            event = Rejection(usable_id(fields.get("id")), None, None, "invalid_field", str(error))
    if not isinstance(event, Rejection):
        return event
    why = re.sub(
        rf"(^|; )({'|'.join(paths)}):",
        lambda named: f"{named[1]}{named[2]} (from {paths[named[2]]}):",
        event.message,
    )
    order = _names(fields.get("order"))
    return event._replace(message=f"{why} (order {order[0]!r})" if order else why)


def product_name(name: str, known: Collection[str]) -> str:
    """The shop's name for a product that Odoo displays as "[code] name"."""
    parts = None if name in known else _CODE_AND_NAME.fullmatch(name)
    return next((part for part in parts.groups() if part in known), name) if parts else name


def _follow(path: str, value: Any) -> Any:
    """The value at a dotted path, in which a number picks from a list. A key may hold dots."""
    if isinstance(value, dict) and path in value:
        return value[path]
    step, _, rest = path.partition(".")
    if isinstance(value, list) and step.isdecimal() and int(step) < len(value):
        return _follow(rest, value[int(step)]) if rest else value[int(step)]
    if isinstance(value, dict):
        return _follow(rest, value[step]) if step in value else _ABSENT
    return None if is_blank(value) else _ABSENT


def _names(value: object) -> list[str]:
    """A value as text. Odoo gives a related record as [id, name], and then both may serve."""
    names = []
    for part in reversed(value) if isinstance(value, list) and len(value) == 2 else [value]:
        with suppress(ValueError):
            names.append(parse_id(part))
    return names


def _is_cancelled(message: dict[str, Any], field_map: FieldMap) -> bool:
    return any(
        name.casefold() in map(str.casefold, values)
        for path, values in field_map.cancel_when.items()
        for name in _names(_follow(path, message))
    )


def _translated(fields: dict[str, Any], field_map: FieldMap, shop: Shop) -> dict[str, Any]:
    """The fields with the shop's product name, and with times that carry their offset."""
    fields = dict(fields)
    if names := _names(fields.get("product")):
        ours = [field_map.products.get(name) or product_name(name, shop.products) for name in names]
        fields["product"] = next((name for name in ours if name in shop.products), ours[0])
    zone = ZoneInfo(field_map.timezone or shop.timezone)
    order = field_map.date_order or shop.date_order
    for name in ("due", "release"):
        if not is_blank(fields.get(name)):
            try:
                seconds = parse_time(fields[name], zone, end_of_day=name == "due", date_order=order)
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
            fields[name] = format_time(seconds, zone)
    return fields
