"""From parsed JSON to events. Whatever is not one becomes a rejection that names the field."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from shopwolf.config.shop import Shop
from shopwolf.config.times import format_time
from shopwolf.config.values import is_blank, shown
from shopwolf.daemon.messages import ignored_fields
from shopwolf.daemon.messages.cloudevents import unwrap
from shopwolf.daemon.messages.events import (
    MODELS,
    STATED,
    Event,
    OrderEnded,
    OrderStated,
    field_names,
)
from shopwolf.daemon.messages.fields import usable_id
from shopwolf.daemon.messages.rejection import Rejection

_TYPE_BY_TOPIC = {
    f"orders/{verb}": f"order.{verb}" for verb in ("inserted", "expedited", "changed", "cancelled")
}
_MESSAGE_CHARACTERS = 500
_WARNINGS = 20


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
    value: object,
    shop: Shop,
    received: int | None,
    default_type: str | None = None,
    warnings: Sequence[str] = (),
) -> Event | Rejection:
    """`warnings` are the caller's own about the message, for the receipt."""
    if not isinstance(value, dict):
        return _rejection({}, None, "malformed", "an event must be a JSON object")
    try:
        message = unwrap(value)
    except ValueError as error:
        return _rejection(value, None, "malformed", str(error))
    kind = message.get("type") or default_type
    if default_type == STATED:
        if message.get("status") in ("done", "cancelled"):
            return _validated(OrderEnded, message, shop, received, warnings)
        return _validated(OrderStated, _as_statement(message), shop, received, warnings)
    if not kind and not value.get("type"):
        why = f"type: is required, except on the topics {', '.join(_TYPE_BY_TOPIC)}"
        return _rejection(message, None, "missing_field", why)
    if not isinstance(kind, str) or kind not in MODELS:
        why = f"type: {shown(kind or value['type'])} is none of {', '.join(MODELS)}"
        return _rejection(message, None, "unknown_type", why)
    warnings = [*warnings, *ignored_fields.unknown(message, kind)]
    return _validated(MODELS[kind], message, shop, received, warnings)


def _as_statement(message: dict[str, Any]) -> dict[str, Any]:
    """In an order's current state, an empty due date is news; a missing one is not mapped."""
    dates = [message[name] for name in ("due", "due_in") if name in message]
    return message | {"clear_due": bool(dates) and all(map(is_blank, dates))}


def _validated(
    model: type[Event],
    message: dict[str, Any],
    shop: Shop,
    received: int | None,
    warnings: Sequence[str],
) -> Event | Rejection:
    kind = model.model_fields["type"].default
    fields = {
        name: message[name]
        for name in field_names(model)
        if name in message and not _is_empty(message[name])
    }
    if received is not None and "time" not in fields:
        fields["time"] = format_time(received, shop.zone)
    if warnings:
        fields["warnings"] = [_clipped(text) for text in warnings[:_WARNINGS]]
    try:
        return model.model_validate(fields, context=shop)
    except ValidationError as error:
        problems = error.errors(include_url=False)
    spare = {
        str(problem["loc"][0]): f"{_describe(problem)}, so it was ignored"
        for problem in problems
        if problem["loc"] and ignored_fields.is_foreign(kind, problem["loc"][0], fields)
    }
    if spare:
        rest = {name: value for name, value in message.items() if name not in spare}
        return _validated(model, rest, shop, received, [*warnings, *spare.values()])
    reason = "missing_field" if _is_missing(problems[0]) else "invalid_field"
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
    """A mistake in a route names its own place, such as `route[2].stage`."""
    text = cause(problem)
    if not problem["loc"] or text.startswith("route["):
        return text
    return f"{problem['loc'][0]}: {text}"


def _rejection(message: dict[str, Any], kind: str | None, reason: str, why: str) -> Rejection:
    source, order = usable_id(message.get("source")), usable_id(message.get("order"))
    return Rejection(
        id=usable_id(message.get("id")),
        source=None if source is None else str(source),
        type=kind if kind in MODELS else None,
        reason=reason,
        message=_clipped(why),
        order=None if order is None else str(order),
    )


def _clipped(text: str) -> str:
    return text[:_MESSAGE_CHARACTERS].encode(errors="replace").decode()
