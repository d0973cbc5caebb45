"""What would happen: quotes and drafts, and the commit that makes a draft the plan."""

from functools import partial
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from shopwolf.adapters.engine.draft_store import Draft
from shopwolf.adapters.engine.drafting import NoDraftError
from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.inputs.messages import decode, parse_json
from shopwolf.adapters.journal.encoding import unpack
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.api import RequestQueue, json_response, read_body
from shopwolf.config.errors import InputError
from shopwolf.config.limits import MESSAGE_BYTES
from shopwolf.daemon.drafts import StaleDraftError
from shopwolf.daemon.messages.receipts import RefusalError

_GONE = "there is no such draft: it was committed or discarded, or it has expired"


class DraftRoutes:
    def __init__(self, engine: Engine, access: Access) -> None:
        self._engine = engine
        self._access = access
        # Quotes that need no search queue apart.
        self._quotes = {True: RequestQueue("quotes"), False: RequestQueue("quotes")}
        self._drafts = RequestQueue("drafts")
        self._commits = RequestQueue("commits")
        self.routes = [
            Route("/api/quote", self.quote, methods=["POST"]),
            Route("/api/drafts", self.make, methods=["POST"]),
            Route("/api/drafts", self.listed),
            Route("/api/drafts/{id}", self.show),
            Route("/api/drafts/{id}", self.discard, methods=["DELETE"]),
            Route("/api/drafts/{id}/commit", self.commit, methods=["POST"]),
        ]

    async def quote(self, request: Request) -> Response:
        body, earliest = await read_body(request), request.query_params.get("earliest") != "false"
        return await self._quotes[earliest].run(partial(self._quote, body, earliest))

    async def make(self, request: Request) -> Response:
        self._access.check_writer(request.headers)
        return await self._drafts.run(partial(self._make, await read_body(request)))

    def listed(self, _: Request) -> Response:
        return json_response(self._engine.drafts.listed())

    def show(self, request: Request) -> Response:
        if (draft := self._engine.drafts.get(request.path_params["id"])) is None:
            raise HTTPException(404, _GONE)
        return json_response(_document(draft))

    def discard(self, request: Request) -> Response:
        self._access.check_writer(request.headers)
        if not self._engine.drafts.discard(request.path_params["id"]):
            raise HTTPException(404, _GONE)
        return Response(status_code=204)

    async def commit(self, request: Request) -> Response:
        self._access.check_writer(request.headers)
        return await self._commits.run(partial(self._commit, request.path_params["id"]))

    def _quote(self, body: bytes, earliest: bool) -> Response:
        try:
            return json_response(self._engine.quote(parse_json(body), earliest=earliest))
        except (InputError, RefusalError) as error:
            raise HTTPException(413 if len(body) > MESSAGE_BYTES else 422, str(error)) from error

    def _make(self, body: bytes) -> Response:
        if len(body) <= MESSAGE_BYTES and not body.strip():
            raise HTTPException(400, "the body is empty; send events, or [] for a fresh plan")
        engine = self._engine
        try:
            draft = engine.draft(decode(body, None, engine.shop_file, engine.now()))
        except NoDraftError as error:
            status = 413 if len(body) > MESSAGE_BYTES else 422
            return json_response({"error": str(error), "receipts": error.receipts}, status)
        location = {"Location": f"drafts/{draft.summary['id']}"}
        return json_response(_document(draft), 201, location)

    def _commit(self, draft_id: str) -> Response:
        try:
            committed = self._engine.commit(draft_id)
        except StaleDraftError as error:
            raise HTTPException(409, f"the draft is out of date: {error}") from error
        if committed is None:
            raise HTTPException(404, _GONE)
        return json_response(committed._asdict())


def _document(draft: Draft) -> dict[str, Any]:
    return {**draft.summary, "plan": unpack(draft.plan)}
