"""Field types of the events. They accept what ERPs send, and need the shop as their context."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    SerializationInfo,
    ValidationInfo,
    WithJsonSchema,
)

from shopwolf.config import limits
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR, format_time, parse_duration, parse_time
from shopwolf.config.values import parse_id, parse_number, parse_quantity


def _shop(context: object) -> Shop:
    if not isinstance(context, Shop):
        raise TypeError("events are read and written with the shop as their context")
    return context


def _instant(end_of_day: bool) -> Callable[[object, ValidationInfo], int]:
    def read(value: object, info: ValidationInfo) -> int:
        return parse_time(value, _shop(info.context).zone, end_of_day=end_of_day)

    return read


def _write_instant(seconds: int, info: SerializationInfo) -> str:
    return format_time(seconds, _shop(info.context).zone)


def event_id(value: object) -> str | int:
    """A number stays one, so that the receipt carries the id as it was sent."""
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 2**63:
        return value
    return _name(value)


def _name(value: object) -> str:
    name = parse_id(value)
    if len(name) > limits.NAME_CHARACTERS:
        raise ValueError(f"is longer than the limit of {limits.NAME_CHARACTERS} characters")
    try:
        name.encode()
    except UnicodeEncodeError:
        raise ValueError("is not valid Unicode text") from None
    return name


def _sizes(value: object) -> object:
    if not isinstance(value, list | tuple):
        raise ValueError("must be a list of batch sizes")
    if len(value) > limits.BATCHES_PER_ORDER:
        raise ValueError(f"{len(value)} are over the limit of {limits.BATCHES_PER_ORDER} an order")
    return value


def _text_or(number: str, **more: Any) -> WithJsonSchema:
    return WithJsonSchema({"type": ["string", number], **more})


_AS_TIME = PlainSerializer(_write_instant, return_type=str)

EventId = Annotated[str | int, BeforeValidator(event_id), _text_or("number")]
Name = Annotated[str, BeforeValidator(_name), _text_or("number")]
Count = Annotated[int, BeforeValidator(parse_quantity), _text_or("number", minimum=1)]
Batches = Annotated[tuple[Count, ...], BeforeValidator(_sizes)]
Priority = Annotated[
    float,
    Field(gt=0, le=limits.PRIORITY, allow_inf_nan=False),
    BeforeValidator(parse_number),
    _text_or("number", exclusiveMinimum=0),
]
Instant = Annotated[int, BeforeValidator(_instant(False)), _AS_TIME, _text_or("number")]
Deadline = Annotated[int, BeforeValidator(_instant(True)), _AS_TIME, _text_or("number")]
Duration = Annotated[
    int,
    BeforeValidator(lambda value: parse_duration(value, HOUR)),
    PlainSerializer(lambda seconds: f"{seconds}s", return_type=str),
    _text_or("number", minimum=0),
]
