"""What each column of an order table holds."""

import re
from difflib import get_close_matches
from functools import partial

from shopwolf.adapters.files.orders.names import NAMES, PROGRESS_NAMES, SALES_ORDER
from shopwolf.adapters.files.orders.statuses import claim_ticks
from shopwolf.adapters.files.orders.words import Products
from shopwolf.adapters.files.tables.cells import Row
from shopwolf.adapters.files.tables.headers import Names, header_key, header_note, is_of_child
from shopwolf.adapters.files.tables.source import Rating, Source, find_header, read_grids
from shopwolf.adapters.files.tables.table import Table, Vocabulary, is_empty, listed
from shopwolf.config.shop import Shop
from shopwolf.config.tables import ORDER_FIELDS

REQUIRED = ("order", "product", "quantity")
# Pieces confirmed, delivered or shipped are all made, so the largest count holds.
DONE = ("done", "done 2", "done 3")
_NEAR_MISSES = {
    "due": ("due", "duedate", "deadline", "deliverydate", "liefertermin"),
    "release": ("release", "releasedate", "earlieststart"),
    "priority": ("priority",),
}
_OF_SAP_PRODUCTION = re.compile("systemstatus|basicfin|mfgorder")
_COUNT = re.compile(r"(\d{1,5}|\d{1,3}[.,]\d{3})([.,]0+)?")  # and no date
_GROUP = re.compile(r".+ \(\d+\)")
_OF_PURCHASES = re.compile("supplier|vendor|lieferant")


def open_orders(source: Source, shop: Shop, products: Products) -> Table:
    """A table of orders. It has the `REQUIRED` columns, and perhaps others."""
    table = _open(source, shop, NAMES, REQUIRED)
    keys = [header_key(cell) for cell in table.header.cells]
    _claim_product(table, products)
    _claim_order(table, keys)
    claim_ticks(table)
    _claim_pieces(table, keys)
    for field in ORDER_FIELDS:
        # A line's own date beats its order's.
        table.claim(field, [at for at in table.free(field) if _is_of_line(table, at)][:1])
        table.claim(field, sure=field in (*REQUIRED, "due", "release", "priority"))
    table.claim("line_status", sure=False)
    table.claim("unit", sure=False)
    table.require(*REQUIRED)
    table.keep_data("order", "product")
    _settle_line(table, [at for at in table.free("product") if keys[at] == "item"])
    _fill_lines(table)
    _join_times_of_day(table)
    _check_unused(table)
    return table


def open_progress(source: Source, shop: Shop) -> Table:
    """A list of work in progress: for each order, the step that it has reached."""
    table = _open(source, shop, PROGRESS_NAMES, ("order", "at_step"))
    for field in PROGRESS_NAMES:
        table.claim(field, sure=field == "order")
    table.require("order", "at_step")
    table.keep_data("order", "at_step")
    _settle_line(table, [])
    table.name_unused()
    return table


def _open(source: Source, shop: Shop, names: Names, required: tuple[str, ...]) -> Table:
    vocabulary = Vocabulary(names, source, source.settings.orders)
    grids = read_grids(source, shop.products, vocabulary.sheet)
    rate = partial(_rate, vocabulary=vocabulary, required=required)
    if len([grid for grid in grids if grid.sheet]) > 1:
        sales = [grid for grid in grids if not any(map(_lists_purchases, grid.rows[:1]))]
        if sales and (skipped := [repr(grid.sheet) for grid in grids if grid not in sales]):
            source.warn(
                f"{source.name}: {listed(skipped)} is not read, as it lists purchases; see --sheet"
            )
        grids = sales or grids
    return Table(source, *find_header(source, grids, rate), vocabulary)


def _lists_purchases(header: Row) -> bool:
    return any(_OF_PURCHASES.fullmatch(header_key(cell)) for cell in header.cells)


def _rate(row: Row, vocabulary: Vocabulary, required: tuple[str, ...]) -> Rating:
    fields = vocabulary.candidates(row)
    named = {"quantity" if field == "open" else field for field in fields}
    return named.issuperset(required), len(fields)


def _claim_product(table: Table, products: Products) -> None:
    """Of Item, Part No and Material, the one that holds the shop's products."""
    known = {
        column: sum(products.find(str(cell)) is not None for cell in table.values(column))
        for column in table.free("product")
    }
    # Business Central's No. is the item only where no other column is.
    named = {at: n for at, n in known.items() if header_key(table.header.cell(at)) != "no"}
    known = named or {at: n for at, n in known.items() if n}
    most = max(known.values(), default=0)
    table.claim("product", [column for column in known if known[column] == most], sure=not most)


def _claim_order(table: Table, keys: list[str]) -> None:
    """ERPNext's work order names its sales order too, and Odoo's `id` is for imports alone."""
    if table.is_stated("order"):
        return
    if {"itemtomanufacture", "productionitem"} & {*keys}:
        table.claim("order", [at for at in table.free("order") if keys[at] in ("id", "name")][:1])
    if {"productqty", "productuomqty"} & {*keys} and {"id", "name"} <= {*keys}:
        table.claim("order", [at for at in table.free("order") if keys[at] != "id"][:1])


def _claim_pieces(table: Table, keys: list[str]) -> None:
    """With only an open quantity, that is the quantity. `done` columns may be several."""
    table.claim("quantity", [at for at in table.free("quantity") if _is_of_line(table, at)][:1])
    table.claim("quantity")
    table.claim("open", sure=False)
    if "open" in table.columns:
        table.columns.setdefault("quantity", table.columns["open"])
    if "open" in table.columns and not table.is_stated("done"):
        table.candidates.pop("done", None)  # they are taken off already
        return
    is_sap = any(_OF_SAP_PRODUCTION.match(key) for key in keys) or any(
        header_note(cell) == "gmein" for cell in table.header.cells
    )
    columns = table.free("done")
    for at in () if table.is_stated("done") else table.free("perhaps_done"):
        cells = {*map(str, table.values(at))}
        is_count = all(map(_COUNT.fullmatch, cells)) and not cells <= {"0", "1"}
        if at not in columns and is_count and (is_sap or "confirmed" not in keys[at]):
            columns.append(at)
    table.columns |= dict(zip(DONE, columns, strict=False))


def _is_of_line(table: Table, column: int) -> bool:
    return is_of_child(table.header.cell(column))


def _fill_lines(table: Table) -> None:
    """Odoo and ERPNext name an order on its first line only. Their lines go by their products."""
    columns = table.columns
    if _is_of_line(table, columns["product"]):
        of_order = [at for at in columns.values() if not _is_of_line(table, at)]
        table.fill_down(columns["order"], of_order)
        table.rows = [row for row in table.rows if row.cell(columns["product"]) != ""]
        columns.setdefault("line", columns["product"])
    # Odoo heads each group of a list with its name and its size.
    table.rows = [
        row
        for row in table.rows
        if row.cell(columns["product"]) != "" or not _GROUP.fullmatch(str(row.cell(0)))
    ]


def _settle_line(table: Table, items: list[int]) -> None:
    """Lines are numbers, and SAP calls them items. A Line of words is a production line."""
    orders = table.values(table.columns["order"])
    repeats = len({*orders}) < len(orders)
    if "line" not in table.columns and repeats and items:
        table.columns["line"] = items[0]
    if "line" in table.columns and not (repeats or table.is_stated("line")):
        lines = table.values(table.columns["line"])
        order, line = (header_key(table.header.cell(table.columns[f])) for f in ("order", "line"))
        is_of_another = re.match("so|sales", line) and not re.match(f"{SALES_ORDER}|order", order)
        if is_of_another or not all(re.fullmatch(r"[\d.]+", str(cell)) for cell in lines):
            del table.columns["line"]


def _join_times_of_day(table: Table) -> None:
    """Some exports put the date and the time of day in two columns."""
    for field in ("due", "release"):
        clock = table.columns.get(f"{field}_time")
        if clock is None or (day := table.columns.setdefault(field, clock)) == clock:
            continue
        for row in table.rows:
            if not (is_empty(row.cell(day)) or is_empty(row.cell(clock))):
                row.cells[day] = f"{row.cell(day)} {row.cell(clock)}"


def _check_unused(table: Table) -> None:
    """A misspelt header is refused, as its dates would be lost."""
    absent = {
        word: field
        for field, words in _NEAR_MISSES.items()
        if field not in table.columns
        for word in words
    }
    unused = table.unused()
    for column, title in unused.items():
        key = header_key(title)
        if key not in absent and (alike := get_close_matches(key, absent, n=1, cutoff=0.85)):
            field = absent[alike[0]]
            cause = f"is not a known column; did you mean {field!r}? Use --column {field}={title!r}"
            table.refuse(table.header, column, f"{cause}, or --column ignore={title!r}")
    table.finish(with_rows=False)
    titles = listed(map(repr, unused.values()))
    if unused and not table.columns.keys() & {"due", "due_in"}:
        table.warn(f"no column is called 'due', so no order has a due date; not read: {titles}")
    else:
        table.name_unused()
