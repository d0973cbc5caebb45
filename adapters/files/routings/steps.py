"""A product's rows as the steps of its route. Rows of one step offer other machines for it."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from shopwolf.adapters.files.routings.rows import Line
from shopwolf.adapters.files.tables.table import Table, rows_named

_NUMBERED = re.compile(r"(\D*)(\d+(?:\.\d+)?)(\D*)")
_OPERATION_CODE = re.compile(r"op?[-_ ]?(\d+)", re.IGNORECASE)


@dataclass
class TableStep:
    """`times` are a piece's, by machine, or by the stage's name for all of its machines."""

    stage: str
    first: Line
    name: str | None = None
    times: dict[str, Decimal] = field(default_factory=dict)
    durations: dict[str, Decimal] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, Line] = field(default_factory=dict)


class StepReader:
    """Notes what it had to assume, so that each kind of assumption is told once for all rows."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._assumed: defaultdict[str, list[int]] = defaultdict(list)

    def steps(self, lines: list[Line]) -> list[TableStep]:
        """In the order of their numbers, or else of their rows."""
        steps: list[TableStep] = []
        latest: dict[object, TableStep] = {}
        for line in (line for line in lines if line.stage):
            key = line.step, line.stage, (line.operation or "").casefold() if not line.step else ""
            step = latest.get(key)
            if step is None or self._is_another(step, line, step is steps[-1]):
                step = latest[key] = TableStep(line.stage or "", line)
                steps.append(step)
            self._add(step, line)
        numbers = [_NUMBERED.fullmatch(step.first.step or "") for step in steps]
        if all(numbers) and len({number[1].lower() for number in numbers if number}) == 1:
            steps.sort(key=_number)
        elif not any(step.first.step for step in steps):
            coded = [_OPERATION_CODE.fullmatch(step.first.operation or "") for step in steps]
            if all(coded) and (codes := [int(one[1]) for one in coded if one]) != sorted(codes):
                self.assume(steps[0].first, "the route goes by its rows, not by these codes")
        self._check_numbers(steps)
        return _named(self._with_work(steps))

    def assume(self, line: Line, what: str) -> None:
        self._assumed[what].append(line.row.number)

    def tell(self) -> None:
        for what, numbers in self._assumed.items():
            self._table.warn(f"{rows_named(sorted(set(numbers)))}: {what}")

    def _is_another(self, step: TableStep, line: Line, is_last: bool) -> bool:
        """Without numbers, a machine that comes up again after other work is visited again."""
        if line.step:
            return (line.operation or "").casefold() != (
                step.first.operation or ""
            ).casefold() and (bool(step.lines.keys() & set(line.machines or [step.stage])))
        again = not is_last and bool(step.lines.keys() & set(line.machines or [step.stage]))
        if again:
            self.assume(line, "read as a second visit to the stage; a step column would make sure")
        return again

    def _add(self, step: TableStep, line: Line) -> None:
        table = self._table
        for place in line.machines or [step.stage]:
            earlier = step.lines.setdefault(place, line)
            if earlier.time != line.time:
                cause = f"row {earlier.row.number} gives another time for this"
                table.refuse(line.row, line.column, f"{cause}; if it is a later step, number it")
            elif earlier.row is not line.row:
                self.assume(line, "skipped, as an earlier row has the same step and machine")
            if line.column is not None or any(line.durations.values()):
                step.times[place] = line.time
        for key, seconds in line.durations.items():
            if seconds and step.durations.setdefault(key, seconds) != seconds:
                self.assume(line, f"the machines of one step differ in {key}; the longest holds")
                step.durations[key] = max(step.durations[key], seconds)
        for key, value in line.details.items():
            if step.details.setdefault(key, value) != value and key != "batch_size":
                cause = f"row {step.first.row.number} gives this step {step.details[key]!r}"
                table.refuse(line.row, table.columns[key], cause)

    def _check_numbers(self, steps: list[TableStep]) -> None:
        """Odoo gives every operation the same sequence until one is dragged."""
        counts = Counter(step.first.step for step in steps if step.first.step)
        for step in steps if len(counts) > 1 else ():
            if counts[step.first.step or ""] > 1:
                self.assume(step.first, "one step number at several stages; they run row by row")

    def _with_work(self, steps: list[TableStep]) -> list[TableStep]:
        """A step needs a run. One with only a set-up is fixed work, and a wait joins the last."""
        kept: list[TableStep] = []
        for step in steps:
            durations = step.durations
            if not (any(step.times.values()) or "fixed" in durations) and "setup" in durations:
                durations["fixed"] = durations.pop("setup")
                self.assume(step.first, "a step without a run time takes only its set-up")
            if any(step.times.values()) or "fixed" in durations:
                kept.append(step)
            elif "wait" in durations and kept:
                kept[-1].durations["wait"] = kept[-1].durations.get("wait", 0) + durations["wait"]
            elif "wait" in durations:
                self.assume(step.first, "a wait before the first step is not used; set a release")
            elif step.first.step:
                self.assume(step.first, "a step without any time is left out")
        return kept


def _number(step: TableStep) -> tuple[Decimal, str]:
    match = _NUMBERED.fullmatch(step.first.step or "")
    return (Decimal(match[2]), match[3]) if match else (Decimal(0), "")


def _named(steps: list[TableStep]) -> list[TableStep]:
    """By their numbers if those tell them apart. Else by stage, operation or a count."""
    numbers = [step.first.step for step in steps]
    are_numbered = len({*numbers} - {None}) == len(steps) and numbers != ["0"]
    stages = Counter(step.stage for step in steps)
    taken: Counter[str] = Counter()
    for step in steps:
        name = step.first.step if are_numbered else None
        name = name or (step.first.operation if stages[step.stage] > 1 else None) or step.stage
        name = step.stage if name.casefold() == step.stage.casefold() else name
        taken[name] += 1
        step.name = name if taken[name] == 1 else f"{name} {taken[name]}"
    return steps
