"""The rows of a routing table, each with its times in seconds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from math import prod
from typing import Any

from shopwolf.adapters.files.routings.columns import RoutingTable
from shopwolf.adapters.files.routings.places import Places, split_list
from shopwolf.adapters.files.routings.units import (
    Measure,
    TimeColumn,
    is_per_batch,
    read_measure,
    read_seconds,
)
from shopwolf.adapters.files.routings.versions import keep_current_rows
from shopwolf.adapters.files.tables.cells import Cell, Row
from shopwolf.adapters.files.tables.numbers import plain_number
from shopwolf.adapters.files.tables.table import cell_id, code_of, is_empty, step_name
from shopwolf.adapters.files.tables.yes_no import is_tick, is_ticked
from shopwolf.config.values import exact_number, nearest, parse_quantity

_ZERO = Decimal(0)


@dataclass
class Line:
    """A time for one step of a product, on some `machines` or else on all of its `stage`.

    Until the stages are settled, `stage` is only what the row suggests.
    """

    row: Row
    column: int | None
    product: str
    step: str | None
    operation: str | None
    stage: str | None
    machines: list[str]
    time: Decimal
    durations: dict[str, Decimal]
    details: dict[str, Any]


def read_lines(routing: RoutingTable, places: Places, unit: int) -> list[Line]:
    """Bare numbers count in `unit` seconds, unless the table says otherwise."""
    keep_current_rows(routing)
    reader = _Reader(routing, places, unit)
    misfits = routing.table.refused
    rows = (row for row in routing.table.rows if row.number not in misfits)
    return [line for row in rows for line in reader.lines(row)]


class _Reader:
    def __init__(self, routing: RoutingTable, places: Places, unit: int) -> None:
        self._routing, self._table, self._places, self._unit = routing, routing.table, places, unit
        times = (*routing.durations.values(), *routing.machines)
        proven = self._table.decimal_mark([*(one.position for one in times), *routing.bases])
        self._mark = proven or ("." if self._table.grid.separator == "," else None)

    def lines(self, row: Row) -> Iterator[Line]:
        table, routing, faults = self._table, self._routing, len(self._table.problems)
        product = table.read(row, table.columns["product"], self._product, required=True)
        step, operation = (
            self._read(row, "step", step_name),
            self._read(row, "operation", _one_line),
        )
        stage, machines = self._place(row, operation or step)
        durations = {
            field: self._seconds(row, column)[0]
            for field, column in routing.durations.items()
            if field not in ("time", "labor")
        }
        durations["wait"] = durations.get("wait", _ZERO) + durations.pop("move", _ZERO)
        line = Line(
            row, None, product or "", step, operation, stage, machines, _ZERO, durations, {}
        )
        line.details = self._details(row)
        own = self._run(row) or routing.machines
        timed = [self._timed(line, c) for c in own if not is_empty(row.cell(c.position))]
        if len(table.problems) == faults:
            yield from timed or [line]

    def _run(self, row: Row) -> list[TimeColumn]:
        """Work by hand has only a labour time."""
        runs = [one for key in ("time", "labor") if (one := self._routing.durations.get(key))]
        return runs[1:] if runs[1:] and not self._seconds(row, runs[0])[0] else runs[:1]

    def _read(self, row: Row, field: str, parse: Any) -> Any:
        return self._table.read(row, self._table.columns.get(field), parse)

    def _product(self, cell: Cell) -> str:
        return cell_id(code_of(str(cell)) if self._routing.is_bill_of_materials else cell)

    def _place(self, row: Row, name: str | None) -> tuple[str | None, list[str]]:
        """A work centre is a machine, or a stage if machines have a column of their own."""
        places, columns = self._places, self._table.columns
        stage = self._read(row, "stage", self._stage)
        machines = self._read(row, "machine", places.machines) or []
        if "machine" not in columns or (places.are_known and not machines and not stage):
            machines = self._read(row, "work_center", places.machines) or []
        elif not places.are_known and (center := self._read(row, "work_center", cell_id)):
            stage = stage or places.stage(center)
        machines += self._read(row, "alternatives", places.machines) or []
        if name and not stage:
            if machines or self._routing.machines:
                stage = None if places.are_known or "operation" not in columns else self._own(row)
            elif (
                row.cell(columns.get("stage", columns.get("machine"))) == "" or not places.are_known
            ):
                field = "operation" if row.cell(columns.get("operation")) != "" else "step"
                stage = self._read(row, field, self._stage)
        return stage, list(dict.fromkeys(machines))

    def _own(self, row: Row) -> str | None:
        stage: str | None = self._read(row, "operation", self._stage)
        return stage

    def _stage(self, cell: Cell) -> str:
        if (stage := self._places.stage(name := _one_line(cell))) is None:
            raise ValueError(f"the shop has no stage {name!r}{nearest(name, self._places.stages)}")
        return stage

    def _seconds(self, row: Row, column: TimeColumn) -> tuple[Decimal, Measure]:
        if is_empty(row.cell(column.position)):
            return _ZERO, column.measure
        measure = self._table.read(row, column.units, read_measure) or Measure()
        unit = measure.unit or column.measure.unit or self._unit
        parse = partial(read_seconds, unit=unit, mark=self._mark)
        seconds = self._table.read(row, column.position, parse) or _ZERO
        return seconds, max(measure, column.measure, key=lambda one: (one.per_batch, one.pieces))

    def _timed(self, line: Line, column: TimeColumn) -> Line:
        row, read = line.row, self._table.read
        seconds, measure = self._seconds(row, column)
        line = replace(line, column=column.position)
        if column.machine:
            line.machines = self._places.machines(column.machine)
            line.stage = (column.stage and self._places.stage(column.stage)) or line.stage
        if measure.per_batch or read(row, self._routing.is_fixed, _is_for_a_batch):
            line.durations = line.durations | {"fixed": line.durations.get("fixed", 0) + seconds}
        else:
            bases = [read(row, base, self._base) or 1 for base in self._routing.bases]
            line.time = seconds / prod(bases, start=Decimal(measure.pieces))
        return line

    def _base(self, cell: Cell) -> Decimal:
        """0 is how Business Central leaves a lot size unset."""
        if (number := exact_number(plain_number(cell, self._mark))) is None or number < 0:
            raise ValueError(f"{cell!r} is not a number of pieces")
        return number

    def _details(self, row: Row) -> dict[str, Any]:
        details = {
            "batch_size": self._read(
                row, "batch_size", lambda cell: parse_quantity(plain_number(cell, self._mark))
            ),
            "family": self._read(row, "family", cell_id),
            "uses": self._read(row, "uses", split_list),
            "setup_uses": self._read(row, "setup_uses", split_list),
            "pause": self._read(row, "pause", is_ticked),
        }
        if str(row.cell(self._table.columns.get("pause"))).lower() == "false":  # elsewhere, empty
            details["pause"] = False
        return {key: value for key, value in details.items() if value is not None}


def _one_line(cell: Cell) -> str:
    return cell_id(" ".join(cell.split()) if isinstance(cell, str) else cell)


def _is_for_a_batch(cell: Cell) -> bool:
    """By a tick, or by a word such as "per lot"."""
    return is_ticked(cell) if is_tick(cell) else is_per_batch(cell)
