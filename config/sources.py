"""The shop file's `[[field_maps]]`: where other systems' messages hold our fields."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from shopwolf.config.dates import DateOrder
from shopwolf.config.fields import Name, Section, ZoneName
from shopwolf.config.values import nearest, shown

ReportType = Literal[
    "operation.started",
    "operation.progressed",
    "operation.finished",
    "order.reworked",
    "order.held",
    "order.resumed",
    "order.completed",
    "machine.down",
    "machine.up",
]

INPUT_ROOTS = ("orders", "floor", "commands")


def _subscribable(topic: str) -> str:
    first, *rest = topic.split("/")
    if first.startswith("$") or set(first) & set("+#"):
        raise ValueError(f'{shown(topic)} must begin with a name, like "orders/erp" or "plant/+"')
    if "#" in rest[:-1] or any(len(level) > 1 and set(level) & set("+#") for level in rest):
        raise ValueError(f"{shown(topic)}: + stands for one whole level, and # for the last ones")
    return topic


def _as_texts(value: object) -> object:
    values = value if isinstance(value, list | tuple) else [value]
    return [shown(one) if isinstance(one, bool) else one for one in values]


def topics_overlap(one: str, other: str) -> bool:
    """Whether some topic matches both. Either may hold MQTT's wildcards."""
    ones, others = one.split("/"), other.split("/")
    for pair in zip([*ones, None], [*others, None], strict=False):
        if "#" in pair:
            return True
        if pair[0] != pair[1] and (None in pair or "+" not in pair):
            return False
    return True


Conditions = dict[Name, Annotated[tuple[Name, ...], BeforeValidator(_as_texts)]]


class MappedFields(Section):
    """For each of our fields, the dotted path to it in the sender's message."""

    id: Name | None = None
    order: Name | None = None

    product: Name | None = None
    quantity: Name | None = None
    due: Name | None = None
    release: Name | None = None
    priority: Name | None = None
    label: Name | None = None
    customer: Name | None = None
    at_step: Name | None = None
    route: Name | None = None
    modified: Name | None = None

    type: Name | None = None
    time: Name | None = None
    batch: Name | None = None
    stage: Name | None = None
    step: Name | None = None
    machine: Name | None = None
    done: Name | None = None
    scrap: Name | None = None
    pieces: Name | None = None
    since: Name | None = Field(default=None, alias="from")
    until: Name | None = None
    reason: Name | None = None


_ORDER_NEEDS = ("order", "product", "quantity")
_ORDER_ONLY = {
    *("product", "quantity", "due", "release", "priority"),
    *("label", "customer", "at_step", "route", "modified"),
}


class MappedSteps(Section):
    """For each key of a step, the dotted path to it in one of the sender's operations."""

    stage: Name | None = None
    step: Name | None = None
    time: Name | None = None
    total_time: Name | None = None
    fixed: Name | None = None
    setup: Name | None = None
    wait: Name | None = None
    family: Name | None = None


class FieldMap(Section):
    """A topic with another system's own JSON: the current state of orders, or reports."""

    topic: Annotated[Name, AfterValidator(_subscribable)]
    outside: bool = False
    type: ReportType | None = None
    fields: MappedFields
    steps: MappedSteps = MappedSteps()
    timezone: ZoneName | None = None
    date_order: DateOrder | None = None
    time_unit: Literal["seconds", "minutes", "hours"] | None = None
    products: dict[Name, Name] = Field(default_factory=dict)
    values: dict[Name, dict[Name, str | int | float]] = Field(default_factory=dict)
    cancel_when: Conditions = Field(default_factory=dict)
    done_when: Conditions | None = None
    hold_when: Conditions | None = None
    skip_when: Conditions = Field(default_factory=dict)
    token: SecretStr | None = None
    token_file: Path | None = None

    @property
    def is_outside(self) -> bool:
        """Whether `topic` is a whole topic, rather than one under the prefix."""
        return self.outside or self.topic.partition("/")[0] not in INPUT_ROOTS

    @property
    def gives_reports(self) -> bool:
        return bool(self.type or self.fields.type)

    @property
    def paths(self) -> dict[str, str]:
        return self.fields.model_dump(exclude_none=True)

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if self.gives_reports:
            stated = [
                key for key in ("cancel_when", "done_when", "hold_when") if getattr(self, key)
            ]
            if strays := [f"fields.{name}" for name in self.paths if name in _ORDER_ONLY] + stated:
                raise ValueError(f"{strays[0]} is for a map of orders, which has no type")
            if not (self.fields.order or self.fields.machine):
                raise ValueError("fields.order is required, or else fields.machine")
        elif missing := [name for name in _ORDER_NEEDS if name not in self.paths]:
            raise ValueError(f"fields.{missing[0]} is required, unless the map has a type")
        elif strays := sorted(self.paths.keys() - _ORDER_ONLY - {"id", "order"}):
            hint = "; an order's last change is fields.modified" if "time" in strays else ""
            raise ValueError(f"fields.{strays[0]} is for a map of reports, which has a type{hint}")
        return self

    @model_validator(mode="after")
    def _uses_all_it_states(self) -> Self:
        steps = self.steps.model_dump(exclude_none=True)
        if steps and not self.fields.route:
            raise ValueError("steps needs fields.route, the path to the order's operations")
        if self.fields.route and not (
            "stage" in steps and {"time", "total_time", "fixed"} & {*steps}
        ):
            raise ValueError("fields.route needs steps with stage, and time, total_time or fixed")
        if {"time", "total_time"} <= steps.keys():
            raise ValueError("steps has time and total_time; give only one of them")
        mapped = {*self.paths, *steps}
        if unused := sorted(self.values.keys() - mapped):
            raise ValueError(f"values.{unused[0]} is no mapped field{nearest(unused[0], mapped)}")
        if self.token is not None and self.token_file is not None:
            raise ValueError("token, token_file: give only one of them")
        return self
