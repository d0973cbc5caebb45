"""A routing table, as an ERP or a planner writes it, as the stages and products of a shop."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import chain
from typing import Any, NamedTuple

from shopwolf.adapters.files.routings.columns import RoutingTable, open_table
from shopwolf.adapters.files.routings.places import Places, Stages
from shopwolf.adapters.files.routings.products import as_product
from shopwolf.adapters.files.routings.rows import Line, read_lines
from shopwolf.adapters.files.routings.stages import flow_order, infer_stages, place_in_shop
from shopwolf.adapters.files.routings.steps import StepReader, TableStep
from shopwolf.adapters.files.tables.source import Source
from shopwolf.adapters.files.tables.table import Table


class Routings(NamedTuple):
    """`products` are as in a shop file, but with each duration a `Decimal` of seconds."""

    stages: Stages
    products: dict[str, dict[str, Any]]


def read_routings(
    source: Source, unit: int, stages: Stages | None = None, known: Collection[str] = ()
) -> Routings:
    """Bare numbers count in `unit` seconds. Names must fit `stages` if the shop has them already.

    `known` are product names that the table may hold.
    """
    places = Places(stages)
    routing = open_table(source, places, known)
    table, reader = routing.table, StepReader(routing.table)
    lines = read_lines(routing, places, unit)
    if stages is None:
        table.finish()
        infer_stages(lines, table)
    else:
        place_in_shop(lines, places, table)
    by_product: defaultdict[str, list[Line]] = defaultdict(list)
    for line in lines:
        if line.stage is None and (line.time or any(line.durations.values())):
            table.refuse(line.row, None, "this time is for no stage and no machine")
        by_product[line.product].append(line)
    steps = {product: reader.steps(own) for product, own in by_product.items()}
    for product, own in () if table.problems else steps.items():
        if not own:
            last_row = by_product[product][-1].row
            table.refuse(last_row, None, f"no machine has a time for {product!r}")
    table.finish()
    if stages is None:
        stages = _implied_stages(steps, lines)
        _warn_of_lookalikes(stages, "stages", table)
        _warn_of_lookalikes(chain(*stages.values()), "machines", table)
    elif not routing.is_bill_of_materials:
        for own in steps.values():
            _follow_the_stages(own, list(stages), routing, reader)
    usual = {
        stage: defaults.model_dump(mode="json", exclude_defaults=True)
        for stage, defaults in source.settings.stages.items()
    }
    products = {
        product: as_product(by_product[product], own, stages, usual, table)
        for product, own in steps.items()
    }
    table.finish()
    reader.tell()
    _warn_of_lookalikes(products, "products", table)
    if {"time", "labor"} <= routing.durations.keys():
        time, labor = (table.header.cell(table.columns[field]) for field in ("time", "labor"))
        table.warn(f"{labor!r} is used only where {time!r} is 0 or empty")
    table.name_unused()
    return Routings(stages, products)


def _warn_of_lookalikes(names: Iterable[str], kind: str, table: Table) -> None:
    """Names that differ only in case, spacing or punctuation are likely a slip of the hand."""
    spellings: dict[str, str] = {}
    for name in names:
        if (first := spellings.setdefault(re.sub(r"[\W_]", "", name.casefold()), name)) != name:
            table.warn(f"{first!r} and {name!r} are read as two {kind}")


def _implied_stages(steps: dict[str, list[TableStep]], lines: list[Line]) -> Stages:
    """In flow order. A stage that names no machine gets one."""
    flow = flow_order([step.stage for step in own] for own in steps.values())
    machines: dict[str, dict[str, None]] = {stage: {} for stage in flow}
    for line in lines:
        machines.get(line.stage or "", {}).update(dict.fromkeys(line.machines))
    return {stage: list(names) or [f"{stage} 1"] for stage, names in machines.items()}


def _follow_the_stages(
    steps: list[TableStep], flow: list[str], routing: RoutingTable, reader: StepReader
) -> None:
    """Rows without numbers may be sorted in any way, so the shop's order of stages holds."""
    if any(step.first.step for step in steps) or len({step.stage for step in steps}) < len(steps):
        return
    by_rows = list(steps)
    steps.sort(key=lambda step: flow.index(step.stage))
    if steps != by_rows and not routing.machines:
        what = "the product follows the shop's stages and not its rows; a step column changes that"
        reader.assume(by_rows[0].first, what)
