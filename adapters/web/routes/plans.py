"""Reading the plan, the decisions, and what changed since an earlier revision."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.engine.history import UnknownRevisionError
from shopwolf.adapters.files import plans
from shopwolf.adapters.web.api import attachment, json_response, table_format
from shopwolf.config.times import parse_time
from shopwolf.daemon.messages.documents import OrderChange, PlanDocument
from shopwolf.daemon.state.state import OrderRecord

_REVISION_DIGITS = 18


class PlanRoutes:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.routes = [
            Route("/api/plan", self.plan),
            Route("/api/plan.{format}", self.plan_table),
            Route("/api/decisions", self.decisions),
            Route("/api/changes", self.changes),
            Route("/api/changes.{format}", self.changes_table),
        ]

    def plan(self, _: Request) -> Response:
        return json_response(self._plan())

    def plan_table(self, request: Request) -> Response:
        suffix, plan = table_format(request, "plan"), self._plan()
        write = plans.plan_csv if suffix == "csv" else plans.plan_xlsx
        return attachment(write(plan), f"plan-{plan['revision']}", suffix)

    def decisions(self, _: Request) -> Response:
        return json_response(self._engine.snapshot().decisions)

    def changes(self, request: Request) -> Response:
        revision, changes = self._changes(self._since(request))
        return json_response(changes, headers={"Shopwolf-Revision": str(revision)})

    def changes_table(self, request: Request) -> Response:
        suffix, since = table_format(request, "changes"), self._since(request)
        revision, changes = self._changes(since)
        write = plans.changes_csv if suffix == "csv" else plans.changes_xlsx
        orders = self._engine.snapshot().state.orders
        rows = [{**_described(orders.get(change["order"])), **change} for change in changes]
        return attachment(write(rows), f"changes-{since}-to-{revision}", suffix)

    def _plan(self) -> PlanDocument:
        plan = self._engine.snapshot().plan
        if plan is None:
            raise HTTPException(404, "there is no plan yet: no order has arrived")
        return plan

    def _since(self, request: Request) -> int:
        """In a query, the plus of an offset reads as a space unless it was escaped."""
        given = request.query_params.get("since", "").strip()
        if given.isdecimal() and len(given) <= _REVISION_DIGITS:
            return int(given)
        if given[-6:-5] == " " and given.count(":") > 1:
            given = f"{given[:-6]}+{given[-5:]}"
        try:
            time = parse_time(given, self._engine.snapshot().shop.zone)
        except ValueError as error:
            why = "since: must be a revision such as 12, or a time such as 2026-03-02T08:00"
            raise HTTPException(422, why) from error
        return self._engine.history.revision_at(time)

    def _changes(self, since: int) -> tuple[int, list[OrderChange]]:
        try:
            return self._engine.history.changes(since)
        except UnknownRevisionError as error:
            raise HTTPException(422 if error.is_ahead else 410, str(error)) from error


def _described(order: OrderRecord | None) -> dict[str, str | None]:
    """What sales needs to tell whom a change concerns, while the order is in the plan."""
    if order is None:
        return {}
    return {"product": order.product, "label": order.label, "customer": order.customer}
