"""The events, as immutable models. Instants are whole seconds since the epoch."""

from functools import cache
from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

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
    OwnRoute,
    Pieces,
    Priority,
)

STATED = "order.stated"


class BaseEvent(BaseModel):
    """What all events have. Validate and dump them with the shop as the context."""

    model_config = ConfigDict(frozen=True, extra="ignore", serialize_by_alias=True)

    id: EventId | None = Field(default=None, description="With `source`, the key for duplicates.")
    source: Name | None = None
    time: Instant = Field(description="When it happened. Live, the time of arrival by default.")
    # What was ignored when the message was read. It is journalled, so that a replay warns alike.
    warnings: SkipJsonSchema[tuple[str, ...]] = ()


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
    route: OwnRoute | None = Field(default=None, description="In place of the product's.")
    at_step: Name | None = Field(default=None, description="The steps before this one are done.")
    label: Name | None = None
    customer: Name | None = None

    @model_validator(mode="after")
    def _batches_add_up(self) -> Self:
        if self.batches is not None and sum(self.batches) != self.quantity:
            raise ValueError(f"batches: they hold {sum(self.batches)} pieces, not {self.quantity}")
        return self


class OrderInserted(NewOrder):
    """A new order."""

    type: Literal["order.inserted"] = "order.inserted"
    hold: bool = Field(default=False, description="It is held from the start.")


class OrderStated(NewOrder):
    """An order's current state from a field-mapped topic, until `intake.resolve` reads it."""

    type: Literal["order.stated"] = "order.stated"
    clear_due: bool = False
    status: Literal["open", "held"] = "open"
    modified: float | None = None
    record: int | None = None


class OrderEnded(BaseEvent):
    """The same for an order that is over, of which nothing else needs to be said."""

    type: Literal["order.stated"] = "order.stated"
    order: Name
    status: Literal["done", "cancelled"]
    modified: float | None = None
    record: int | None = None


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
    label: Name | None = None
    customer: Name | None = None
    hold: bool = Field(default=False, description="As `order.held`, in the same event.")
    resume: bool = Field(default=False, description="As `order.resumed`, in the same event.")

    @model_validator(mode="after")
    def _holds_or_resumes(self) -> Self:
        if self.hold and self.resume:
            raise ValueError("hold, resume: give only one of them")
        return self


class OrderCancelled(BaseEvent):
    """An order is not needed any more."""

    type: Literal["order.cancelled"] = "order.cancelled"
    order: Name
    level: Level | None = None


class OrderHeld(BaseEvent):
    """An order's unstarted work leaves the plan until it is resumed."""

    type: Literal["order.held"] = "order.held"
    order: Name
    reason: Name | None = None


class OrderResumed(BaseEvent):
    """A held order is planned again, at once."""

    type: Literal["order.resumed"] = "order.resumed"
    order: Name
    reason: Name | None = None


class OrderCompleted(BaseEvent):
    """An order is finished, whatever the plan says."""

    type: Literal["order.completed"] = "order.completed"
    order: Name


class OperationsEvent(BaseEvent):
    """An event on some or all of an order's operations."""

    order: Name
    batch: Count | None = None
    stage: Name | None = None
    step: Name | None = None


class OrderPinned(OperationsEvent):
    """Operations must run on a machine, start at a time, or stay as they are planned."""

    type: Literal["order.pinned"] = "order.pinned"
    machine: Name | None = None
    start: Instant | None = None


class OrderUnpinned(OperationsEvent):
    """Pinned operations may move again."""

    type: Literal["order.unpinned"] = "order.unpinned"


class OneOperationEvent(OperationsEvent):
    """An event on one operation. `batch` may be left out if the order has only one."""

    @model_validator(mode="after")
    def _names_a_step(self) -> Self:
        if self.stage is None and self.step is None:
            raise ValueError("stage: is required, or else step")
        return self


class OrderReworked(OneOperationEvent):
    """Pieces leave their batch, and run again from this step as a new batch."""

    type: Literal["order.reworked"] = "order.reworked"
    pieces: Count


class FloorReport(OneOperationEvent):
    """What the floor says of one operation."""

    machine: Name | None = Field(default=None, description="By default the planned one.")


class OperationStarted(FloorReport):
    """An operation began."""

    type: Literal["operation.started"] = "operation.started"


class CountingReport(FloorReport):
    """A report with the operation's totals so far."""

    done: Pieces | None = Field(default=None, description="Good pieces so far.")
    scrap: Pieces | None = Field(default=None, description="Pieces lost so far.")


class OperationProgressed(CountingReport):
    """An operation is under way. The rest of it is timed from this report."""

    type: Literal["operation.progressed"] = "operation.progressed"

    @model_validator(mode="after")
    def _counts_something(self) -> Self:
        if self.done is None and self.scrap is None:
            raise ValueError("done: is required, or else scrap")
        return self


class OperationFinished(CountingReport):
    """An operation ended, unless `done` and `scrap` fall short of its batch."""

    type: Literal["operation.finished"] = "operation.finished"


class MachineDown(BaseEvent):
    """A machine stopped working, or will stop."""

    type: Literal["machine.down"] = "machine.down"
    machine: Name
    since: Instant | None = Field(default=None, alias="from", description="By default `time`.")
    until: Deadline | None = Field(default=None, description="By default until further notice.")


class MachineOpened(BaseEvent):
    """Overtime, for a machine, a stage or the whole shop."""

    type: Literal["machine.opened"] = "machine.opened"
    machine: Name | None = None
    stage: Name | None = None
    since: Instant = Field(alias="from")
    until: Deadline


class MachineUp(BaseEvent):
    """A machine works again."""

    type: Literal["machine.up"] = "machine.up"
    machine: Name


class PlanRequested(BaseEvent):
    """Reschedule completely, now."""

    type: Literal["plan.requested"] = "plan.requested"


class EventRetracted(BaseEvent):
    """The facts become what they would be without an earlier event."""

    type: Literal["event.retracted"] = "event.retracted"
    target: EventId = Field(description="That event's `id`.")
    target_source: Name | None = Field(default=None, description="That event's `source`.")


OrderUpdate = (
    OrderExpedited | OrderChanged | OrderCancelled | OrderHeld | OrderResumed | OrderCompleted
)
OrderEvent = OrderInserted | OrderUpdate | OrderReworked | OrderPinned | OrderUnpinned
Report = OperationStarted | OperationProgressed | OperationFinished
MachineEvent = MachineDown | MachineUp | MachineOpened
FloorEvent = Report | MachineEvent
Event = OrderEvent | FloorEvent | PlanRequested | EventRetracted | OrderStated | OrderEnded

MODELS: dict[str, type[Event]] = {
    "order.inserted": OrderInserted,
    "order.expedited": OrderExpedited,
    "order.changed": OrderChanged,
    "order.cancelled": OrderCancelled,
    "order.held": OrderHeld,
    "order.resumed": OrderResumed,
    "order.completed": OrderCompleted,
    "order.reworked": OrderReworked,
    "order.pinned": OrderPinned,
    "order.unpinned": OrderUnpinned,
    "operation.started": OperationStarted,
    "operation.progressed": OperationProgressed,
    "operation.finished": OperationFinished,
    "machine.down": MachineDown,
    "machine.up": MachineUp,
    "machine.opened": MachineOpened,
    "plan.requested": PlanRequested,
    "event.retracted": EventRetracted,
}


@cache
def field_names(model: type[Event]) -> tuple[str, ...]:
    """The fields that a sender may give, as they are spelt in JSON."""
    fields = model.model_fields.items()
    return tuple(one.alias or name for name, one in fields if name not in ("type", "warnings"))


def dump_event(event: Event, shop: Shop) -> dict[str, Any]:
    """The event as JSON that reads back equal."""
    fields = event.model_dump(mode="json", context=shop, exclude_defaults=True)
    identity: dict[str, Any] = {
        name: fields.pop(name) for name in ("id", "source") if name in fields
    }
    return {**identity, "type": event.type, **fields}
