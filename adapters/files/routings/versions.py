"""Which rows of an export make up each product's one routing."""

from collections import defaultdict
from itertools import pairwise

from shopwolf.adapters.files.routings.columns import RoutingTable
from shopwolf.adapters.files.tables.cells import Cell, Row
from shopwolf.adapters.files.tables.headers import header_key, is_of_child
from shopwolf.adapters.files.tables.table import Table, code_of, rows_named
from shopwolf.adapters.files.tables.yes_no import is_ticked

_OF_A_STEP = ("step", "stage", "operation", "machine", "work_center")


def keep_current_rows(routing: RoutingTable) -> None:
    """Two routings of one product are refused, as their steps would merge into one route."""
    table = routing.table
    first_rows = _fill_down(routing)
    _drop_retired(routing)
    versions, header = table.free("version"), table.header.cells
    if any(map(is_of_child, header)):  # the bill's own id
        unused = table.unused().items()
        versions += [at for at, title in unused if str(title).lower() in ("id", "name")]
    table.also_used.update(versions)
    by_product: defaultdict[Cell, list[Row]] = defaultdict(list)
    for row in table.rows:
        name = str(row.cell(table.columns["product"]))
        by_product[code_of(name) if routing.is_bill_of_materials else name].append(row)
    if routing.is_bill_of_materials:  # Odoo puts a bill's reference before its product
        versions.append(table.columns["product"])
    origins = [at for at in table.free("origin") if not _numbers_the_rows(table, at)]
    for product, rows in by_product.items():
        if found := _second_routing(table, rows, versions, origins, first_rows):
            earlier, row, column = found
            cause = f"row {earlier.number} has {product!r} in another version; export only one"
            if column in origins:
                cause += f", or use --column ignore={table.header.cell(column)!r}"
            table.refuse(row, column, cause)


def _fill_down(routing: RoutingTable) -> dict[int, int]:
    """Some exports name a product on its first row only, and give its components rows too.

    For such a bill of materials, gives each row's first row.
    """
    table, product = routing.table, routing.table.columns["product"]
    is_bill = routing.is_bill_of_materials
    if is_bill:
        _prefer_variants(table)
    names = [row.cell(product) for row in table.rows]
    repeats = any(first != "" and first == second for first, second in pairwise(names))
    if routing.machines or (repeats and not is_bill):
        return {}
    of_steps = [table.columns.get(field) for field in _OF_A_STEP]
    of_steps += [column.position for column in routing.durations.values()]
    inherited = [product, *table.free("version"), *table.free("origin")]
    if is_bill:
        titles = enumerate(table.header.cells)
        inherited += [at for at, title in titles if not (is_of_child(title) or at in of_steps)]
    first_rows = table.fill_down(product, inherited)
    if is_bill or "" in names:
        table.rows = [row for row in table.rows if any(row.cell(at) != "" for at in of_steps)]
    return first_rows if is_bill and "" in names else {}


def _prefer_variants(table: Table) -> None:
    """Odoo's bill names a template, and a variant too if it is for that one alone."""
    keys = {header_key(cell): at for at, cell in enumerate(table.header.cells)}
    for template, variant in (("product", "productvariant"), ("producttmplid", "productid")):
        if {template, variant} <= keys.keys() and not table.is_stated("product"):
            columns = keys[variant], keys[template]
            table.also_used.update(columns)
            for row in table.rows:
                row.put(table.columns["product"], row.cell(columns[0]) or row.cell(columns[1]))


def _drop_retired(routing: RoutingTable) -> None:
    """Rows that are inactive or deleted, or beside a product's default."""
    table = routing.table
    table.claim("active", sure=False)
    table.claim("deleted", sure=False)
    if routing.is_bill_of_materials or table.free("version"):  # else it may mark a machine
        table.claim("default", sure=False)
    product = table.columns["product"]

    def says(row: Row, field: str) -> bool | None:
        column = table.columns.get(field)
        return None if row.cell(column) == "" else bool(table.read(row, column, is_ticked))

    rows = [row for row in table.rows if says(row, "active") is not False]
    rows = [row for row in rows if not says(row, "deleted")]
    with_default = {row.cell(product) for row in rows if says(row, "default")}
    rows = [row for row in rows if row.cell(product) not in with_default or says(row, "default")]
    if dropped := sorted({row.number for row in table.rows} - {row.number for row in rows}):
        table.warn(f"{rows_named(dropped)}: left out as inactive, deleted or not the default")
    table.rows = rows


def _numbers_the_rows(table: Table, column: int) -> bool:
    key = header_key(table.header.cell(column))
    return key.endswith("id") and len({*table.values(column)}) == len(table.rows)


def _second_routing(
    table: Table,
    rows: list[Row],
    versions: list[int],
    origins: list[int],
    first_rows: dict[int, int],
) -> tuple[Row, Row, int | None] | None:
    """A row of one routing, a row of another, and the column that tells them apart."""
    step, first = table.columns.get("step"), rows[0]
    first_of_step: dict[Cell, Row] = {}
    for row in rows:
        earlier = first_of_step.setdefault(row.cell(step), row) if row.cell(step) != "" else row
        for other, columns in ((first, versions), (earlier, origins)):
            for column in columns:
                if row.cell(column) != other.cell(column):
                    return other, row, column
        if first_rows.get(row.number) != first_rows.get(first.number):
            return first, row, None
    return None
