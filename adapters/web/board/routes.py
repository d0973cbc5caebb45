"""The board's own routes."""

from collections.abc import Callable

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.assets import assets
from shopwolf.adapters.web.feed import Feed


def board_routes(engine: Engine, access: Access, ready: Callable[[], bool]) -> list[Route]:
    return [
        Route("/", _asset),
        Route("/static/{name:path}", _asset),
        Route("/board/state", Feed(engine, access, ready).respond),
    ]


async def _asset(request: Request) -> Response:
    asset = assets().get(request.path_params.get("name", "index.html"))
    if asset is None:
        raise HTTPException(404)
    return Response(asset.text, media_type=asset.media_type)
