"""Every route, and the guard that stands before them all."""

from collections.abc import Callable
from functools import partial

import structlog
from starlette.applications import Starlette
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.journal.database import JournalError
from shopwolf.adapters.web.access import Access, check_origin
from shopwolf.adapters.web.api import json_response
from shopwolf.adapters.web.board.routes import board_routes
from shopwolf.adapters.web.routes.drafts import DraftRoutes
from shopwolf.adapters.web.routes.events import EventRoutes
from shopwolf.adapters.web.routes.files import FileRoutes, Reload
from shopwolf.adapters.web.routes.plans import PlanRoutes

log = structlog.get_logger()

PROMETHEUS_TEXT = "text/plain; version=0.0.4"
RESPONSE_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def build_app(
    access: Access,
    engine: Engine,
    metrics: Callable[[], bytes],
    ready: Callable[[], bool],
    reload: Reload | None = None,
) -> Starlette:
    """The application. Plain functions run in a thread pool, so none holds up another request."""
    routes = [
        *board_routes(engine, access, ready),
        Route("/healthz", partial(_probe, lambda: engine.failure is None, "healthy")),
        Route("/readyz", partial(_probe, ready, "ready")),
        Route("/metrics", lambda _: Response(metrics(), media_type=PROMETHEUS_TEXT)),
        *PlanRoutes(engine).routes,
        *EventRoutes(engine, access).routes,
        *DraftRoutes(engine, access).routes,
        *FileRoutes(engine, access, reload).routes,
    ]
    middleware = [Middleware(_Guard, access), Middleware(GZipMiddleware, compresslevel=1)]
    handlers = {HTTPException: _refuse, JournalError: _journal_failed}
    return Starlette(routes=routes, middleware=middleware, exception_handlers=handlers)


class _Guard:
    """Checks where each request comes from, and tells browsers what the answer may do."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app = app
        self._access = access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(RESPONSE_HEADERS)
            await send(message)

        request, app = Request(scope), self._app
        try:
            self._access.check_host(scope["path"], request.headers)
            if request.method not in ("GET", "HEAD"):
                check_origin(request.headers)
        except HTTPException as refusal:
            app = _refuse(request, refusal)
        await app(scope, receive, send_with_headers)


def _refuse(_: Request, refusal: Exception) -> Response:
    assert isinstance(refusal, HTTPException)
    return json_response({"error": refusal.detail}, refusal.status_code, refusal.headers)


def _journal_failed(request: Request, error: Exception) -> Response:
    log.error("a request failed in the journal", path=request.url.path, cause=str(error))
    return json_response({"error": "the journal cannot be written; send this again"}, 503)


async def _probe(passes: Callable[[], bool], quality: str, _: Request) -> Response:
    """On the event loop, so that a probe is answered even while the thread pool is full."""
    if passes():
        return PlainTextResponse(f"{quality}\n")
    return PlainTextResponse(f"not {quality}\n", 503)
