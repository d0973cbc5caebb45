"""The shop file's `[tables]`: what a table of orders or times cannot show by itself."""

from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from shopwolf.config.fields import Name, Section, ShopSeconds
from shopwolf.config.values import nearest, shown

DecimalMark = Literal[".", ","]
OrderField = Literal[
    "order", "line", "product", "quantity", "open", "done", "status", "at_step",
    "due", "due_time", "due_in", "release", "release_time", "priority", "label", "customer",
]  # fmt: skip
TimesField = Literal[
    "product", "step", "stage", "machine", "time", "unit", "per", "setup", "setup_unit", "fixed",
    "labor", "wait", "wait_unit", "move", "operation", "work_center", "alternatives",
    "family", "pause", "uses", "setup_uses", "batch_size",
]  # fmt: skip
Status = Literal["open", "held", "done", "cancelled", "draft"]

ORDER_FIELDS: tuple[str, ...] = get_args(OrderField)
TIMES_FIELDS: tuple[str, ...] = get_args(TimesField)
FIELDS = tuple(dict.fromkeys(ORDER_FIELDS + TIMES_FIELDS))


def _known_encoding(name: str) -> str:
    try:
        b"\xe4".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError(f'{shown(name)} is not an encoding such as "cp1252"') from None
    return name


def known_field(name: str) -> str:
    if name not in FIELDS:
        hint = nearest(name, FIELDS) or f"; the fields are {', '.join(FIELDS)}"
        raise ValueError(f"{shown(name)} is no field of a table{hint}")
    return name


Columns = dict[Annotated[str, AfterValidator(known_field)], str]


class StageDefaults(Section):
    """What holds for every step at a stage, unless the table of times says otherwise."""

    setup: ShopSeconds | None = None
    fixed: ShopSeconds | None = None
    wait: ShopSeconds | None = None
    pause: bool = True
    uses: tuple[Name, ...] = ()
    setup_uses: tuple[Name, ...] = ()


class TableLayout(Section):
    """Where one kind of table has its data. A column of "" is not read."""

    sheet: Name | None = None
    columns: Columns = Field(default_factory=dict)


class TableSettings(TableLayout):
    """`sheet` and `columns` hold for both kinds of table; `orders` and `times` for one."""

    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    decimal_mark: DecimalMark | None = None
    ignore: tuple[str, ...] = ()
    orders: TableLayout = TableLayout()
    times: TableLayout = TableLayout()
    statuses: dict[Name, Status] = Field(default_factory=dict)
    priorities: dict[Name, Annotated[float, Field(gt=0, allow_inf_nan=False)]] = Field(
        default_factory=dict
    )
    stages: dict[Name, StageDefaults] = Field(default_factory=dict)
