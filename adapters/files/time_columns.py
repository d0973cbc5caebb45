"""Which columns of a table hold times, for which machine, and in which unit."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from shopwolf.adapters.files.grids import Cell, Row
from shopwolf.adapters.files.headers import header_key, header_note
from shopwolf.adapters.files.table import TOTALS, Table, cell_id, is_empty
from shopwolf.config.times import UNITS
from shopwolf.config.values import nearest

Stages = Mapping[str, Sequence[str]]

_PER_PIECE = re.compile(r"^in |\.|( ?/ ?|(^| )per )(piece|pcs?|part|unit|stk|stück)$")
_NOTE_ENDING = re.compile(r"\s*[(\[][^)\]]*[)\]]$")
# Anything that could be meant as a time, readable or not: figures and at most one word.
_FIGURE = re.compile(r"#.*|PT?\d.*|\W*\d[\W\d]*([a-z]+[\W\d]*)?([hms]|min)?", re.IGNORECASE)


class TimeColumn(NamedTuple):
    """In a long table the rows name the stage and the machine, and the column does not."""

    position: int
    unit: str
    stage: str | None = None
    machine: str | None = None


def time_columns(table: Table, above: Row | None, stages: Stages | None) -> list[TimeColumn]:
    """`above` is the row over the header, which in a wide table may name the stages."""
    if "time" in table.columns:
        return [_long_column(table)]
    if above and header_key(above.cell(table.columns["product"])) not in ("", "stage"):
        above = None
    columns, stage = [], None
    for position, title in enumerate(table.header.cells):
        if above and stages is None and above.cell(position) != "":
            stage = table.read(above, position, cell_id)
        if position not in table.columns.values():
            try:
                columns += _wide_column(table, position, title, stage, stages)
            except ValueError as error:
                table.refuse(table.header, position, str(error))
    if not columns and not table.problems:
        table.require("time")
    return columns


def place_of(
    stage: str | None, machine: str | None, stages: Stages | None
) -> tuple[str | None, str | None]:
    """A time's stage and machine as the shop spells them. Without a machine it covers the stage."""
    if stage is None and machine is None:
        raise ValueError("this time is for no stage and no machine")
    if stages is None:
        return stage, machine
    if machine is None:
        return stage, None
    homes = {name: home for home, machines in stages.items() for name in (*machines, home)}
    machine = spelled(machine, list(homes), "machine")
    if stage not in (None, homes[machine]):
        raise ValueError(f"the shop has {machine!r} at {homes[machine]!r}, not at {stage!r}")
    return homes[machine], None if machine in stages else machine


def spelled(name: str, known: list[str], what: str) -> str:
    """A name as the shop spells it, in whatever letter case the table has it."""
    alike = [name] if name in known else [one for one in known if one.casefold() == name.casefold()]
    if len(alike) != 1:
        raise ValueError(f"the shop has no {what} {name!r}{nearest(name, known)}")
    return alike[0]


def _long_column(table: Table) -> TimeColumn:
    if "stage" not in table.columns:
        table.require("machine")
    position = table.columns["time"]
    title = table.header.cell(position)
    ending = re.sub(r".*(time|duration|piece|zeit)", "", header_key(title))
    unit = _PER_PIECE.sub("", header_note(title)) or ending
    if unit and unit not in UNITS:
        table.refuse(table.header, position, f"{unit!r} is not a unit such as s, min or h")
        table.finish()
    return TimeColumn(position, unit)


def _wide_column(
    table: Table, position: int, title: Cell, stage: str | None, stages: Stages | None
) -> list[TimeColumn]:
    """No column for remarks. One with figures must be a machine's, or that would go unused."""
    cells = [cell for cell in table.cells([position]) if not is_empty(cell)]
    if header_key(title) in TOTALS:
        return []
    has_figures = any(_FIGURE.fullmatch(str(cell)) for cell in cells)
    unit = _PER_PIECE.sub("", header_note(title))
    unit = unit if unit in UNITS else ""
    try:
        machine = cell_id(_NOTE_ENDING.sub("", str(title)) if unit else title)
        place = place_of(stage, machine, stages)
    except ValueError:
        if has_figures:
            raise
        return []
    if has_figures or stages:
        return [TimeColumn(position, unit, *place)]
    table.warn(f"column {title!r} holds no times, and is not taken for a machine")
    return []
