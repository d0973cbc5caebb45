"""A plan as an SVG Gantt chart, its bars labelled order-batch-operation."""

import re
from collections import Counter
from collections.abc import Iterator
from colorsys import hls_to_rgb
from datetime import datetime, timedelta
from html import escape
from statistics import median

from shopwolf.adapters.plans.timeline import closed_hours, instant, overtime_of, plan_span
from shopwolf.config.shop import Shop
from shopwolf.config.times import DAY, HOUR
from shopwolf.daemon.messages.documents import OperationDocument, PlanDocument

TOP = 96
LANE = 44
MARGIN = 24
LETTER = 6.2
NARROWEST, WIDEST = 1_000, 8_000
SMALLEST_LABEL = 6.5

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STYLE = """<style>
text{font:11px Inter,system-ui,sans-serif;fill:#1b2230}
.heading{font-size:17px;font-weight:600}.strong{font-weight:600}.quiet{fill:#5b6577}
.label{text-anchor:middle;dominant-baseline:central}.rule{stroke:#d9dde5}
.closed{fill:#dfe2e9;fill-opacity:.75}.operation{stroke:#fff}.late{fill:#c22f3a}
.changeover{fill:url(#changeover)}.breakdown{fill:url(#breakdown);stroke:#c22f3a}
</style><defs>
<pattern id="changeover" width="4" height="4" patternUnits="userSpaceOnUse"
 patternTransform="rotate(45)"><rect width="2" height="4" fill="#5b6577"/></pattern>
<pattern id="breakdown" width="8" height="8" patternUnits="userSpaceOnUse">
<rect width="8" height="8" fill="#fdeeef" opacity=".8"/>
<path d="M0 0l8 8M8 0l-8 8" stroke="#c22f3a" stroke-opacity=".45"/></pattern></defs>"""


class _Sheet:
    """Where instants and machines lie on the page: wide enough for a typical bar's label."""

    def __init__(self, plan: PlanDocument, shop: Shop) -> None:
        self.start, end = plan_span(plan)
        self.end = max(end, self.start + 1) if plan["operations"] else self.start + HOUR
        self.lanes = {name: TOP + index * LANE for index, name in enumerate(shop.stage_of)}
        self.names = MARGIN + 12 + LETTER * 1.1 * max(len(stage.name) for stage in shop.stages)
        self.left = self.names + 12 + LETTER * 1.1 * max(map(len, self.lanes))
        wanted = [
            LETTER * (len(op["order"]) + 5) / max(1, instant(op["end"]) - instant(op["start"]))
            for op in plan["operations"]
        ]
        width = min(max(median(wanted or [0]) * (self.end - self.start), NARROWEST), WIDEST)
        self.scale = width / (self.end - self.start)
        self.right = self.left + width
        self.bottom = TOP + LANE * len(self.lanes)

    def x(self, moment: int) -> float:
        return self.left + (min(max(moment, self.start), self.end) - self.start) * self.scale

    def box(self, kind: str, machine: str, start: int, end: int, inset: int = 0) -> str:
        """The attributes of a rectangle in a machine's lane."""
        return (
            f'class="{kind}" x="{self.x(start):.1f}" y="{self.lanes[machine] + inset}" '
            f'width="{self.x(end) - self.x(start):.1f}" height="{LANE - 2 * inset}"'
        )


def render_svg(plan: PlanDocument, shop: Shop) -> str:
    """The chart as one self-contained SVG document."""
    sheet = _Sheet(plan, shop)
    width, height = round(sheet.right + MARGIN), sheet.bottom + 2 * MARGIN
    bars = list(_bars(plan, sheet))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}"><title>{_safe(shop.name)}</title>{_STYLE}',
        '<rect width="100%" height="100%" fill="#fff"/>',
        *_heading(plan, shop),
        *_axis(shop, sheet),
        *_lanes(shop, sheet),
        *(bar for bar, _ in bars),
        *_lateness(plan, sheet),
        *_pauses(plan, shop, sheet),
        *(label for _, label in bars),
        *_legend(sheet),
        "</svg>\n",
    ]
    return "\n".join(filter(None, parts))


def _safe(text: str) -> str:
    return escape(_NOT_IN_XML.sub("\ufffd", text))


def _text(kind: str, x: float, y: float, text: str) -> str:
    return f'<text class="{kind}" x="{x:.1f}" y="{y:.1f}">{_safe(text)}</text>'


def _heading(plan: PlanDocument, shop: Shop) -> Iterator[str]:
    objectives = plan["objectives"]
    yield _text("heading", MARGIN, 32, shop.name)
    facts = (
        f"{len(plan['orders'])} orders · makespan {objectives['makespan_hours']:.1f} h · "
        f"tardiness {objectives['tardiness_hours']:.1f} h · times in {shop.timezone}"
    )
    yield _text("quiet", MARGIN, 50, facts)


def _axis(shop: Shop, sheet: _Sheet) -> Iterator[str]:
    """Ticks on round wall-clock times, which stay round when the clocks change."""
    least = 100 / sheet.scale
    steps = (60, 300, 900, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR)
    step = next((step for step in steps if step >= least), (least // DAY + 1) * DAY)
    tick = datetime.fromtimestamp(sheet.start, shop.zone).replace(hour=0, minute=0, second=0)
    day = None
    while (moment := int(tick.timestamp())) <= sheet.end - least / 2:
        if moment >= sheet.start:
            x = sheet.x(moment)
            yield f'<path class="rule" d="M{x:.1f} {TOP - 16}V{sheet.bottom}" opacity=".6"/>'
            yield _text("quiet", x + 4, TOP - 6, f"{tick:%H:%M}")
            if tick.date() != day:
                yield _text("strong", x + 4, TOP - 21, f"{tick:%a %Y-%m-%d}")
            day = tick.date()
        tick += timedelta(seconds=step)


def _lanes(shop: Shop, sheet: _Sheet) -> Iterator[str]:
    tops = [sheet.lanes[stage.machines[0]] for stage in shop.stages]
    for y in (*tops, sheet.bottom):
        yield f'<path class="rule" d="M{MARGIN} {y}H{sheet.right:.1f}"/>'
    for stage, y in zip(shop.stages, tops, strict=True):
        yield _text("quiet", MARGIN, y + LANE / 2 + 4, stage.name)
    for machine, y in sheet.lanes.items():
        yield _text("strong", sheet.names, y + LANE / 2 + 4, machine)


def _bars(plan: PlanDocument, sheet: _Sheet) -> Iterator[tuple[str, str]]:
    """Each operation's shapes and its label. Operations count from 1 along their batch's route."""
    colours = {order["order"]: _colour(index) for index, order in enumerate(plan["orders"])}
    visits: Counter[tuple[str, int]] = Counter()
    for op in sorted(plan["operations"], key=lambda op: instant(op["start"])):
        visits[op["order"], op["batch"]] += 1
        label = f"{op['order']}-{op['batch']}-{visits[op['order'], op['batch']]}"
        machine, start, end = op["machine"], instant(op["start"]), instant(op["end"])
        where = f"at {op['step']} on {machine}" if "step" in op else f"on {machine}"
        hint = f"{label}: {op['quantity']} pieces {where}, {op['start']} to {op['end']}"
        bar = (
            f'<rect {sheet.box("operation", machine, start, end, 4)} rx="3" '
            f'fill="{colours[op["order"]]}"><title>{_safe(hint)}</title></rect>'
        )
        if op["changeover_start"]:
            box = sheet.box("changeover", machine, instant(op["changeover_start"]), start, 16)
            bar += f"<rect {box}/>"
        yield bar, _label(label, op, sheet)


def _label(label: str, op: OperationDocument, sheet: _Sheet) -> str:
    """Shrunk or turned to fit. A bar too small for either keeps its label in its tooltip."""
    left, right = sheet.x(instant(op["start"])), sheet.x(instant(op["end"]))
    length = LETTER * len(label) / 11
    flat = min(11, (right - left - 3) / length)
    turned = min(11, (LANE - 8) / length, right - left - 1)
    if max(flat, turned) < SMALLEST_LABEL:
        return ""
    x, y = (left + right) / 2, sheet.lanes[op["machine"]] + LANE / 2
    return (
        f'<text class="label" style="font-size:{max(flat, turned):.1f}px" transform="translate('
        f'{x:.1f} {y}) rotate({0 if flat >= turned else -90})">{_safe(label)}</text>'
    )


def _colour(index: int) -> str:
    """Hues a golden angle apart, so that no two orders share one and neighbours differ most."""
    channels = hls_to_rgb((0.6 + index * 0.381966) % 1, (0.78, 0.7, 0.85)[index % 3], 0.62)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _lateness(plan: PlanDocument, sheet: _Sheet) -> Iterator[str]:
    """A line under all work that is done after its order's due date."""
    due = {order["order"]: instant(order["due"]) for order in plan["orders"] if order["due"]}
    for op in plan["operations"]:
        end = instant(op["end"])
        if (start := max(instant(op["start"]), due.get(op["order"], end))) < end:
            box = sheet.box("late", op["machine"], start, end, LANE // 2 - 2)
            yield f'<rect {box} transform="translate(0 {LANE // 2 - 4})"/>'


def _pauses(plan: PlanDocument, shop: Shop, sheet: _Sheet) -> Iterator[str]:
    """Drawn over the bars, which shows where an operation waits."""
    closed = closed_hours(shop, sheet.start, sheet.end, overtime_of(plan))
    for (start, end), machines in closed.items():
        for machine in machines:
            yield f"<rect {sheet.box('closed', machine, start, end)}/>"
    for outage in plan.get("outages", []):
        start = instant(outage["start"])
        end = instant(outage["end"]) if outage["end"] else sheet.end
        if sheet.x(start) < sheet.x(end):
            yield f"<rect {sheet.box('breakdown', outage['machine'], start, end, 2)}/>"


def _legend(sheet: _Sheet) -> Iterator[str]:
    y = sheet.bottom + 18
    for index, kind in enumerate(("closed", "changeover", "breakdown", "late")):
        x = sheet.left + 110 * index
        height = 4 if kind == "late" else 12
        yield f'<path class="{kind}" d="M{x:.1f} {y + 12}h20v-{height}h-20z"/>'
        yield _text("quiet", x + 26, y + 10, "set-up" if kind == "changeover" else kind)
    yield _text("quiet", sheet.left + 440, y + 10, "Labels read order-batch-operation.")
