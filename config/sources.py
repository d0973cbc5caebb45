"""How other systems write their data: the code page of tables, and the fields of messages."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from shopwolf.config.dates import DateOrder
from shopwolf.config.fields import Name, Section, ZoneName
from shopwolf.config.values import shown

DecimalMark = Literal[".", ","]


def _known_encoding(name: str) -> str:
    try:
        b"\xe4".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f'{shown(name)} is not an encoding such as "cp1252"') from None
    return name


def _order_topic(topic: str) -> str:
    if not topic.startswith("orders/") or set(topic) & set("+#"):
        raise ValueError(f'{shown(topic)} must be one topic under the prefix, like "orders/erp"')
    return topic


def _as_list(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


class TableSettings(Section):
    """What a table of orders or times cannot always show by itself."""

    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    decimal_mark: DecimalMark | None = None


class MappedFields(Section):
    """For each of our fields, the dotted path to it in the sender's message."""

    order: Name
    product: Name
    quantity: Name
    due: Name | None = None
    release: Name | None = None
    priority: Name | None = None
    id: Name | None = None


class FieldMap(Section):
    """A topic on which an ERP sends the current state of its orders, in its own JSON."""

    topic: Annotated[Name, AfterValidator(_order_topic)]
    fields: MappedFields
    timezone: ZoneName | None = None
    date_order: DateOrder | None = None
    products: dict[Name, Name] = Field(default_factory=dict)
    cancel_when: dict[Name, Annotated[tuple[Name, ...], BeforeValidator(_as_list)]] = Field(
        default_factory=dict
    )
