"""A wide table of times, which has a column for each machine or stage."""

import re

from shopwolf.adapters.files.routings.places import Places
from shopwolf.adapters.files.routings.units import Measure, TimeColumn, read_measure, refuse_rate
from shopwolf.adapters.files.tables.cells import Cell
from shopwolf.adapters.files.tables.decoration import TOTALS
from shopwolf.adapters.files.tables.headers import header_key, header_note
from shopwolf.adapters.files.tables.table import Table, cell_id

_REMARK = re.compile(
    rf"{TOTALS}|.*(description|name|text|remarks?|notes?|comments?|bezeichnung)|drawing.*|customer"
    r"|material|revision|rev|weight|length|width|height|thickness|diameter|gewicht|id|plant"
    r"|active|total.*|.*(percent|price|cost|quantity|qty|menge|demand|priority|setup|rüstzeit).*|(due)?date"
)
# Beside a column of steps, such a header is a long table's and no machine's.
_OF_A_LONG_TABLE = re.compile("time|hours|hrs|zeit|dauer|duration|rate$|standard")
_NOTE_ENDING = re.compile(r"\s*[(\[][^)\]]*[)\]]$")
_UNIT_ENDING = re.compile(r"[ _](sec|secs|seconds|min|mins|minutes|hrs|hours)$", re.IGNORECASE)
# Anything that could be meant as a time, readable or not: figures and at most one word.
_FIGURE = re.compile(r"#.*|PT?\d.*|\W*\d[\W\d]*([a-z]+[\W\d]*)?([hms]|min)?", re.IGNORECASE)


def machine_columns(table: Table, places: Places) -> list[TimeColumn]:
    """The row above the header may name the stages. Empty if the table is not wide after all."""
    above = None if places.are_known else table.above
    if above and header_key(above.cell(table.columns["product"])) not in ("", "stage"):
        above = None
    of_a_step = {column for field in ("setup", "per", "version") for column in table.free(field)}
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
    has_steps = table.columns.keys() & {"step", "stage", "operation"} and not places.are_known
    if has_steps and any(_OF_A_LONG_TABLE.search(header_key(one.machine)) for one in columns):
        return []
    table.also_used.update(column.position for column in columns)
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
    name, unit = _NOTE_ENDING.sub("", str(title)), header_note(title)
    if not unit and (ending := _UNIT_ENDING.search(name)):
        name, unit = name[: ending.start()], ending[1]
    measure = read_measure(unit)
    refuse_rate(title)
    places.machines(machine := cell_id(name))
    return [TimeColumn(position, measure, None, stage, machine)]
