"""Events in, as ours or through a field map, and the latest ones back out."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.inputs import addresses, binary_mode
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.api import flag, json_response, read_body
from shopwolf.adapters.web.tokens import map_token
from shopwolf.config.errors import InputError
from shopwolf.config.limits import MESSAGE_BYTES
from shopwolf.config.times import format_time

LISTED_EVENTS = 100
MOST_LISTED_EVENTS = 1_000


class EventRoutes:
    def __init__(self, engine: Engine, access: Access) -> None:
        self._engine = engine
        self._access = access
        self.routes = [
            Route("/api/events", self.post, methods=["POST"]),
            Route("/api/events", self.recent),
            Route("/api/webhooks/{name:path}", self.webhook, methods=["POST"]),
            Route("/api/trouble", self.trouble),
        ]

    async def post(self, request: Request) -> Response:
        self._access.check_writer(request.headers)
        return await self._receive(request, None)

    async def webhook(self, request: Request) -> Response:
        name, shop_file = request.path_params["name"], self._engine.shop_file
        address = addresses.webhook_address(name, shop_file)
        if (field_map := addresses.field_map_at(address, shop_file)) is None:
            raise HTTPException(404, f"no field map has the topic {f'orders/{name}'[:100]!r}")
        try:
            token = map_token(field_map)
        except InputError as error:
            raise HTTPException(503, "the field map's token_file cannot be read") from error
        self._access.check_webhook(request.headers, request.query_params.get("token"), token)
        return await self._receive(request, address)

    def recent(self, request: Request) -> Response:
        limit = request.query_params.get("limit", str(LISTED_EVENTS))
        if not (limit.isdecimal() and len(limit) < 9 and 0 < int(limit) <= MOST_LISTED_EVENTS):
            raise HTTPException(422, f"limit: must be a number from 1 to {MOST_LISTED_EVENTS}")
        order, reports = request.query_params.get("order"), flag(request, "reports", default=True)
        return json_response(self._engine.history.events(int(limit), order=order, reports=reports))

    def trouble(self, _: Request) -> Response:
        refusal, zone = self._engine.shop_refusal, self._engine.snapshot().shop.zone
        shop = refusal and {"time": format_time(refusal.time, zone), "problems": refusal.problems}
        return json_response({"shop_file": shop, "receipts": self._engine.history.troubles()})

    async def _receive(self, request: Request, address: str | None) -> Response:
        attributes = binary_mode.from_headers(request.headers.items())
        body = await read_body(request, expected=None if attributes else "JSON")
        receipts = await run_in_threadpool(self._engine.receive, body, address, attributes, True)
        if len(body) > MESSAGE_BYTES:
            return json_response(receipts, 413)
        refused = {receipt["status"] for receipt in receipts} == {"rejected"}
        return json_response(receipts, 422 if refused else 200)
