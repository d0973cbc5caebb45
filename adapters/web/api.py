"""The routes under /api: the plan, the decisions, events and quotes."""

import json
from asyncio import Semaphore
from collections.abc import Mapping

import structlog
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.files.plans import plan_csv, plan_xlsx
from shopwolf.adapters.inputs.messages import parse_json
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.web.access import Access
from shopwolf.config.errors import InputError
from shopwolf.config.limits import MESSAGE_BYTES
from shopwolf.daemon.messages.documents import PlanDocument
from shopwolf.daemon.messages.receipts import RefusalError

OPEN_QUOTES = 16

log = structlog.get_logger()
_TABLES = {
    "csv": (plan_csv, "text/csv"),
    "xlsx": (plan_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


def json_response(
    value: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """In ASCII, since a rejected event's id may hold text that UTF-8 cannot encode."""
    body = json.dumps(value, separators=(",", ":")) + "\n"
    return Response(body, status, headers, "application/json")


class Api:
    """Serves one engine. What may take long runs in a thread, never on the event loop."""

    def __init__(self, engine: Engine, access: Access) -> None:
        self._engine = engine
        self._access = access
        # One search at a time leaves the cores to the daemon. Quick quotes queue apart.
        self._quote_turns = {True: Semaphore(1), False: Semaphore(1)}
        self._open_quotes = 0

    def plan(self, _: Request) -> Response:
        return json_response(self._plan())

    def download(self, request: Request) -> Response:
        suffix = request.path_params["format"]
        if suffix not in _TABLES:
            raise HTTPException(404, "the plan comes as /api/plan, plan.csv or plan.xlsx")
        write, media_type = _TABLES[suffix]
        plan = self._plan()
        attachment = f'attachment; filename="plan-{plan["revision"]}.{suffix}"'
        return Response(write(plan), 200, {"Content-Disposition": attachment}, media_type)

    def decisions(self, _: Request) -> Response:
        return json_response(self._engine.snapshot().decisions)

    async def events(self, request: Request) -> Response:
        self._access.check_writer(request.headers)
        body = await _read_body(request)
        try:
            receipts = await run_in_threadpool(self._engine.receive, body, None)
        except JournalError as error:
            log.error("events posted over HTTP were not stored", cause=str(error))
            raise HTTPException(503, "the journal cannot be written; send this again") from error
        if len(body) > MESSAGE_BYTES:
            return json_response(receipts, 413)
        refused = {receipt["status"] for receipt in receipts} == {"rejected"}
        return json_response(receipts, 422 if refused else 200)

    async def quote(self, request: Request) -> Response:
        body = await _read_body(request)
        earliest = request.query_params.get("earliest") != "false"
        if self._open_quotes >= OPEN_QUOTES:
            raise HTTPException(429, "too many quotes are waiting", {"Retry-After": "1"})
        self._open_quotes += 1
        try:
            async with self._quote_turns[earliest]:
                return await run_in_threadpool(self._quote, body, earliest)
        finally:
            self._open_quotes -= 1

    def _quote(self, body: bytes, earliest: bool) -> Response:
        try:
            return json_response(self._engine.quote(parse_json(body), earliest=earliest))
        except (InputError, RefusalError) as error:
            raise HTTPException(413 if len(body) > MESSAGE_BYTES else 422, str(error)) from error

    def _plan(self) -> PlanDocument:
        plan = self._engine.snapshot().plan
        if plan is None:
            raise HTTPException(404, "there is no plan yet: no order has arrived")
        return plan


async def _read_body(request: Request) -> bytes:
    """The body, cut off one byte past the limit: enough for its reader to refuse it."""
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MESSAGE_BYTES:
                break
    except ClientDisconnect as error:
        raise HTTPException(400, "the body did not arrive whole") from error
    if not body:
        raise HTTPException(400, "the body is empty; it should be JSON")
    return bytes(body[: MESSAGE_BYTES + 1])
