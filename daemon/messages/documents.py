"""The JSON that Shopwolf publishes. Instants are RFC 3339 with the shop's offset."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from shopwolf.solver.lateness import LateReason

Mode = Literal["none", "left_shift", "partial", "complete", "repair"]
Trigger = Literal["start", "event", "cycle", "floor", "request", "quiet", "draft"]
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
    "less_late",
    "idle_shop",
    "early_finish",
    "pinned",
    "higher_priority",
    "retracted",
    "quiet_search",
    "draft",
]
Level = Literal["general", "medium", "severe"]
OrderState = Literal["waiting", "planned", "running", "finished", "cancelled", "blocked", "held"]
Status = Literal["accepted", "duplicate", "rejected"]


class Receipt(TypedDict):
    """The answer to one event. `warnings` say what was ignored in it, or may surprise."""

    id: str | int | None
    status: Status
    reason: str | None
    message: str
    order: NotRequired[str | None]
    source: NotRequired[str | None]
    warnings: NotRequired[list[str]]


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


class Forecast(TypedDict, total=False):
    """When an order ends, given how durations vary: the median, and nine times in ten."""

    expected_finish: str | None
    safe_finish: str | None
    on_time_chance: float | None


class EntryDocument(TypedDict):
    """A batch that begins mid-route: work in progress, or rework."""

    batch: int
    step: str


class OrderDocument(Forecast):
    """`short` counts the pieces lost to scrap. `route` is there if the order has its own.

    `completed` marks an order that `order.completed` ended, whatever work it had left.
    """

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
    label: NotRequired[str]
    customer: NotRequired[str]
    short: NotRequired[int]
    hold_reason: NotRequired[str]
    blocked_reason: NotRequired[str]
    route: NotRequired[list[dict[str, Any]]]
    entries: NotRequired[list[EntryDocument]]
    completed: NotRequired[bool]


class OperationDocument(TypedDict):
    """`reported` marks times that come from the floor and so may differ from the shop file's.

    `done` and `scrap` are the totals reported so far.
    """

    order: str
    batch: int
    quantity: int
    stage: str
    machine: str
    start: str
    end: str
    changeover_start: str | None
    step: NotRequired[str]
    reported: NotRequired[bool]
    pinned: NotRequired[bool]
    done: NotRequired[int]
    scrap: NotRequired[int]


class OutageDocument(TypedDict):
    machine: str
    start: str
    end: str | None


class OvertimeDocument(TypedDict):
    machine: str
    start: str
    end: str


class StepTime(TypedDict):
    """A step whose reported times differ steadily from the shop file's."""

    product: str
    step: str
    machine: str
    reports: int
    factor: float
    listed_minutes: float
    better_minutes: float
    per: Literal["piece", "batch"]
    why: str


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
    overtime: NotRequired[list[OvertimeDocument]]
    variation: NotRequired[float]
    step_times: NotRequired[list[StepTime]]
    truncated: NotRequired[bool]


class OrderChange(TypedDict):
    """An order whose finish or state differs between two plans."""

    order: str
    due: str | None
    finish_before: str | None
    finish: str | None
    state: OrderState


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
    """With `proposal`, a complete plan waits as a draft for the planner's approval."""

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
    proposal: NotRequired[bool]


class Promise(Forecast):
    """When a quoted order could be done, and at whose cost.

    added_late_hours: how much later than their due dates the other orders would end, in all.
    draft:            the id of the draft that gives this date.
    """

    finish: str | None
    late_hours: float
    makes_late: list[str]
    added_late_hours: NotRequired[float]
    draft: NotRequired[str]


class Quote(TypedDict):
    """`on_time` meets the wanted date at the least harm, if that takes moving other work."""

    revision: int
    time: str
    without_moving: Promise
    earliest: NotRequired[Promise]
    on_time: NotRequired[Promise]
