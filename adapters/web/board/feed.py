"""What the live pages poll. It is the board's own, and no part of the public interface."""

from collections.abc import Callable
from secrets import token_hex
from threading import Lock
from typing import Any, NamedTuple

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.adapters.plans.timeline import plan_span
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.api import json_response
from shopwolf.adapters.web.board.machine_jobs import machine_jobs
from shopwolf.adapters.web.board.shop_layout import MARGIN, shop_hours, shop_layout
from shopwolf.daemon.explain.views import plan_document
from shopwolf.daemon.state.state import State

SHOWN_DECISIONS = 50
# Between polls the page runs the clock itself, but not past what it will show this much later:
# the demo's clock waits at each scene.
COAST_SECONDS = 2


class _Part(NamedTuple):
    """A part of the answer, built once for all pages. No restart repeats its random version."""

    source: object = None
    built_at: int = 0
    version: str = ""
    value: object = None


class Feed:
    """Answers with the clock, and with each larger part only if the page's version of it is old."""

    def __init__(self, engine: Engine, access: Access, ready: Callable[[], bool]) -> None:
        self._engine = engine
        self._access = access
        self._ready = ready
        self._lock = Lock()
        self._shop = self._content = _Part()

    def board(self, request: Request) -> Response:
        shop, content = self._parts()
        have = request.query_params.getlist("have")
        return json_response(
            {
                **self._pulse(request),
                "news": self._engine.news,
                "versions": [shop.version, content.version],
                "shop": None if shop.version in have else shop.value,
                "content": None if content.version in have else content.value,
            }
        )

    def machine(self, request: Request) -> Response:
        """A tablet gets its own jobs, never the whole plan."""
        jobs = machine_jobs(
            self._engine.snapshot(), self.machine_named(request), self._engine.now()
        )
        return json_response({**self._pulse(request), **jobs})

    def machine_named(self, request: Request) -> str:
        name: str = request.path_params["name"]
        if name not in self._engine.snapshot().shop.stage_of:
            raise HTTPException(404, f"the shop file has no machine {name!r}")
        return name

    def _pulse(self, request: Request) -> dict[str, Any]:
        return {
            "now": self._engine.now(),
            "speed": self._engine.clock.speed,
            "soon": self._engine.clock.ahead(COAST_SECONDS),
            "ready": self._ready(),
            "writing": self._access.writing(request.headers),
        }

    def _parts(self) -> tuple[_Part, _Part]:
        with self._lock:
            snapshot, now = self._engine.snapshot(), self._engine.now()
            if snapshot.shop is not self._shop.source:
                self._shop = _Part(snapshot.shop, now, token_hex(8), shop_layout(snapshot.shop))
            aged = abs(now - self._content.built_at) > MARGIN / 2
            if snapshot is not self._content.source or aged:
                self._content = _Part(snapshot, now, token_hex(8), _content(snapshot, now))
            return self._shop, self._content


def _content(snapshot: Snapshot, now: int) -> dict[str, Any]:
    plan = snapshot.plan or plan_document(snapshot.state)
    start, end = plan_span(plan) if plan["operations"] else (now, now)
    return {
        **shop_hours(snapshot.shop, min(start, now), max(end, now)),
        "plan": plan,
        "previous": snapshot.previous_plan,
        "decisions": snapshot.decisions[-SHOWN_DECISIONS:],
        "front": snapshot.front,
        **_reported(snapshot.state),
    }


def _reported(state: State) -> dict[str, Any]:
    """What the clock does not tell: work that is not over at its end, and work that has begun."""
    return {
        "lingering": [op.key for op in state.operations if not state.is_done(op, op.end)],
        "begun": [op.key for op in state.started],
    }
