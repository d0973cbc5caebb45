"""The figures of a comparison: for each variant, the mean and the range over its seeds."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any, NamedTuple, get_args

from shopwolf.adapters.compare.runs import Outcome, Variant
from shopwolf.daemon.messages.documents import Mode

MODES: tuple[Mode, ...] = get_args(Mode)
TARDINESS_MARGIN = 0.1
TARDINESS_MARGIN_HOURS = 3


class Measure(NamedTuple):
    """`of` reads it from an outcome, of a replay or of a run on the simulated floor."""

    title: str
    meaning: str
    style: str
    of: Callable[[Any], float | None]

    def text(self, value: float | None) -> str:
        return "-" if value is None else self.style.format(value)


ON_TIME = Measure(
    "On time",
    "Share of orders with a due date that met it. More is better.",
    "{:.1%}",
    lambda outcome: outcome.summary["on_time_share"],
)
TARDINESS = Measure(
    "Tardiness",
    "Hours late, times priority, summed over the orders.",
    "{:,.1f} h",
    lambda outcome: outcome.summary["tardiness_hours"],
)
SHIFTED = Measure(
    "Work moved",
    "Hours by which planned starts shifted, summed over all decisions.",
    "{:,.0f} h",
    lambda outcome: outcome.summary["moved"]["shift_hours"],
)
MACHINE_CHANGES = Measure(
    "Machine changes",
    "How often a planned operation went to another machine.",
    "{:,.0f}",
    lambda outcome: outcome.summary["moved"]["machine_changes"],
)
SEARCH_TIME = Measure(
    "Search time",
    "Real time spent deciding. The only figure that depends on the host.",
    "{:,.1f} s",
    lambda outcome: outcome.search_seconds,
)
MEASURES = (ON_TIME, TARDINESS, SHIFTED, MACHINE_CHANGES, SEARCH_TIME)


class Bar(NamedTuple):
    """One figure of one contender, for each seed. `kind` gives it its colour."""

    label: str
    kind: str
    values: list[float]

    @property
    def mean(self) -> float | None:
        return fmean(self.values) if self.values else None


class Row(NamedTuple):
    variant: Variant
    outcomes: Sequence[Outcome]

    def values(self, measure: Measure) -> list[float]:
        return [value for value in map(measure.of, self.outcomes) if value is not None]

    def mean(self, measure: Measure) -> float | None:
        return self.bar(measure).mean

    def bar(self, measure: Measure) -> Bar:
        return Bar(str(self.variant), self.variant.policy, self.values(measure))

    def decisions(self, mode: Mode) -> float:
        return fmean(outcome.summary["decisions"].get(mode, 0) for outcome in self.outcomes)

    def cells(self) -> list[str]:
        """The texts under `HEADINGS`."""
        figures = (measure.text(self.mean(measure)) for measure in MEASURES)
        return [str(self.variant), *figures, *(f"{round(self.decisions(m), 1):g}" for m in MODES)]


HEADINGS = ("Policy", *(measure.title for measure in MEASURES), *MODES)


def rows_of(outcomes: Sequence[Outcome]) -> list[Row]:
    by_variant: dict[Variant, list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        by_variant[outcome.run.variant].append(outcome)
    return [Row(*item) for item in by_variant.items()]


def tolerated(least_tardiness: float) -> float:
    """The most tardiness that counts as no worse than the least."""
    return least_tardiness + max(least_tardiness * TARDINESS_MARGIN, TARDINESS_MARGIN_HOURS)


def calmest(rows: Sequence[Row]) -> Row:
    """Of the variants that are about as punctual as the best, the one that moves least."""
    limit = tolerated(min(row.mean(TARDINESS) or 0 for row in rows))
    punctual = (row for row in rows if (row.mean(TARDINESS) or 0) <= limit)
    return min(punctual, key=lambda row: (row.mean(SHIFTED), row.mean(MACHINE_CHANGES)))


def verdict(rows: Sequence[Row]) -> str:
    best = calmest(rows)
    alike = [
        str(row.variant)
        for row in rows
        if row is not best and all(row.mean(m) == best.mean(m) for m in (TARDINESS, SHIFTED))
    ]
    return (
        f"Of the settings within {TARDINESS_MARGIN:.0%} or {TARDINESS_MARGIN_HOURS} h of the least "
        f"tardiness, none moves less work than {best.variant}."
    ) + (f" This log does not tell it apart from {', '.join(alike)}." if alike else "")


def table(rows: Sequence[Row]) -> str:
    return markdown([list(HEADINGS), *(row.cells() for row in rows)])


def markdown(lines: list[list[str]]) -> str:
    """A table that also lines up as plain text, and that no terminal's width cuts short."""
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
    padded = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in lines)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in padded)
