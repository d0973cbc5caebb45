"""Field types of the events. They accept what ERPs send, and need the shop as their context."""

from collections.abc import Callable
from typing import Annotated

from pydantic import (
    BeforeValidator,
    PlainSerializer,
    SerializationInfo,
    ValidationInfo,
    WithJsonSchema,
)

from shopwolf.config import limits
from shopwolf.config.errors import InputError
from shopwolf.config.order_routes import read_route
from shopwolf.config.routes import RouteStep
from shopwolf.config.shop import Shop
from shopwolf.config.times import HOUR, format_time, parse_duration, parse_time
from shopwolf.config.values import (
    exact_number,
    is_blank,
    parse_id,
    parse_priority,
    parse_quantity,
    shown,
)


def _shop(context: object) -> Shop:
    if not isinstance(context, Shop):
        raise TypeError("events are read and written with the shop as their context")
    return context


def _instant(end_of_day: bool) -> Callable[[object, ValidationInfo], int]:
    def read(value: object, info: ValidationInfo) -> int:
        shop = _shop(info.context)
        return parse_time(value, shop.zone, end_of_day=end_of_day, date_order=shop.date_order)

    return read


def _write_instant(seconds: int, info: SerializationInfo) -> str:
    return format_time(seconds, _shop(info.context).zone)


def event_id(value: object) -> str | int:
    """A number stays one, so that the receipt carries the id as it was sent."""
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 2**63:
        return value
    return parse_id(value)


def usable_id(value: object) -> str | int | None:
    """The id of a message that is rejected, if it has one that a receipt can carry."""
    try:
        return None if is_blank(value) else event_id(value)
    except ValueError:
        return None


def _sizes(value: object) -> object:
    if not isinstance(value, list | tuple):
        raise ValueError("must be a list of batch sizes")
    if len(value) > limits.BATCHES_PER_ORDER:
        raise ValueError(f"{len(value)} are over the limit of {limits.BATCHES_PER_ORDER} an order")
    return value


def _pieces(value: object) -> int:
    number = exact_number(value)
    if number is not None and (number < 0 or number != number.to_integral_value()):
        raise ValueError(f"{shown(value)} is not a whole number of at least 0")
    return 0 if number == 0 else parse_quantity(value)


def _own_route(value: object, info: ValidationInfo) -> tuple[RouteStep, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError("must be a list of steps")
    try:
        return read_route(_shop(info.context), value)
    except InputError as error:
        raise ValueError("; ".join(error.problems[:5]).removeprefix("route: ")) from None


def _text_or_number(**bounds: int) -> WithJsonSchema:
    return WithJsonSchema({"type": ["string", "number"], **bounds})


_AS_TIME = PlainSerializer(_write_instant, return_type=str)

EventId = Annotated[str | int, BeforeValidator(event_id), _text_or_number()]
Name = Annotated[str, BeforeValidator(parse_id), _text_or_number()]
Count = Annotated[int, BeforeValidator(parse_quantity), _text_or_number(minimum=1)]
Pieces = Annotated[int, BeforeValidator(_pieces), _text_or_number(minimum=0)]
OwnRoute = Annotated[tuple[RouteStep, ...], BeforeValidator(_own_route)]
Batches = Annotated[tuple[Count, ...], BeforeValidator(_sizes)]
Priority = Annotated[float, BeforeValidator(parse_priority), _text_or_number(exclusiveMinimum=0)]
Instant = Annotated[int, BeforeValidator(_instant(False)), _AS_TIME, _text_or_number()]
Deadline = Annotated[int, BeforeValidator(_instant(True)), _AS_TIME, _text_or_number()]
Duration = Annotated[
    int,
    BeforeValidator(lambda value: parse_duration(value, HOUR)),
    PlainSerializer(lambda seconds: f"{seconds}s", return_type=str),
    _text_or_number(minimum=0),
]
