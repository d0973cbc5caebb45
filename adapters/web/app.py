"""Every route, and the guard that stands before them all."""

from collections.abc import Callable
from functools import partial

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
from shopwolf.adapters.web.access import Access, check_origin
from shopwolf.adapters.web.api import Api, json_response
from shopwolf.adapters.web.assets import assets
from shopwolf.adapters.web.feed import Feed

PROMETHEUS_TEXT = "text/plain; version=0.0.4"
RESPONSE_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def build_app(
    access: Access, engine: Engine, metrics: Callable[[], bytes], ready: Callable[[], bool]
) -> Starlette:
    """The application. Plain functions run in a thread pool, so none holds up another request."""
    api = Api(engine, access)
    routes = [
        Route("/", _asset),
        Route("/static/{name}", _asset),
        Route("/board/state", Feed(engine, access, ready).respond),
        Route("/healthz", partial(_probe, lambda: engine.failure is None, "healthy")),
        Route("/readyz", partial(_probe, ready, "ready")),
        Route("/metrics", lambda _: Response(metrics(), media_type=PROMETHEUS_TEXT)),
        Route("/api/plan", api.plan),
        Route("/api/plan.{format}", api.download),
        Route("/api/decisions", api.decisions),
        Route("/api/events", api.events, methods=["POST"]),
        Route("/api/quote", api.quote, methods=["POST"]),
    ]
    middleware = [Middleware(_Guard, access), Middleware(GZipMiddleware, compresslevel=1)]
    return Starlette(
        routes=routes, middleware=middleware, exception_handlers={HTTPException: _refuse}
    )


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


async def _asset(request: Request) -> Response:
    asset = assets().get(request.path_params.get("name", "index.html"))
    if asset is None:
        raise HTTPException(404)
    return Response(asset.text, media_type=asset.media_type)


async def _probe(passes: Callable[[], bool], quality: str, _: Request) -> Response:
    """On the event loop, so that a probe is answered even while the thread pool is full."""
    if passes():
        return PlainTextResponse(f"{quality}\n")
    return PlainTextResponse(f"not {quality}\n", 503)
