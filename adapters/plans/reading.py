"""Reads a published plan back. Only what feasibility depends on is required."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, ValidationInfo

from shopwolf.config.errors import InputError
from shopwolf.config.fields import Name
from shopwolf.config.order_routes import read_route
from shopwolf.config.shop import Shop
from shopwolf.config.times import parse_time
from shopwolf.daemon.messages.documents import OrderState
from shopwolf.daemon.messages.parsing import cause
from shopwolf.solver.model import Operation, Order

_LISTED_PROBLEMS = 20


def _instant(value: object, info: ValidationInfo) -> int:
    assert isinstance(info.context, Shop)
    return parse_time(value, info.context.zone)


Instant = Annotated[int, BeforeValidator(_instant)]
Count = Annotated[int, Field(gt=0, lt=2**53)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="ignore", frozen=True)


class ListedCycle(_Part):
    start: Instant


class ListedEntry(_Part):
    batch: Count
    step: Name


class ListedOrder(_Part):
    order: Name
    product: Name
    quantity: int
    state: OrderState = "planned"
    release: Instant | None = None
    short: int = Field(default=0, ge=0)
    completed: bool = False
    route: list[object] | None = None
    entries: list[ListedEntry] = []

    def plain(self, shop: Shop) -> Order:
        """Raises `InputError` if the shop has no route for it."""
        if self.route is None and self.product not in shop.products:
            raise InputError(f"the shop has no product {self.product}")
        route = None if self.route is None else read_route(shop, self.route)
        return Order(self.order, self.product, (), release=self.release or 0, route=route)


class ListedOperation(_Part):
    order: Name
    batch: Count
    quantity: Count
    stage: Name
    machine: Name
    start: Instant
    end: Instant
    changeover_start: Instant | None = None
    step: Name | None = None
    reported: bool = False
    scrap: int = Field(default=0, ge=0)

    @property
    def name(self) -> str:
        """The name of its step."""
        return self.step or self.stage

    def plain(self) -> Operation:
        return Operation._make(
            [*(getattr(self, name) for name in Operation._fields[:-1]), self.name]
        )


class ListedOutage(_Part):
    machine: Name
    start: Instant
    end: Instant | None = None


class ListedOvertime(_Part):
    machine: Name
    start: Instant
    end: Instant


class ListedPlan(_Part):
    time: Instant
    cycle: ListedCycle | None = None
    orders: list[ListedOrder]
    operations: list[ListedOperation]
    outages: list[ListedOutage] = []
    overtime: list[ListedOvertime] = []


def read_plan(document: object, shop: Shop, name: str = "plan") -> ListedPlan:
    """The plan in parsed JSON, or an `InputError` with `name`, the place and the cause."""
    if not isinstance(document, dict):
        raise InputError(f"{name}: a plan is a JSON object with `orders` and `operations`")
    if document.get("truncated"):
        raise InputError(f"{name}: is truncated, without its lists; /api/plan has the whole plan")
    try:
        return ListedPlan.model_validate(document, context=shop)
    except ValidationError as error:
        problems = [f"{name}: {_place(found['loc'])}: {cause(found)}" for found in error.errors()]
        if (more := len(problems) - _LISTED_PROBLEMS) > 0:
            problems[_LISTED_PROBLEMS:] = [f"{name}: and {more} more"]
        raise InputError(*problems) from error


def _place(path: tuple[int | str, ...]) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in path)
    return "".join(steps).removeprefix(".")
