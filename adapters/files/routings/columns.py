"""What each column of a routing table holds.

A long table has a column of times, and rows that name the machine. A wide one has a column of
times for each machine.
"""

import re
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from shopwolf.adapters.files.routings.names import NAMES
from shopwolf.adapters.files.routings.places import Places
from shopwolf.adapters.files.routings.units import (
    TimeColumn,
    header_measure,
    is_measure,
    is_per_batch,
)
from shopwolf.adapters.files.routings.wide import machine_columns
from shopwolf.adapters.files.tables.cells import Row
from shopwolf.adapters.files.tables.headers import header_key, header_note, is_of_child
from shopwolf.adapters.files.tables.source import Rating, Source, find_header, read_grids
from shopwolf.adapters.files.tables.table import Table, Vocabulary

_RUNS = ("time", "labor")
_DURATIONS = (*_RUNS, "setup", "fixed", "wait", "move")
_OF_A_STEP = (*_DURATIONS, "alternatives", "pause", "uses", "setup_uses", "per")


class RoutingTable(NamedTuple):
    """`bases` multiply to the pieces that a time is for. `is_fixed` ticks a time for a batch."""

    table: Table
    durations: dict[str, TimeColumn]
    machines: list[TimeColumn]
    bases: list[int]
    is_fixed: int | None
    is_bill_of_materials: bool


def open_table(source: Source, places: Places, products: Collection[str]) -> RoutingTable:
    vocabulary = Vocabulary(NAMES, source, source.settings.times)
    grids = read_grids(source, [*places.names, *products], vocabulary.sheet)
    rate = partial(_rate, vocabulary=vocabulary, places={*map(header_key, places.names)})
    table = Table(source, *find_header(source, grids, rate), vocabulary)
    table.claim("product")
    table.require("product")
    _join_row_of_units(table)
    table.keep_data("product")
    _claim_names(table, places)
    is_long = bool(table.columns.keys() & {*_RUNS, "machine", "work_center"})
    if is_long or table.columns.keys() & {"step", "stage", "operation"}:
        for field in _OF_A_STEP:
            table.claim(field)
    table.claim("batch_size")
    table.claim("family")
    keys = {header_key(cell): column for column, cell in enumerate(table.header.cells)}
    is_bill = any(map(is_of_child, table.header.cells))
    is_fixed, bases = _claim_bases(table, keys)
    durations = _duration_columns(table)
    machines = [] if is_long else machine_columns(table, places)
    if not (machines or table.problems or durations.keys() & {*_RUNS, "fixed"}):
        table.require("time")
    if not (machines or table.problems or table.columns.keys() & {"stage", "operation"}):
        table.require(*() if "work_center" in table.columns else ["machine"])
    table.finish(with_rows=False)
    is_bill |= any(re.match("manualduration|timecycle|billofmaterial", key) for key in keys)
    return RoutingTable(table, durations, machines, bases, is_fixed, is_bill)


def _rate(row: Row, vocabulary: Vocabulary, places: Collection[str]) -> Rating:
    fields = vocabulary.candidates(row)
    named = sum(header_key(cell) in places for cell in row.cells if cell != "")
    # A sheet of orders has a product column too, and no machine is called Quantity.
    orders = any(re.search("quantity|qty|menge", header_key(cell)) for cell in row.cells)
    wide = named > 0 if places else not orders and sum(cell != "" for cell in row.cells) > 1
    long = "time" in fields or {"machine", "work_center"} <= fields.keys()
    return "product" in fields and (long or wide), len(fields) + named


def _join_row_of_units(table: Table) -> None:
    """A second line of the header may give the units."""
    cells = table.rows[0].cells if table.rows else []
    units = {
        at: unit for at, cell in enumerate(cells) if is_measure(unit := str(cell).strip("()[]"))
    }
    has_figures = any(re.fullmatch(r"[\d.,]+", str(cell)) for cell in cells)
    if units and table.rows[0].cell(table.columns["product"]) == "" and not has_figures:
        del table.rows[0]
        for at, unit in units.items():
            if not header_note(title := table.header.cell(at)):
                table.header.put(at, f"{title} ({unit})")


def _claim_names(table: Table, places: Places) -> None:
    """The columns that tell where a step runs. Their values show what a header leaves open."""
    for field, ranked in table.candidates.items():
        for column in [] if table.is_stated(field) else list(ranked):
            if str(table.header.cell(column)) in places.names:  # a wide table's machine
                del ranked[column]
    for field in _DURATIONS:  # "Time Code" holds units
        for column in table.free(field):
            if _holds_only_units(table, column):
                del table.candidates[field][column]
    keys = [header_key(cell) for cell in table.header.cells]
    for column in table.free("machine") if table.free("work_center") else ():
        # SAP calls the run time "Machine", and puts its unit or "Labor" next to it.
        beside = [header_note(table.header.cell(column)), *table.values(column + 1)]
        is_time = any(map(is_measure, beside)) or re.fullmatch(
            "labou?r", header_key(table.header.cell(column + 1))
        )
        if is_time and table.holds_numbers(column) and not table.is_stated("machine"):
            table.claim("time", [] if table.is_stated("time") else [column])
    if {"type", "no"} <= {*keys} or {"operationno", "no"} <= {*keys}:  # Business Central
        table.claim("machine", table.free("machine") or [keys.index("no")])
    for field in ("stage", "machine", "work_center", "time", "labor"):
        table.claim(field)
    _claim_steps(table)
    if {"workcenterid", "name"} <= {*keys}:  # Odoo
        table.claim("operation", [keys.index("name")])


def _claim_steps(table: Table) -> None:
    """A step is best told by numbers that differ: SAP's Sequence is 0 throughout."""
    steps = table.free("step")
    words = [at for at in steps if not any(re.search(r"\d", str(c)) for c in table.values(at))]
    varied = [at for at in steps if at not in words and len({*table.values(at)}) > 1]
    numbered = [column for column in table.free("operation") if _counts_steps(table, column)]
    if not table.is_stated("step") and (not steps or steps[0] not in varied):
        table.claim("step", (varied or numbered)[:1])
    table.claim("step")
    table.claim("operation", sure=False)
    table.claim("operation", [at for at in table.free("step") if at in words][:1])
    if not table.columns.keys() & {"stage", "operation", "machine", "work_center"}:
        step = table.columns.get("step")
        table.claim("operation", [step] if step is not None and "time" in table.columns else [])


def _counts_steps(table: Table, column: int) -> bool:
    """10, 20 or OP10, OP20. OP-017 may be a catalogue's number."""
    cells = table.values(column)
    is_op = bool(cells) and all(re.fullmatch(r"op ?\d*[05]", str(c).lower()) for c in cells)
    return is_op or table.holds_numbers(column)


def _claim_bases(table: Table, keys: dict[str, int]) -> tuple[int | None, list[int]]:
    """Business Central's times are for a Lot Size, and ERPNext's for Quantity by Batch Size."""
    columns = table.columns
    time = str(table.header.cell(columns.get("time")))
    is_erpnext = time.endswith("time_in_mins") or (is_of_child(time) and time.endswith(")"))
    is_erpnext |= header_key(time) == "operationtime" and "workstation" in keys
    is_central = "operationno" in keys and any(
        re.match("routingno|workcenterno|.*unitofmeas", k) for k in keys
    )
    ticks = {str(cell).lower() for cell in table.values(columns.get("fixed"))} <= {"0", "1", "true"}
    is_fixed = None
    if "fixed" in columns and ticks and (is_erpnext or header_key(time) == "operationtime"):
        is_fixed = columns["is_fixed"] = columns.pop("fixed")
    for column in table.candidates.get("basis", ()):
        if is_fixed is None and any(map(is_per_batch, table.values(column))):
            is_fixed = columns["is_fixed"] = column
            if columns.get("per") == column:
                del columns["per"]
    if (is_erpnext or is_central) and "batch_size" in columns and not table.is_stated("batch_size"):
        columns["lot"] = columns.pop("batch_size")
    if is_erpnext and "quantity" in keys:
        table.claim("per", [keys["quantity"]])
    return is_fixed, [columns[field] for field in ("per", "lot") if field in columns]


def _duration_columns(table: Table) -> dict[str, TimeColumn]:
    """A time's unit is in its own column, else in its header, else in the table's one Unit."""
    stated = table.is_stated("unit")
    units = [one for one in table.free("unit") if stated or _holds_time_units(table, one)]
    found = {}
    for field in (field for field in _DURATIONS if field in table.columns):
        position = table.columns[field]
        try:
            measure = header_measure(table.header.cell(position))
        except ValueError as error:
            table.refuse(table.header, position, str(error))
            continue
        own = table.free(f"{field}_unit")
        if measure.unit is None and _holds_only_units(table, position + 1):
            # Under a header that is not known, single letters may be sizes or priorities.
            is_spelt = any(len(str(cell)) > 1 for cell in table.values(position + 1))
            if is_spelt and position + 1 in table.unused() and position + 1 not in units:
                own.append(position + 1)
        if len(units) > 1:
            own += [one for one in units if one == position + 1]
        elif measure.unit is None:
            own += units
        table.claim(f"{field}_unit", own[:1])
        found[field] = TimeColumn(position, measure, table.columns.get(f"{field}_unit"))
    return found


def _holds_only_units(table: Table, column: int) -> bool:
    cells = {*table.values(column)}
    return bool(cells) and all(map(is_measure, cells))


def _holds_time_units(table: Table, column: int) -> bool:
    """Unlike the unit of a base quantity. A rate counts, so that it is refused and not missed."""
    return any(
        is_measure(str(cell).rpartition("/")[2]) or is_measure(cell)
        for cell in {*table.values(column)}
    )
