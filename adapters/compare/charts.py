"""The report's charts, as markup that needs no script."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil, floor, log10

from shopwolf.adapters.compare.figures import MODES, SHIFTED, TARDINESS, Bar, Measure, Row, calmest

_WIDTH, _HEIGHT = 1000, 340
_LEFT, _RIGHT, _TOP, _BOTTOM = 70, 970, 24, 290
_LETTER, _LINE = 7, 16

Point = tuple[float, float]


def bars(rows: Sequence[Bar], measure: Measure) -> str:
    """A bar for each mean, and a whisker from the lowest seed to the highest."""
    top = max((value for row in rows for value in row.values), default=0) or 1
    lines = []
    for row in rows:
        values, mean = row.values or [0], row.mean
        low, high = min(values), max(values)
        track = f'<i class="bar {row.kind}" style="width:{(mean or 0) / top:.2%}"></i>'
        if high > low:
            place = f"left:{low / top:.2%};width:{(high - low) / top:.2%}"
            span = f"{measure.text(low)} to {measure.text(high)}"
            track += f'<i class="range" style="{place}" title="{span}"></i>'
        lines.append(_line(row.label, track, measure.text(mean)))
    return "".join(lines)


def modes(rows: Sequence[Row]) -> str:
    """Decisions, stacked by mode in the order of the legend."""
    totals = [sum(map(row.decisions, MODES)) for row in rows]
    lines = []
    for row, total in zip(rows, totals, strict=True):
        track = "".join(
            f'<i class="part {mode}" style="width:{count / max(totals):.2%}" '
            f'title="{mode}: {round(count, 1):g}"></i>'
            for mode in MODES
            if (count := row.decisions(mode))
        )
        lines.append(_line(str(row.variant), track, f"{total:,.0f}"))
    keys = "".join(f'<span><i class="key {mode}"></i>{mode}</span>' for mode in MODES)
    return f'{"".join(lines)}<p class="legend">{keys}</p>'


def _line(label: str, track: str, value: str) -> str:
    return (
        f'<div class="line"><span>{label}</span>'
        f'<span class="track">{track}</span><b>{value}</b></div>'
    )


def trade_off(rows: Sequence[Row]) -> str:
    """Tardiness against work moved, a point for each variant."""
    values = [(row.mean(SHIFTED) or 0, row.mean(TARDINESS) or 0) for row in rows]
    across, up = (_ticks(max(axis)) for axis in zip(*values, strict=True))
    spots: dict[Point, list[Row]] = defaultdict(list)
    for row, (moved, tardy) in zip(rows, values, strict=True):
        spots[round(_x(moved / across[-1])), round(_y(tardy / up[-1]))].append(row)
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="Tardiness against work moved; the table has the figures">'
        f"{''.join(_axes(across, up))}{''.join(_points(spots, calmest(rows)))}</svg>"
    )


def _x(share: float) -> float:
    return _LEFT + share * (_RIGHT - _LEFT)


def _y(share: float) -> float:
    return _BOTTOM - share * (_BOTTOM - _TOP)


def _ticks(highest: float) -> list[float]:
    """Round values from zero to beyond `highest`."""
    top = max(highest, 1) * 1.05
    power = 10.0 ** floor(log10(top / 5))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= top / 5)
    return [round(step * count, 6) for count in range(ceil(top / step) + 1)]


def _axes(across: list[float], up: list[float]) -> Iterator[str]:
    for tick in across:
        x = _x(tick / across[-1])
        yield f'<path class="grid" d="M{x:.0f} {_TOP}V{_BOTTOM}"/>'
        yield _text(x, _BOTTOM + 20, f"{tick:,.10g}", "middle", "axis")
    for tick in up:
        y = _y(tick / up[-1])
        yield f'<path class="grid" d="M{_LEFT} {y:.0f}H{_RIGHT}"/>'
        yield _text(_LEFT - 10, y + 4, f"{tick:,.10g}", "end", "axis")
    yield _text(_x(0.5), _HEIGHT - 6, "Work moved, hours", "middle", "axis")
    yield _text(0, 11, "Tardiness, hours", "start", "axis")


def _points(spots: dict[Point, list[Row]], chosen: Row) -> Iterator[str]:
    """Variants on one spot share a label, which steps aside from the labels and points before."""
    taken = [(x - 6, x + 6, y) for x, y in spots]
    for (x, y), rows in sorted(spots.items()):
        label = ", ".join(str(row.variant) for row in rows)
        width = len(label) * _LETTER
        sides = [left for left in (x + 14, x - 14 - width) if _LEFT <= left <= _WIDTH - width]
        lines = sorted(range(int(y) % _LINE + _LINE, _BOTTOM + 1, _LINE), key=lambda v: abs(v - y))
        free = (
            (left, line)
            for line in lines
            for left in sides
            if all(left > b or left + width < a or abs(line - at) >= _LINE for a, b, at in taken)
        )
        left, line = next(free, (_LEFT, y))
        taken.append((left, left + width, line))
        anchor, near = ("start", left) if left + width > x else ("end", left + width)
        if line != y:
            yield f'<path class="leader" d="M{x} {y}L{near} {line}"/>'
        if chosen in rows:
            yield f'<circle class="ring" cx="{x}" cy="{y}" r="10"/>'
        yield f'<circle class="{rows[0].variant.policy}" cx="{x}" cy="{y}" r="6"/>'
        yield _text(near, line + 4, label, anchor, "label")


def _text(x: float, y: float, text: str, anchor: str, kind: str) -> str:
    return f'<text class="{kind}" x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{text}</text>'
