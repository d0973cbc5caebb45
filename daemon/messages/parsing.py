"""From parsed JSON to events. Whatever is not one becomes a rejection that names the field."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from shopwolf.config.shop import Shop
from shopwolf.config.times import format_time
from shopwolf.config.values import is_blank, shown
from shopwolf.daemon.messages.cloudevents import unwrap
from shopwolf.daemon.messages.events import MODELS, STATED, Event, OrderStated, Rejection
from shopwolf.daemon.messages.fields import usable_id

_TYPE_BY_TOPIC = {
    f"orders/{verb}": f"order.{verb}" for verb in ("inserted", "expedited", "changed", "cancelled")
}
_MESSAGE_CHARACTERS = 500


def type_for_topic(suffix: str | None) -> str | None:
    """The type of events that leave theirs out, from the topic below the prefix."""
    return _TYPE_BY_TOPIC.get(suffix or "")


def read_events(
    value: object, shop: Shop, received: int | None, default_type: str | None = None
) -> list[Event | Rejection]:
    """One event, or an array of them. Without `received`, each needs its own `time`."""
    items = value if isinstance(value, list) else [value]
    return [read_event(item, shop, received, default_type) for item in items]


def read_event(
    value: object, shop: Shop, received: int | None, default_type: str | None = None
) -> Event | Rejection:
    if not isinstance(value, dict):
        return _rejection({}, None, "malformed", "an event must be a JSON object")
    try:
        message = unwrap(value)
    except ValueError as error:
        return _rejection(value, None, "malformed", str(error))
    kind = message.get("type") or default_type
    if default_type == STATED:
        return _validated(OrderStated, _as_statement(message), shop, received)
    if not kind and not value.get("type"):
        why = f"type: is required, except on the topics {', '.join(_TYPE_BY_TOPIC)}"
        return _rejection(message, None, "missing_field", why)
    if not isinstance(kind, str) or kind not in MODELS:
        why = f"type: {shown(kind or value['type'])} is none of {', '.join(MODELS)}"
        return _rejection(message, None, "unknown_type", why)
    return _validated(MODELS[kind], message, shop, received)


def _as_statement(message: dict[str, Any]) -> dict[str, Any]:
    """In an order's current state, an empty due date is news; a missing one is not mapped."""
    dates = [message[name] for name in ("due", "due_in") if name in message]
    return message | {"clear_due": bool(dates) and all(map(is_blank, dates))}


def _validated(
    model: type[Event], message: dict[str, Any], shop: Shop, received: int | None
) -> Event | Rejection:
    fields = {
        name: message[name]
        for name in model.model_fields
        if name != "type" and name in message and not _is_empty(message[name])
    }
    if received is not None and "time" not in fields:
        fields["time"] = format_time(received, shop.zone)
    try:
        return model.model_validate(fields, context=shop)
    except ValidationError as error:
        problems = error.errors(include_url=False)
        reason = "missing_field" if _is_missing(problems[0]) else "invalid_field"
        kind = model.model_fields["type"].default
        return _rejection(message, kind, reason, "; ".join(map(_describe, problems[:5])))


def _is_empty(value: object) -> bool:
    return value == [] or is_blank(value)


def _is_missing(problem: Mapping[str, Any]) -> bool:
    """The words count only in a rule on the whole event: a field's message quotes its value."""
    return problem["type"] == "missing" or (not problem["loc"] and "is required" in problem["msg"])


def cause(problem: Mapping[str, Any]) -> str:
    """One of pydantic's errors, in words that read on from the field's name."""
    if problem["type"] == "missing":
        return "is required"
    return str(problem["msg"]).removeprefix("Value error, ").removeprefix("Input ")


def _describe(problem: Mapping[str, Any]) -> str:
    return f"{problem['loc'][0]}: {cause(problem)}" if problem["loc"] else cause(problem)


def _rejection(message: dict[str, Any], kind: str | None, reason: str, why: str) -> Rejection:
    source = usable_id(message.get("source"))
    return Rejection(
        id=usable_id(message.get("id")),
        source=None if source is None else str(source),
        type=kind if kind in MODELS else None,
        reason=reason,
        message=why[:_MESSAGE_CHARACTERS].encode(errors="replace").decode(),
    )
