"""The board as one HTML file that steps through a replay's revisions."""

import json
import posixpath
import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from typing import Any

from shopwolf.adapters.plans.timeline import plan_span
from shopwolf.adapters.web.board.assets import assets
from shopwolf.adapters.web.board.shop_layout import shop_hours, shop_layout
from shopwolf.config.shop import Shop
from shopwolf.daemon.messages.documents import Decision, FrontPoint, PlanDocument

_LIVE_SCRIPT = '<script type="module" src="static/live.js"></script>'
_STYLESHEET = re.compile(r'<link rel="stylesheet" href="static/([\w./]+)">')
_IMPORT = re.compile(r'\b(from|import) ?"(\.\.?/[\w./-]+)"')


def render(
    shop: Shop,
    plans: Iterable[PlanDocument],
    decisions: Iterable[Decision],
    fronts: Mapping[int, list[FrontPoint]] | None = None,
) -> str:
    """The page. `fronts` holds the Pareto front of each complete plan, by its revision."""
    recording = {
        **_pack(shop, plans),
        "decisions": list(decisions),
        "fronts": [
            {"revision": revision, "points": points}
            for revision, points in sorted((fronts or {}).items())
        ],
    }
    page = assets()["index.html"].text
    page = _STYLESHEET.sub(lambda link: f"<style>{assets()[link[1]].text}</style>", page)
    page = page.replace("static/wolf.svg", _data_url("wolf.svg"))
    return page.replace(_LIVE_SCRIPT, _scripts(recording))


def _pack(shop: Shop, plans: Iterable[PlanDocument]) -> dict[str, Any]:
    """Store each distinct order and operation once: revisions share nearly all of them."""
    rows: dict[str, int] = {}

    def indices(listed: Iterable[object]) -> list[int]:
        return [rows.setdefault(json.dumps(row), len(rows)) for row in listed]

    packed = []
    instants: list[int] = []
    for plan in plans:
        instants += plan_span(plan)
        packed.append(
            {**plan, "orders": indices(plan["orders"]), "operations": indices(plan["operations"])}
        )
    return {
        "shop": shop_layout(shop),
        **shop_hours(shop, min(instants, default=0), max(instants, default=0)),
        "rows": [json.loads(row) for row in rows],
        "plans": packed,
    }


def _scripts(recording: dict[str, Any]) -> str:
    """The live board's own modules, which an import map serves from data URLs."""
    modules = {f"board/{name}": _data_url(name) for name in assets() if name.endswith(".js")}
    licences = "\n".join(asset.text for name, asset in assets().items() if "LICENSE" in name)
    return (
        f'<script type="text/plain" id="licences">{licences}</script>\n'
        f'<script type="application/json" id="recording">{_inert(recording)}</script>\n'
        f'<script type="importmap">{_inert({"imports": modules})}</script>\n'
        '<script type="module">import "board/replay.js";</script>'
    )


def _data_url(name: str) -> str:
    text, media_type = assets()[name]
    # A data URL has no folder for "./" to refer to.
    folder = posixpath.join("board", posixpath.dirname(name))
    text = _IMPORT.sub(lambda one: f'{one[1]} "{_within(folder, one[2])}"', text)
    return f"data:{media_type};base64,{b64encode(text.encode()).decode()}"


def _within(folder: str, path: str) -> str:
    return posixpath.normpath(posixpath.join(folder, path))


def _inert(value: object) -> str:
    """JSON that cannot end its script element, whatever an order is called."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
