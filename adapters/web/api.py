"""What every route does alike: reading a body, answering in JSON, and waiting for a turn."""

import json
from asyncio import Semaphore
from collections.abc import Callable, Mapping

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from shopwolf.adapters.engine.search import Stopped
from shopwolf.config.errors import InputError
from shopwolf.config.limits import MESSAGE_BYTES

MOST_WAITING = 16

_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def json_response(
    value: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """In ASCII, since a rejected event's id may hold text that UTF-8 cannot encode."""
    body = json.dumps(value, separators=(",", ":")) + "\n"
    return Response(body, status, headers, "application/json")


def mistakes_response(error: InputError) -> Response:
    return json_response({"error": str(error), "problems": error.problems}, 422)


def table_format(request: Request, route: str) -> str:
    suffix: str = request.path_params["format"]
    if suffix not in _MEDIA_TYPES:
        raise HTTPException(404, f"it comes as /api/{route}, {route}.csv or {route}.xlsx")
    return suffix


def attachment(content: bytes, stem: str, suffix: str) -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{stem}.{suffix}"'}
    return Response(content, 200, disposition, _MEDIA_TYPES[suffix])


def flag(request: Request, name: str, *, default: bool) -> bool:
    given = request.query_params.get(name, str(default)).lower()
    if given not in ("true", "false", "1", "0"):
        raise HTTPException(422, f"{name}: {given[:50]!r} is neither true nor false")
    return given in ("true", "1")


async def read_body(
    request: Request, limit: int = MESSAGE_BYTES, *, expected: str | None = "JSON"
) -> bytes:
    """The body, cut off one byte past the limit: enough for its reader to refuse it."""
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limit:
                break
    except ClientDisconnect as error:
        raise HTTPException(400, "the body did not arrive whole") from error
    if expected and not body:
        raise HTTPException(400, f"the body is empty; it should be {expected}")
    return bytes(body[: limit + 1])


class RequestQueue:
    """Runs costly requests one at a time, which leaves the cores to the daemon's decisions."""

    def __init__(self, what: str, most_waiting: int | None = None) -> None:
        self._what = what
        self._most_waiting = most_waiting
        self._turn = Semaphore(1)
        self._waiting = 0

    async def run(self, work: Callable[[], Response]) -> Response:
        if self._waiting >= (self._most_waiting or MOST_WAITING):
            raise HTTPException(429, f"too many {self._what} are waiting", {"Retry-After": "1"})
        self._waiting += 1
        try:
            async with self._turn:
                return await run_in_threadpool(work)
        except Stopped:
            raise HTTPException(503, "the daemon is stopping; nothing was changed") from None
        finally:
            self._waiting -= 1
