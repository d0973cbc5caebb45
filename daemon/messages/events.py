"""The events, as immutable models. Instants are whole seconds since the epoch."""

from typing import Any, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.documents import Level
from shopwolf.daemon.messages.fields import (
    Batches,
    Count,
    Deadline,
    Duration,
    EventId,
    Instant,
    Name,
    Priority,
)

STATED = "order.stated"


class BaseEvent(BaseModel):
    """What all events have. Validate and dump them with the shop as the context."""

    model_config = ConfigDict(frozen=True, extra="ignore")

    id: EventId | None = Field(default=None, description="With `source`, the key for duplicates.")
    source: Name | None = None
    time: Instant = Field(description="When it happened. Live, the time of arrival by default.")


class DatedEvent(BaseEvent):
    """An event that may set an order's due date."""

    order: Name
    due: Deadline | None = None
    due_in: Duration | None = Field(default=None, description="Counts from `time`.")
    level: Level | None = None

    @property
    def due_date(self) -> int | None:
        """The due date, in whichever way it was given."""
        return self.due if self.due_in is None else self.time + self.due_in

    @model_validator(mode="after")
    def _has_one_due_date(self) -> Self:
        if self.due is not None and self.due_in is not None:
            raise ValueError("due, due_in: give only one of them")
        return self


class NewOrder(DatedEvent):
    """All that describes an order."""

    product: Name
    quantity: Count
    release: Instant | None = None
    priority: Priority | None = None
    batches: Batches | None = None

    @model_validator(mode="after")
    def _batches_add_up(self) -> Self:
        if self.batches is not None and sum(self.batches) != self.quantity:
            raise ValueError(f"batches: they hold {sum(self.batches)} pieces, not {self.quantity}")
        return self


class OrderInserted(NewOrder):
    """A new order."""

    type: Literal["order.inserted"] = "order.inserted"


class OrderStated(NewOrder):
    """An order's current state from a field-mapped topic, until `intake.resolve` reads it."""

    type: Literal["order.stated"] = "order.stated"
    clear_due: bool = False


class OrderExpedited(DatedEvent):
    """An order is needed sooner."""

    type: Literal["order.expedited"] = "order.expedited"

    @model_validator(mode="after")
    def _has_a_due_date(self) -> Self:
        if self.due_date is None:
            raise ValueError("due: is required, or else due_in")
        return self


class OrderChanged(DatedEvent):
    """New values for an order. What is left out stays as it is."""

    type: Literal["order.changed"] = "order.changed"
    quantity: Count | None = None
    priority: Priority | None = None
    release: Instant | None = None
    clear_due: bool = Field(default=False, description="The order has no due date any more.")


class OrderCancelled(BaseEvent):
    """An order is not needed any more."""

    type: Literal["order.cancelled"] = "order.cancelled"
    order: Name
    level: Level | None = None


class FloorReport(BaseEvent):
    """What the floor says of one operation."""

    order: Name
    batch: Count
    stage: Name
    machine: Name | None = Field(default=None, description="By default the planned one.")


class OperationStarted(FloorReport):
    """An operation began."""

    type: Literal["operation.started"] = "operation.started"


class OperationFinished(FloorReport):
    """An operation ended."""

    type: Literal["operation.finished"] = "operation.finished"


class MachineDown(BaseEvent):
    """A machine stopped working."""

    type: Literal["machine.down"] = "machine.down"
    machine: Name
    until: Deadline | None = Field(default=None, description="By default until further notice.")


class MachineUp(BaseEvent):
    """A machine works again."""

    type: Literal["machine.up"] = "machine.up"
    machine: Name


class PlanRequested(BaseEvent):
    """Reschedule completely, now."""

    type: Literal["plan.requested"] = "plan.requested"


OrderEvent = OrderInserted | OrderExpedited | OrderChanged | OrderCancelled
FloorEvent = OperationStarted | OperationFinished | MachineDown | MachineUp
Event = OrderEvent | FloorEvent | PlanRequested | OrderStated

MODELS: dict[str, type[Event]] = {
    "order.inserted": OrderInserted,
    "order.expedited": OrderExpedited,
    "order.changed": OrderChanged,
    "order.cancelled": OrderCancelled,
    "operation.started": OperationStarted,
    "operation.finished": OperationFinished,
    "machine.down": MachineDown,
    "machine.up": MachineUp,
    "plan.requested": PlanRequested,
}


class Rejection(NamedTuple):
    """A message that is no usable event, with as much of its identity as could be read."""

    id: str | int | None
    source: str | None
    type: str | None
    reason: str
    message: str


def dump_event(event: Event, shop: Shop) -> dict[str, Any]:
    """The event as JSON that reads back equal."""
    fields = event.model_dump(mode="json", context=shop, exclude_defaults=True)
    identity: dict[str, Any] = {
        name: fields.pop(name) for name in ("id", "source") if name in fields
    }
    return {**identity, "type": event.type, **fields}
