"""The board's own routes: its two pages, their files, and what they poll."""

from collections.abc import Callable

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.board.assets import assets
from shopwolf.adapters.web.board.feed import Feed


def board_routes(engine: Engine, access: Access, ready: Callable[[], bool]) -> list[Route]:
    feed = Feed(engine, access, ready)

    def machine_page(request: Request) -> Response:
        feed.machine_named(request)
        return _asset("machine.html")

    return [
        Route("/", _file),
        Route("/machines/{name:path}", machine_page),
        Route("/static/{name:path}", _file),
        Route("/board/state", feed.board),
        Route("/board/machines/{name:path}", feed.machine),
    ]


async def _file(request: Request) -> Response:
    return _asset(request.path_params.get("name", "index.html"))


def _asset(path: str) -> Response:
    asset = assets().get(path)
    if asset is None:
        raise HTTPException(404)
    return Response(asset.text, media_type=asset.media_type)
