"""Field types that the shop file's tables share.

Durations are written back with their unit, so a dumped model reads back equal.
"""

from contextvars import ContextVar
from decimal import Decimal
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)

from shopwolf.config.times import MINUTE, parse_duration, parse_seconds
from shopwolf.config.values import nearest, parse_id, parse_quantity, shown

# Seconds in the `time_unit` of the shop that is being validated.
bare_unit: ContextVar[int] = ContextVar("bare_unit", default=MINUTE)

_AS_SECONDS = PlainSerializer(lambda seconds: f"{Decimal(str(seconds)):f}s", return_type=str)
_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})


def _known_zone(name: str) -> str:
    """The host's own zone is refused, as it would make results differ from host to host."""
    try:
        if name not in ("localtime", "posixrules"):
            return ZoneInfo(name).key
    except (KeyError, OSError, ValueError):
        pass
    zones = available_timezones() - {"localtime"}
    cities = [zone for zone in sorted(zones) if zone.casefold().endswith(f"/{name.casefold()}")]
    hint = nearest(cities[0] if cities else name, zones) or ' such as "Europe/Berlin"'
    raise ValueError(f"{shown(name)} is not a time zone{hint}")


Name = Annotated[str, BeforeValidator(parse_id), WithJsonSchema({"type": ["string", "integer"]})]
Pieces = Annotated[int, Field(gt=0), BeforeValidator(parse_quantity)]
ZoneName = Annotated[str, AfterValidator(_known_zone)]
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

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_true_as_one(cls, value: Any, info: ValidationInfo) -> Any:
        if (
            isinstance(value, bool)
            and cls.model_fields[str(info.field_name)].annotation is not bool
        ):
            raise ValueError(f"cannot be {shown(value)}")
        return value
