"""What a comparison on the simulated floor shows, as text and as a page."""

from collections import defaultdict
from collections.abc import Sequence

from shopwolf.adapters.compare import charts, figures, report
from shopwolf.adapters.compare.figures import Bar, Measure
from shopwolf.adapters.compare.floor_runs import FloorOutcome

TARDINESS = figures.TARDINESS._replace(of=lambda outcome: outcome.result.tardiness_hours)
LATE = Measure(
    "Orders late",
    "Orders that missed their due date.",
    "{:,.1f}",
    lambda outcome: outcome.result.late,
)
NEXT_JOB = Measure(
    "Next job changed",
    "How often a machine's next job changed within 2 h of its start. A rule names none ahead.",
    "{:,.1f}",
    lambda outcome: outcome.result.next_job_changes,
)
SAFE = Measure(
    "Safe finish held",
    "Share of orders that were done by the first safe finish given for them. The aim is 90 %.",
    "{:.0%}",
    lambda outcome: outcome.held and outcome.held.safe,
)
MEASURES = (TARDINESS, LATE, NEXT_JOB, SAFE)
HEADINGS = ["The floor follows", *(measure.title for measure in MEASURES)]


class Comparison:
    def __init__(self, outcomes: Sequence[FloorOutcome]) -> None:
        self._outcomes = outcomes
        self._by_label: dict[str, list[FloorOutcome]] = defaultdict(list)
        for outcome in outcomes:
            self._by_label[outcome.trial.label].append(outcome)

    def bars(self, measure: Measure) -> list[Bar]:
        return [
            Bar(label, _kind(some[0]), [v for v in map(measure.of, some) if v is not None])
            for label, some in self._by_label.items()
        ]

    def text(self) -> str:
        return f"{figures.markdown([HEADINGS, *self._cells()])}\n\n{self._verdict()}"

    def page(self, shop: str, log: str) -> str:
        tardiness, first = self.bars(TARDINESS), self._outcomes[0]
        best = min(tardiness, key=_mean)
        seeds = dict.fromkeys(str(outcome.trial.run.seed) for outcome in self._outcomes)
        rule = next(outcome.trial.atcs for outcome in self._outcomes if outcome.trial.atcs)
        scope = (
            f"{log}: {first.result.with_due_date:,} orders with a due date, on a simulated floor "
            f"with noise {first.trial.sigma:g}. Seeds: {', '.join(seeds)}. ATCS was tuned on these "
            f"orders, to k1 = {rule.k1:g}, k2 = {rule.k2:g} and a lead of {rule.lead:g}."
        )
        advice = f"<div><h2>Least tardy: {best.label}</h2><p>{self._verdict()}</p></div>"
        cards = [report.card(m.title, m.meaning, charts.bars(self.bars(m), m)) for m in MEASURES]
        table = report.table(HEADINGS, self._cells(), tardiness.index(best))
        cards.append(report.card("All figures", "The least tardy is in bold.", table, "wide"))
        return report.page(f"Plan against rules: {shop}", scope, advice, cards, "floor")

    def _cells(self) -> list[list[str]]:
        columns = [[measure.text(bar.mean) for bar in self.bars(measure)] for measure in MEASURES]
        return [list(row) for row in zip(self._by_label, *columns, strict=True)]

    def _verdict(self) -> str:
        bars = self.bars(TARDINESS)
        rule = min((bar for bar in bars if bar.kind == "rule"), key=_mean)
        plan = min((bar for bar in bars if bar.kind != "rule"), key=_mean)
        share = f", which is {_mean(plan) / _mean(rule):.0%} of that" if _mean(rule) else ""
        return (
            f"With no plan, the {rule.label.replace('Due', 'due')} comes to "
            f"{TARDINESS.text(rule.mean)} of tardiness. Shopwolf ({plan.label}) comes to "
            f"{TARDINESS.text(plan.mean)}{share}."
        )


def _kind(outcome: FloorOutcome) -> str:
    return "rule" if outcome.trial.keeps_times is None else outcome.trial.run.variant.policy


def _mean(bar: Bar) -> float:
    return bar.mean or 0.0
