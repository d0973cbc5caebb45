"""Whether an order is open, by the words and ticks in its row."""

import re
from collections import Counter
from collections.abc import Mapping

from shopwolf.adapters.files.orders.names import TICKED
from shopwolf.adapters.files.orders.words import letters_of, stated_word
from shopwolf.adapters.files.tables.cells import Cell, Row
from shopwolf.adapters.files.tables.headers import header_key
from shopwolf.adapters.files.tables.table import Table, listed
from shopwolf.adapters.files.tables.yes_no import is_tick, is_ticked
from shopwolf.config.tables import Status

# The gravest first, as SAP lists several at once: "REL CNF DLV".
_STATUSES: dict[Status, str] = {
    "cancelled": "cancel(l?ed)?|void(ed)?|deleted|rejected|storniert|gelöscht|dlfl|dlt|lövm",
    "done": "done|completed?|finished|closed|toclose|delivered|shipped|invoiced|tobill"
    "|technicallycompleted|fertig|erledigt"
    "|beendet|abgeschlossen|geliefert|teco|clsd|dlv|cnf|tabg|abgs|glft|rück",
    "held": "held|(on)?hold|stopped|paused|blocked|locked|suspended|gesperrt|angehalten|lkd|sper",
    "draft": "draft|simulated|quote|quotation(sent)?|inquiry|entwurf|simuliert|angebot",
    "open": "open|new|active|notstarted|started|running|(in)?(process|progress|production)|wip"
    "|confirmed|submitted|approved|released|(firm)?planned|scheduled|ready|pending|waiting"
    "|stock(partially)?reserved|offen|freigegeben|(fest)?geplant|inarbeit|bestätigt"
    "|(sales)?order|sale|todeliver(andbill)?|partially(delivered|shipped|completed)|teilgeliefert"
    "|created|crtd|rel|prel|pcnf|pdlv|frei|er[oö]f",
}
_DOCSTATUS: dict[str, Status] = {"0": "draft", "2": "cancelled"}  # ERPNext's
_TICK = "tick for "


def claim_ticks(table: Table) -> None:
    """Columns such as "Cancelled" that hold only yes and no. A 1 under "Done" may be a count."""
    for column, title in table.unused().items():
        key, cells = header_key(title), {*table.values(column)}
        if key == "docstatus":
            table.columns[key] = column
        may_count = column in table.free("done") + table.free("perhaps_done")
        if all(map(is_tick, cells)) and not (may_count and {*map(str, cells)} <= {"0", "1"}):
            for status in (status for status in TICKED if re.fullmatch(TICKED[status], key)):
                table.columns[f"{_TICK}{status} in {column}"] = column


class StatusReader:
    """Of several columns, the one with the gravest status holds."""

    def __init__(self, table: Table) -> None:
        self._table, self._unknown = table, Counter[Cell]()
        self._ticks = [
            (status, column)
            for field, column in table.columns.items()
            for status in TICKED
            if field.startswith(f"{_TICK}{status}")
        ]
        self.shows_holds = "status" in table.columns or "held" in dict(self._ticks)

    def read(self, row: Row) -> Status:
        table, column = self._table, self._table.columns.get
        found = [table.read(row, column(name), self._status) for name in ("status", "line_status")]
        found += (status for status, at in self._ticks if table.read(row, at, is_ticked))
        found.append(_DOCSTATUS.get(str(row.cell(column("docstatus")))))
        return next((status for status in _STATUSES if status in found), "open")

    def _status(self, cell: Cell) -> Status:
        status = _status_of(cell, self._table.source.settings.statuses)
        self._unknown[cell] += status is None
        return status or "open"

    def tell(self) -> None:
        if unknown := +self._unknown:
            self._table.warn(
                f"statuses that are not known, and count as open: {listed(map(repr, unknown))}; "
                "say what they mean in [tables.statuses]"
            )


def _status_of(cell: Cell, stated: Mapping[str, Status]) -> Status | None:
    """None for a word that is not known."""
    if word := stated_word(cell, stated):
        return stated[word]
    text = re.sub(r"\w*\*$", "", str(cell))  # where SAP cuts its list short
    codes = re.findall(r"\b[A-ZÄÖÜ]{2,4}\b", text) if text.isupper() else []
    is_list = len(codes) == len(text.split()) and "NOT" not in codes
    for words in ([letters_of(cell)], [code.casefold() for code in codes if is_list]):
        for status, pattern in _STATUSES.items():
            if any(re.fullmatch(pattern, word) for word in words):
                return status
    return None
