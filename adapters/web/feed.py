"""What the live board polls. It is the board's own, and no part of the public interface."""

from collections.abc import Callable
from secrets import token_hex
from threading import Lock
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from shopwolf.adapters.engine.engine import Engine
from shopwolf.adapters.engine.snapshot import Snapshot
from shopwolf.adapters.plans.timeline import plan_span
from shopwolf.adapters.web.access import Access
from shopwolf.adapters.web.api import json_response
from shopwolf.adapters.web.shop_layout import MARGIN, shop_layout
from shopwolf.daemon.explain.views import plan_document
from shopwolf.daemon.state.state import State

SHOWN_DECISIONS = 50
# Between polls the page runs the clock itself, but not past what it will show this much later:
# the demo's clock waits at each scene.
COAST_SECONDS = 2


class Feed:
    """Answers with the clock, and with the content only when the page's version of it is old."""

    def __init__(self, engine: Engine, access: Access, ready: Callable[[], bool]) -> None:
        self._engine = engine
        self._access = access
        self._ready = ready
        self._lock = Lock()
        self._snapshot: Snapshot | None = None
        self._built_at = 0
        self._latest: tuple[str, dict[str, Any]] = "", {}

    def respond(self, request: Request) -> Response:
        version, content = self._content()
        return json_response(
            {
                "now": self._engine.now(),
                "speed": self._engine.clock.speed,
                "soon": self._engine.clock.ahead(COAST_SECONDS),
                "ready": self._ready(),
                "writing": self._access.writing(request.headers),
                "version": version,
                "content": None if request.query_params.get("have") == version else content,
            }
        )

    def _content(self) -> tuple[str, dict[str, Any]]:
        """Built once for all pages. The version is random, so no restart can repeat one."""
        with self._lock:
            snapshot, now = self._engine.snapshot(), self._engine.now()
            if snapshot is not self._snapshot or abs(now - self._built_at) > MARGIN / 2:
                self._latest = token_hex(8), _describe(snapshot, now)
                self._snapshot, self._built_at = snapshot, now
            return self._latest


def _describe(snapshot: Snapshot, now: int) -> dict[str, Any]:
    plan = snapshot.plan or plan_document(snapshot.state)
    start, end = plan_span(plan) if plan["operations"] else (now, now)
    return {
        **shop_layout(snapshot.shop, min(start, now), max(end, now)),
        "plan": plan,
        "previous": snapshot.previous_plan,
        "decisions": snapshot.decisions[-SHOWN_DECISIONS:],
        "front": snapshot.front,
        "lingering": _lingering(snapshot.state),
    }


def _lingering(state: State) -> list[dict[str, Any]]:
    """Work that is not done when its end has passed: it awaits a report, or its machine."""
    return [
        {"order": op.order, "batch": op.batch, "stage": op.stage}
        for op in state.operations
        if not state.is_done(op, op.end)
    ]
