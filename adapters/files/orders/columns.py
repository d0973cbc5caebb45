"""What each column of an order table holds."""

import re
from difflib import get_close_matches
from functools import partial

from shopwolf.adapters.files.orders.words import Products
from shopwolf.adapters.files.tables.cells import Row
from shopwolf.adapters.files.tables.headers import PRODUCT, header_key
from shopwolf.adapters.files.tables.source import Rating, Source, find_header, read_grids
from shopwolf.adapters.files.tables.table import Table, Vocabulary, is_empty, listed
from shopwolf.config.shop import Shop

REQUIRED = ("order", "product", "quantity")
_MADE = "manufactured|produced|completed|finished|delivered|confirmed|done|made"
_NAMES = {
    "order": (
        "order",
        "(work|production|prod|manufacturing|shop|process|planned)order|job|wo|mo|aufnr"
        "|(fertigungs|produktions)?auftrags?",
        "reference|orderreference",
        "(sales|customer)order|so|salesdocument|document|kundenauftrag",
        "id|no",
        "name",
    ),
    "product": (*PRODUCT, "source"),
    "quantity": (
        "quantity",
        "qty|pieces|pcs|(order|ordered|product|planned|target|total|required)(qty|quantity)"
        "|(qty|quantity)(tomanufacture|toproduce|ordered|required)|totalorderquantity|gamng"
        "|(auftrags|gesamt|soll)?menge|stückzahl|anzahl",
        "(open|remaining|outstanding)(qty|quantity)|(qty|quantity)(open|remaining)|restmenge",
    ),
    "line": ("line", "(order|so|salesorder)(line|item)|pos|position|posnr"),
    "status": ("status", "state|orderstatus|systemstatus|(operation|op)status"),
    "done": (
        "done",
        f"({_MADE})(qty|quantity)|(qty|quantity|pieces)({_MADE})|wemng|geliefertemenge",
        "produced|made|gutmenge",
    ),
    "at_step": (
        "atstep",
        "(current|next)(step|operation|op|stage)|(aktueller|nächster)(vorgang|arbeitsgang)",
    ),
    "due": (
        "due",
        "duedate|datedue|dueby|dueon|dueat|fällig|fälligkeitsdatum",
        "deadline|datedeadline",
        "delivery|deliverydate|expecteddeliverydate|termin|liefertermin|lieferdatum",
        "(promised?|commitment|confirmed)(delivery)?date",
        "(required|requested|req|need(ed)?|want|ship(ment)?)(delivery)?(date|by)|wunschtermin",
        "basicfin(ish)?(date)?|gltrp|eckende(termin)?|eckendtermin|endtermin",
    ),
    "due_time": ("duetime", "timedue|deliverytime|basicfinishtime"),
    "due_in": ("duein",),
    "release_time": ("releasetime",),
    "release": ("release", "releasedate|earlieststart|freigabe"),
    "priority": ("priority", "prio|priorität"),
    "label": (
        "label",
        "description|(item|material|part|product)(description|name)|bezeichnung|materialkurztext",
    ),
    "customer": ("customer(name)?", "client|kunde|soldtoparty|partner"),
}
# A list of work in progress names the step as the routing table does.
_PROGRESS_NAMES = {
    **{field: _NAMES[field] for field in ("order", "line", "status")},
    "done": ("done",),
    "at_step": (*_NAMES["at_step"], "step|operation|op|operationactivity|vorgang|vornr", "stage"),
}
_NEAR_MISSES = {
    "due": ("due", "duedate", "deadline", "deliverydate", "liefertermin"),
    "release": ("release", "releasedate", "earlieststart"),
    "priority": ("priority",),
}
_OF_PURCHASES = re.compile("supplier|vendor|lieferant")


def open_orders(source: Source, shop: Shop, products: Products) -> Table:
    """A table of orders. It has the `REQUIRED` columns, and perhaps others."""
    table = _open(source, shop, _NAMES, REQUIRED)
    _claim_product(table, products)
    keys = [header_key(cell) for cell in table.header.cells]
    if {"itemtomanufacture", "productionitem"} & {*keys} and not table.is_stated("order"):
        # ERPNext's work order names its sales order too.
        table.claim("order", [at for at in table.free("order") if keys[at] in ("id", "name")][:1])
    for field in _NAMES:
        table.claim(field, sure=field in (*REQUIRED, "due", "release", "priority"))
    table.require(*REQUIRED)
    if not table.is_stated("quantity") and re.search(
        "open|remain|outst|rest", keys[table.columns["quantity"]]
    ):
        table.columns.pop("done", None)  # they are taken off already
    table.keep_data("order", "product")
    _settle_line(table, [at for at in table.free("product") if keys[at] == "item"])
    _join_times_of_day(table)
    _check_unused(table)
    return table


def open_progress(source: Source, shop: Shop) -> Table:
    """A list of work in progress: for each order, the step that it has reached."""
    table = _open(source, shop, _PROGRESS_NAMES, ("order", "at_step"))
    for field in _PROGRESS_NAMES:
        table.claim(field, sure=field == "order")
    table.require("order", "at_step")
    table.keep_data("order", "at_step")
    _settle_line(table, [])
    if unused := table.unused():
        table.warn(f"columns that are not used: {listed(map(repr, unused.values()))}")
    return table


def _open(
    source: Source, shop: Shop, names: dict[str, tuple[str, ...]], required: tuple[str, ...]
) -> Table:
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
    return all(field in fields for field in required), len(fields)


def _claim_product(table: Table, products: Products) -> None:
    """Of Item, Part No and Material, the one that holds the shop's products."""
    known = {
        column: sum(products.find(str(cell)) is not None for cell in table.values(column))
        for column in table.free("product")
    }
    most = max(known.values(), default=0)
    table.claim("product", [column for column in known if known[column] == most], sure=not most)


def _settle_line(table: Table, items: list[int]) -> None:
    """Lines are numbers, and SAP calls them items. A Line of words is a production line."""
    orders = table.values(table.columns["order"])
    repeats = len({*orders}) < len(orders)
    if "line" not in table.columns and repeats and items:
        table.columns["line"] = items[0]
    if "line" in table.columns and not (repeats or table.is_stated("line")):
        lines = table.values(table.columns["line"])
        if not all(re.fullmatch(r"[\d.]+", str(cell)) for cell in lines):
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
    elif unused:
        table.warn(f"columns that are not used: {titles}")
