"""Which column holds which field, by what planners and ERPs call them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from unicodedata import normalize

from shopwolf.adapters.files.tables.cells import Cell, Row

# For each field, patterns for a `header_key`, the likeliest first. The first holds our own word.
Names = Mapping[str, tuple[str, ...]]
Rank = tuple[bool, int, int]

PRODUCT = (
    "product|productinternalreference|productdefaultcode",
    "item|part|article|sku|productionitem|itemtomanufacture|artikel|produkt|teil|teile|sach",
    "material|matnr|producttmpl|producttemplate|productvariant|finishedgood",
)
PIECE = "pieces?|pcs?|parts?|units?|each|ea|items?|stk|stück|st"

_NOTE = re.compile(r"[(\[]([^)\]]*)[)\]]")
_PER = re.compile(rf"/\s*(?=({PIECE}|batch|lot|\d+)\b)")
# An export with child rows: Odoo leads to their fields by a path, and ERPNext adds brackets.
_CHILDREN = "operations|operation_ids|bom operation|order lines|order_line|items|sales order item"
_CHILD = re.compile(rf"^({_CHILDREN})[/.](?=\w)|\s*\(({_CHILDREN})\)$", re.IGNORECASE)
_NAME_OF_RECORD = re.compile(r"(?<=_id)/name$|^(.+)/(?=\1$)")
_NUMBER_SUFFIX = re.compile(r"s?nummer$|(id|no|nr|num|number|code)$")


@lru_cache(maxsize=10_000)
def header_key(cell: Cell) -> str:
    """A header without its case, spacing, punctuation and remarks in brackets."""
    text = normalize("NFKC", str(cell)).casefold()
    text = "operation" if text == "operation_ids/name" else _CHILD.sub("", text)
    text = _NAME_OF_RECORD.sub("", text) + "percent" * ("%" in text)  # "% Done" is no count
    return re.sub(r"[\W_]", "", _PER.sub("per", _NOTE.sub("", text)))


def header_note(cell: Cell) -> str:
    """What a header says in brackets, such as its unit."""
    note = _NOTE.search(_CHILD.sub("", str(cell)))
    return note[1].strip().casefold() if note else ""


def is_of_child(cell: Cell) -> bool:
    """Whether a header is that of a bill's operations, or of an order's lines."""
    return bool(_CHILD.search(str(cell)))


def candidates(row: Row, names: Names) -> dict[str, dict[int, Rank]]:
    """For each field that a header may name, its columns with their ranks, the best first.

    An earlier pattern beats a later one, "Item" beats "Item No", and all beat "Item Name".
    """
    keys = [(column, header_key(cell)) for column, cell in enumerate(row.cells) if cell != ""]
    found = {}
    for field, patterns in names.items():
        ranked = sorted((rank, column) for column, key in keys if (rank := _rank(key, patterns)))
        if ranked:
            found[field] = {column: rank for rank, column in ranked}
    return found


@lru_cache(maxsize=50_000)
def _rank(key: str, patterns: tuple[str, ...]) -> Rank | None:
    spellings = key, _NUMBER_SUFFIX.sub("", key), key.removesuffix("name")
    ranks = (
        (form == 2, tier, form)
        for tier, pattern in enumerate(patterns)
        for form, spelled in enumerate(spellings)
        if re.fullmatch(pattern, spelled)
    )
    return min(ranks, default=None)
