"""Files from the plant: an order export to compare with the plan, and the shop file read anew."""

from collections.abc import Callable
from functools import partial

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.api import (
    RequestQueue,
    flag,
    json_response,
    mistakes_response,
    read_body,
)
from shopwolf.config.errors import InputError
from shopwolf.config.limits import NAME_LENGTH, UPLOAD_BYTES

Reload = Callable[[], None]

_MOST_UPLOADS = 4


class FileRoutes:
    """`reload` reads the shop file again, or raises `InputError`."""

    def __init__(self, engine: Engine, access: Access, reload: Reload | None) -> None:
        self._engine = engine
        self._access = access
        self._reload = reload
        self._uploads = RequestQueue("uploads", _MOST_UPLOADS)
        self._reloads = RequestQueue("reloads")
        self.routes = [
            Route("/api/uploads", self.upload, methods=["POST"]),
            Route("/api/reload", self.reload, methods=["POST"]),
        ]

    async def upload(self, request: Request) -> Response:
        self._access.check_writer(request.headers)
        content = await read_body(request, UPLOAD_BYTES, expected="a table of orders")
        if request.headers.get("content-type", "").lower().startswith("multipart/"):
            raise HTTPException(415, "send the file itself as the body, and not in a form")
        return await self._uploads.run(partial(self._compare, content, request))

    async def reload(self, request: Request) -> Response:
        self._access.check_writer(request.headers)
        if self._reload is None:
            raise HTTPException(409, "this daemon was not started from a shop file")
        if not self._engine.alive:
            raise HTTPException(503, "the daemon is not ready; try again", {"Retry-After": "1"})
        return await self._reloads.run(partial(self._read_again, self._reload))

    def _compare(self, content: bytes, request: Request) -> Response:
        from shopwolf.adapters.files.orders.sync import sync_table
        from shopwolf.adapters.files.tables.upload_size import excess

        if too_large := excess(content):
            raise HTTPException(413, too_large)
        engine, query = self._engine, request.query_params
        columns = [given.partition("=") for given in query.getlist("column")]
        if not all(all(parts) for parts in columns):
            raise HTTPException(422, "column: must be FIELD=HEADER, such as due=Wunschtermin")
        try:
            sync = sync_table(
                content,
                query.get("name", "upload")[-NAME_LENGTH:],
                engine.shop_file,
                engine.snapshot().plan,
                engine.now(),
                sheet=query.get("sheet") or None,
                columns={field: header for field, _, header in columns},
                cancel_missing=flag(request, "cancel_missing", default=False),
            )
        except InputError as error:
            return mistakes_response(error)
        answer = {"events": sync.events, "orders": sync.orders, "warnings": sync.warnings}
        return json_response(answer)

    def _read_again(self, reload: Reload) -> Response:
        try:
            reload()
        except InputError as error:
            return mistakes_response(error)
        return json_response({"revision": self._engine.snapshot().state.revision})
