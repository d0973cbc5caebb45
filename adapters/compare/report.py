"""A comparison as one HTML file that loads nothing and runs no script."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files

from shopwolf.adapters.compare import charts
from shopwolf.adapters.compare.figures import (
    HEADINGS,
    MACHINE_CHANGES,
    MEASURES,
    MODES,
    ON_TIME,
    SEARCH_TIME,
    SHIFTED,
    TARDINESS,
    Measure,
    Row,
    calmest,
    verdict,
)

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
</head>
<body>
<header><h1>{title}</h1><p>{scope}</p></header>
<main class="{kind}">
<section class="wide verdict">{advice}</section>
{cards}
</main>
<footer>A number after a policy is its threshold for S. Figures are means over the seeds, and a
whisker runs from the lowest seed to the highest. Where whiskers overlap, chance may be all that
separates two settings.</footer>
</body>
</html>
"""


def render(rows: Sequence[Row], log_name: str) -> str:
    summary = rows[0].outcomes[0].summary
    events, seeds = summary["events"], [str(outcome.run.seed) for outcome in rows[0].outcomes]
    scope = (
        f"{log_name}: {events['accepted']:,} events accepted and {events['rejected']:,} rejected, "
        f"{summary['orders']['finished']:,} orders finished, from {str(summary['start'])[:10]}. "
        f"Seeds: {', '.join(seeds)}."
    )
    trade_off = f'<div class="scroll">{charts.trade_off(rows)}</div>'
    cards = [
        card("Punctuality against calm", "Lower left is better.", trade_off, "wide"),
        *(_bars(rows, measure) for measure in (ON_TIME, TARDINESS, SHIFTED, MACHINE_CHANGES)),
        card("Decisions by mode", "What was done about each disturbance.", charts.modes(rows)),
        _bars(rows, SEARCH_TIME),
        card("All figures", "The ringed setting is in bold.", _table(rows), "wide"),
    ]
    return page(f"Policies compared: {summary['shop']}", scope, _advice(rows), cards, "policies")


def page(title: str, scope: str, advice: str, cards: Sequence[str], kind: str) -> str:
    """`advice` and `cards` are markup, and the rest is text."""
    return _PAGE.format(
        title=escape(title),
        kind=kind,
        style=files("shopwolf.adapters.compare").joinpath("report.css").read_text("utf-8"),
        scope=escape(scope),
        advice=advice,
        cards="\n".join(cards),
    )


def _advice(rows: Sequence[Row]) -> str:
    best = calmest(rows)
    figures = "".join(
        f"<div><dt>{measure.title}</dt><dd>{measure.text(best.mean(measure))}</dd></div>"
        for measure in (ON_TIME, TARDINESS, SHIFTED)
    )
    policy, threshold = best.variant
    setting = f'[policy]\nname = "{policy}"'
    if threshold is not None:
        setting += f"\nthreshold = {threshold}"
    return (
        f"<div><h2>Calmest among the punctual: {best.variant}</h2><p>{verdict(rows)}</p>"
        f"<dl>{figures}</dl></div><pre>{setting}</pre>"
    )


def _bars(rows: Sequence[Row], measure: Measure) -> str:
    return card(
        measure.title, measure.meaning, charts.bars([row.bar(measure) for row in rows], measure)
    )


def card(title: str, meaning: str, body: str, width: str = "half") -> str:
    return f'<section class="{width}"><h2>{title}</h2><p>{meaning}</p>{body}</section>'


def _table(rows: Sequence[Row]) -> str:
    groups = (
        f'<tr><td colspan="{1 + len(MEASURES)}"></td>'
        f'<th class="group" colspan="{len(MODES)}">Decisions</th></tr>'
    )
    return table(HEADINGS, [row.cells() for row in rows], rows.index(calmest(rows)), groups)


def table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], chosen: int, above: str = ""
) -> str:
    lines = []
    for number, (name, *cells) in enumerate(rows):
        kind = ' class="chosen"' if number == chosen else ""
        figures = "".join(f"<td>{cell}</td>" for cell in cells)
        lines.append(f'<tr{kind}><th scope="row">{name}</th>{figures}</tr>')
    head = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    return (
        f'<div class="scroll"><table><thead>{above}<tr>{head}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table></div>"
    )
