"""The rows that a report adds to its data: rulers, repeated headers, totals and footers."""

import re
from collections.abc import Collection

from shopwolf.adapters.files.tables.cells import Row

TOTALS = "(grand |sub-?|zwischen|gesamt)?(totals?|sum|summe|ergebnis)|gesamt"
_TOTAL = re.compile(rf"(.*\s)?({TOTALS}):?", re.IGNORECASE)
_TOTAL_OF = re.compile(rf"({TOTALS})[\s:].*|\*+", re.IGNORECASE)
_RULER = re.compile(r"[-=_+|:~\u2500-\u257f\s]*")
_LETTER = re.compile(r"[^\W\d]")
_SENTENCE = re.compile(r"[^\W\d]:\s|\S+\s+\S+\s+\S|^\(?\d+ (rows|records|entries)\b")


def is_decoration(row: Row, header: Row) -> bool:
    return row.cells == header.cells or all(_RULER.fullmatch(str(cell)) for cell in row.cells)


def is_total(row: Row, keys: Collection[int]) -> bool:
    """A word such as "Total" beside figures. A row of data would have ids in the `keys` columns."""
    (column, label), *rest = ((at, str(cell)) for at, cell in enumerate(row.cells) if cell != "")
    others = [row.cell(key) for key in keys if key != column]
    if any(cell != "" for cell in others):
        return False
    if others:
        return bool(_TOTAL.fullmatch(label) or _TOTAL_OF.fullmatch(label))
    return bool(_TOTAL.fullmatch(label)) and not any(_LETTER.search(text) for _, text in rest)


def is_remark(row: Row) -> bool:
    """A line of text on its own, such as "Customer: Alder" or "Printed on 2 March"."""
    first, *rest = (str(cell) for cell in row.cells if cell != "")
    return not rest and bool(_SENTENCE.search(first))
