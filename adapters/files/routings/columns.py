"""What each column of a routing table holds.

A long table has a column of times, and rows that name the machine. A wide one has a column of
times for each machine.
"""

import re
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from shopwolf.adapters.files.routings.places import Places
from shopwolf.adapters.files.routings.units import (
    MEASURE,
    Measure,
    header_measure,
    is_measure,
    read_measure,
)
from shopwolf.adapters.files.tables.cells import Cell, Row
from shopwolf.adapters.files.tables.decoration import TOTALS
from shopwolf.adapters.files.tables.headers import (
    OPERATIONS_PART,
    PRODUCT,
    header_key,
    header_note,
)
from shopwolf.adapters.files.tables.source import Rating, Source, find_header, read_grids
from shopwolf.adapters.files.tables.table import Table, Vocabulary, cell_id

_PLANNED = "(std|standard|planned|estimated|est|expected)?"
_UNIT = "(units?|uom|unitofmeas(ure)?|einheit)"


def _durations(*words: str) -> tuple[str, ...]:
    return tuple(f"{_PLANNED}({word}){MEASURE}" for word in words)


_NAMES = {
    "product": (*PRODUCT, "job|billofmaterials?|bom|routing"),
    "step": (
        "step",
        "(operation|oper|opr|op|vorgangs?|arbeitsgang|ag)(no|nr|num|number|nummer)|vornr|avo",
        "(operation|oper|opr|op|step|routing|process)(seq|sequence|order)|operationactivity",
        "sequence|seq|arbeitsfolge|idx",
    ),
    "stage": ("stage",),
    "machine": (
        "machine",
        "(eligible|allowed|possible)?(machines|resources)|resource|workstation|maschine"
        "|machinecent(er|re)|equipment",
    ),
    "work_center": (
        "(machine)?work(center|centre|ctr|cntr)s?|wc|arbpl|arbeitsplatz",
        "workcenteridname|workstationtype|(machine|resource)(group|type)",
    ),
    "alternatives": ("(alternate|alternative|alt)(machines?|workcent(er|re)s?|resources?)",),
    "operation": (
        "operation|process|arbeitsgang|vorgang|op|oper|activity|task",
        "(operation|op|step|process)(name|description|desc|shorttext|text)|kurztextvorgang|ltxa1",
    ),
    "time": _durations(
        "time",
        "duration|(piece|processing|process|cycle|run|operation)time|zeit|stückzeit|laufzeit",
        "run|cycle|machinetime|machine(?=h|min)|manualduration|defaultduration|timecycle(manual)?"
        "|bearbeitungszeit|maschinenzeit|vgw02|(?=sec|min|h[or])",
        "labou?r(time)?|vgw03",
    ),
    "setup": _durations("setup", "setup(time|duration)|rüstzeit|ruestzeit|rüsten|vgw01"),
    "fixed": _durations("fixed", "fixed(time|duration)|batchtime"),
    "wait": _durations("wait", "wait(ing)?time|wartezeit|liegezeit"),
    "move": _durations("movetime|move(?=h|min)|transportzeit"),
    "time_unit": (f"(run|cycle|machine|processing)(time)?{_UNIT}|vge02",),
    "setup_unit": (f"setup(time)?{_UNIT}|vge01",),
    "wait_unit": (f"wait(time)?{_UNIT}",),
    "move_unit": (f"move(time)?{_UNIT}",),
    "unit": (f"(time|duration|zeit)?{_UNIT}|un",),
    "per": ("per", "base(quantity|qty)|basismenge|bmsch|per(quantity|qty)"),
    "batch_size": ("batchsize", "lotsize|losgrösse"),
    "family": ("family", "productfamily|familie|(setup|changeover)(family|group)"),
    "pause": ("pause",),
    "uses": ("uses",),
    "setup_uses": ("setupuses",),
    "version": ("version|revision|rev|groupcounter|plnal|routingversion",),
}
DURATIONS = ("time", "setup", "fixed", "wait", "move")
_OF_A_STEP = (*DURATIONS, "alternatives", "pause", "uses", "setup_uses", "version", "per")
_REMARK = re.compile(
    rf"{TOTALS}|.*(description|name|text|remarks?|notes?|comments?|bezeichnung)|drawing.*|customer"
    r"|material|revision|rev|weight|price|cost|length|width|height|thickness|diameter|gewicht"
)
_NOTE_ENDING = re.compile(r"\s*[(\[][^)\]]*[)\]]$")
_NUMBER = re.compile(r"[\d.,]+")
# Anything that could be meant as a time, readable or not: figures and at most one word.
_FIGURE = re.compile(r"#.*|PT?\d.*|\W*\d[\W\d]*([a-z]+[\W\d]*)?([hms]|min)?", re.IGNORECASE)


class TimeColumn(NamedTuple):
    """`units` is the column with each row's unit. Only a wide table's columns name a machine."""

    position: int
    measure: Measure
    units: int | None = None
    stage: str | None = None
    machine: str | None = None


class RoutingTable(NamedTuple):
    """`bases` multiply to the pieces that a time is for. `is_fixed` ticks a time for a batch."""

    table: Table
    durations: dict[str, TimeColumn]
    machines: list[TimeColumn]
    bases: list[int]
    is_fixed: int | None
    is_bill_of_materials: bool


def open_table(source: Source, places: Places, products: Collection[str]) -> RoutingTable:
    vocabulary = Vocabulary(_NAMES, source, source.settings.times)
    grids = read_grids(source, [*places.names, *products], vocabulary.sheet)
    rate = partial(_rate, vocabulary=vocabulary, places={*map(header_key, places.names)})
    table = Table(source, *find_header(source, grids, rate), vocabulary)
    table.claim("product")
    table.require("product")
    table.keep_data("product")
    _claim_names(table, places)
    is_long = bool(table.columns.keys() & {"time", "machine", "work_center"})
    if is_long or table.columns.keys() & {"step", "stage", "operation"}:
        for field in _OF_A_STEP:
            table.claim(field, sure=field != "version")
    table.claim("batch_size")
    table.claim("family")
    keys = {header_key(cell): column for column, cell in enumerate(table.header.cells)}
    is_bill = any(OPERATIONS_PART.search(str(cell)) for cell in table.header.cells)
    is_fixed, bases = _claim_bases(table, keys)
    durations = _duration_columns(table)
    machines = [] if is_long else _machine_columns(table, places)
    if not (machines or table.problems or durations.keys() & {"time", "fixed"}):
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


def _claim_names(table: Table, places: Places) -> None:
    """The columns that tell where a step runs. Their values show what a header leaves open."""
    for field, ranked in table.candidates.items():
        for column in [] if table.is_stated(field) else list(ranked):
            if str(table.header.cell(column)) in places.names:  # a wide table's machine
                del ranked[column]
    keys = [header_key(cell) for cell in table.header.cells]
    has_centers = bool(table.free("work_center"))
    for column in table.free("machine") if has_centers else ():
        # SAP calls the run time "Machine", and puts its unit next to it.
        if _are_numbers(table, column) and any(map(is_measure, table.values(column + 1))):
            table.claim("time", [column])
    if {"type", "no"} <= {*keys} or {"operationno", "no"} <= {*keys}:  # Business Central
        table.claim("machine", table.free("machine") or [keys.index("no")])
    for field in ("stage", "machine", "work_center", "time"):
        table.claim(field)
    steps = table.free("step")
    numbered = [column for column in table.free("operation") if _are_numbers(table, column)]
    if not steps or len({*table.values(steps[0])}) < 2:  # SAP's Sequence is 0 throughout
        table.claim("step", [] if table.is_stated("step") else numbered[:1])
    table.claim("step")
    table.claim("operation", sure=False)
    if not table.columns.keys() & {"stage", "operation", "machine", "work_center"}:
        step = table.columns.get("step")
        table.claim("operation", [step] if step is not None and "time" in table.columns else [])


def _are_numbers(table: Table, column: int) -> bool:
    cells = table.values(column)
    return bool(cells) and all(_NUMBER.fullmatch(str(cell)) for cell in cells)


def _claim_bases(table: Table, keys: dict[str, int]) -> tuple[int | None, list[int]]:
    """Business Central's times are for a Lot Size, and ERPNext's for Quantity by Batch Size."""
    columns = table.columns
    time = str(table.header.cell(columns.get("time")))
    is_erpnext = time == "time_in_mins" or time.lower().endswith("(operations)")
    is_central = "operationno" in keys and any(re.match("routingno|.*unitofmeas", k) for k in keys)
    ticks = {str(cell).lower() for cell in table.values(columns.get("fixed"))} <= {"0", "1", "true"}
    is_fixed = None
    if "fixed" in columns and ticks and (is_erpnext or header_key(time) == "operationtime"):
        is_fixed = columns["is_fixed"] = columns.pop("fixed")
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
    for field in (field for field in DURATIONS if field in table.columns):
        position = table.columns[field]
        try:
            measure = header_measure(table.header.cell(position))
        except ValueError as error:
            table.refuse(table.header, position, str(error))
            continue
        own = table.free(f"{field}_unit")
        if len(units) > 1:
            own += [one for one in units if one == position + 1]
        elif measure.unit is None:
            own += units
        table.claim(f"{field}_unit", own[:1])
        found[field] = TimeColumn(position, measure, table.columns.get(f"{field}_unit"))
    return found


def _holds_time_units(table: Table, column: int) -> bool:
    """Unlike the unit of a base quantity. A rate counts, so that it is refused and not missed."""
    return any(
        is_measure(str(cell).rpartition("/")[2]) or is_measure(cell)
        for cell in {*table.values(column)}
    )


def _machine_columns(table: Table, places: Places) -> list[TimeColumn]:
    """The row above the header may name the stages."""
    above = None if places.are_known else table.above
    if above and header_key(above.cell(table.columns["product"])) not in ("", "stage"):
        above = None
    of_a_step = {column for field in ("setup", "per") for column in table.free(field)}
    columns, stage = [], None
    for position, title in enumerate(table.header.cells):
        if above and above.cell(position) != "":
            stage = table.read(above, position, cell_id)
        if position not in {*table.columns.values(), *table.ignored, *of_a_step}:
            try:
                columns += _machine_column(table, position, title, stage, places)
            except ValueError as error:
                hint = f" (--column ignore={title!r} sets the column aside)" if title != "" else ""
                table.refuse(table.header, position, f"{error}{hint}")
    return columns


def _machine_column(
    table: Table, position: int, title: Cell, stage: str | None, places: Places
) -> list[TimeColumn]:
    """None for remarks. A column with figures must be a machine's, or that would go unused."""
    if places.has(str(title)):
        return [TimeColumn(position, Measure(), None, stage, cell_id(title))]
    has_figures = any(_FIGURE.fullmatch(str(cell)) for cell in table.values(position))
    if _REMARK.fullmatch(header_key(title)) or not has_figures:
        return []
    machine = cell_id(_NOTE_ENDING.sub("", str(title)))
    places.machines(machine)
    return [TimeColumn(position, read_measure(header_note(title)), None, stage, machine)]
