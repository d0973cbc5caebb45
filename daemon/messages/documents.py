"""The JSON that Shopwolf publishes. Instants are RFC 3339 with the shop's offset."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from shopwolf.solver.lateness import LateReason

Mode = Literal["none", "left_shift", "partial", "complete", "repair"]
Trigger = Literal["start", "event", "cycle", "floor", "request"]
Rule = Literal[
    "no_cycle",
    "requested",
    "cycle_end",
    "out_of_work",
    "max_wait",
    "machine_lost",
    "machine_back",
    "always",
    "repair_too_late",
    "above_threshold",
    "due_date_guard",
    "unplaced_work",
    "shop_changed",
    "floor_departure",
    "plan_infeasible",
    "below_threshold",
    "blocked",
    "no_work",
    "plan_holds",
]
Level = Literal["general", "medium", "severe"]
OrderState = Literal["waiting", "planned", "running", "finished", "cancelled", "blocked"]
Status = Literal["accepted", "duplicate", "rejected"]


class Receipt(TypedDict):
    """The answer to one event."""

    id: str | int | None
    status: Status
    reason: str | None
    message: str


class CycleDocument(TypedDict):
    start: str
    end: str


class ObjectivesDocument(TypedDict):
    makespan_hours: float
    delivery_deviation_hours: float
    plan_deviation: float
    tardiness_hours: float
    makespan_bound_hours: float


class FrontPoint(TypedDict):
    """One plan of the Pareto front."""

    makespan_hours: float
    delivery_deviation_hours: float
    plan_deviation: float
    tardiness_hours: float
    chosen: bool


class OrderDocument(TypedDict):
    order: str
    product: str
    quantity: int
    due: str | None
    finish: str | None
    late_hours: float
    state: OrderState
    release: NotRequired[str]
    priority: NotRequired[float]
    late_reason: NotRequired[LateReason]


class OperationDocument(TypedDict):
    """`reported` marks times that come from the floor and so may differ from the shop file's."""

    order: str
    batch: int
    quantity: int
    stage: str
    machine: str
    start: str
    end: str
    changeover_start: str | None
    reported: NotRequired[bool]


class OutageDocument(TypedDict):
    machine: str
    start: str
    end: str | None


class PlanDocument(TypedDict):
    """The plan as of `time`. A `truncated` one comes without its lists."""

    schema: int
    shop: str
    revision: int
    time: str
    mode: Mode
    cycle: CycleDocument | None
    objectives: ObjectivesDocument
    orders: list[OrderDocument]
    operations: list[OperationDocument]
    outages: NotRequired[list[OutageDocument]]
    truncated: NotRequired[bool]


class QueueDocument(TypedDict):
    """What one machine does next."""

    revision: int
    machine: str
    operations: list[OperationDocument]


class Term(TypedDict):
    """One order's share of S."""

    order: str
    level: Level
    alpha: float
    beta: float
    work_hours: float


class Changes(TypedDict):
    """What a decision did to operations that are in both plans, and to due dates."""

    operations_moved: int
    shift_hours: float
    machine_changes: int
    newly_late: list[str]
    rescued: list[str]


class Decision(TypedDict):
    time: str
    trigger: Trigger
    events: list[str | int | None]
    s: float | None
    threshold: float
    remaining_hours: float | None
    terms: list[Term]
    mode: Mode
    rule: Rule
    why: str
    revision: int
    changes: Changes
    fallback: bool


class Promise(TypedDict):
    """When a quoted order could be done, and at whose cost."""

    finish: str | None
    late_hours: float
    makes_late: list[str]


class Quote(TypedDict):
    revision: int
    time: str
    without_moving: Promise
    earliest: NotRequired[Promise]
