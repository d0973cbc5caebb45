"""Field types that the shop file's tables share.

Durations are written back with their unit, so a dumped model reads back equal.
"""

from contextvars import ContextVar
from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, WithJsonSchema

from shopwolf.config.times import MINUTE, parse_duration, parse_seconds

# Seconds in the `time_unit` of the shop that is being validated.
bare_unit: ContextVar[int] = ContextVar("bare_unit", default=MINUTE)

_AS_SECONDS = PlainSerializer(lambda seconds: f"{Decimal(str(seconds)):f}s", return_type=str)
_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})

Name = Annotated[str, Field(min_length=1)]
ShopSeconds = Annotated[
    int,
    BeforeValidator(lambda value: parse_duration(value, bare_unit.get())),
    _AS_SECONDS,
    _NUMBER_OR_TEXT,
]
PieceSeconds = Annotated[
    Decimal,
    BeforeValidator(lambda value: parse_seconds(value, bare_unit.get())),
    _AS_SECONDS,
    _NUMBER_OR_TEXT,
]
RealSeconds = Annotated[
    float,
    BeforeValidator(lambda value: float(parse_seconds(value, None))),
    _AS_SECONDS,
    WithJsonSchema({"type": "string"}),
]


class Section(BaseModel):
    """A table of the shop file: immutable, and an unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, serialize_by_alias=True)
