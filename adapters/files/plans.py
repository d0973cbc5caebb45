"""Plans and their changes as JSON, CSV and xlsx. Ids stay text: none can become a formula."""

import csv
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

from shopwolf.adapters.files.tables.source import log_warning
from shopwolf.adapters.files.text import write_file
from shopwolf.config.errors import InputError
from shopwolf.daemon.messages.documents import PlanDocument

_OPERATIONS = (
    "order",
    "product",
    "batch",
    "quantity",
    "stage",
    "machine",
    "start",
    "end",
    "changeover_start",
    "step",
    "setup_minutes",
    "due",
    "label",
    "customer",
)
_ORDERS = (
    "order", "product", "quantity", "due", "finish", "late_hours", "state",
    "label", "customer", "expected_finish", "safe_finish", "on_time_chance", "short",
)  # fmt: skip
_CHANGES = ("order", "due", "finish_before", "finish", "state", "product", "label", "customer")
_INSTANTS = re.compile(r"(.*_)?(start|end|due|finish)(_before)?")
# What a spreadsheet would change on opening a CSV file: 007, 1E5, 16 digits, or the date 3-4.
_MISREAD = re.compile(r"0\d+|[\d.]+[eE][-+]?\d+|\d{12,}|\d+[.,]\d*0|\d{1,4}[-/]\d\d?([-/]\d+)?")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_COLUMN_WIDTH = 20

_Rows = Sequence[Mapping[str, Any]]


def plan_json(plan: PlanDocument) -> bytes:
    return f"{json.dumps(plan, indent=2, ensure_ascii=False)}\n".encode()


def plan_csv(plan: PlanDocument) -> bytes:
    """A row for each operation."""
    return _csv(_OPERATIONS, list(_operations(plan)))


def plan_xlsx(plan: PlanDocument) -> bytes:
    """A sheet of operations and one of orders."""
    operations = list(_operations(plan))
    return _xlsx(Operations=(_OPERATIONS, operations), Orders=(_ORDERS, plan["orders"]))


def changes_csv(changes: _Rows) -> bytes:
    return _csv(_CHANGES, changes)


def changes_xlsx(changes: _Rows) -> bytes:
    """For people: late orders come first, and then those that moved most."""
    rows = sorted(map(_for_sales, changes), key=lambda row: (not row["late"], -row["moved"]))
    return _xlsx(Changes=((*_CHANGES, "days_later", "late"), rows))


def _for_sales(change: Mapping[str, Any]) -> dict[str, Any]:
    """An order that is due at midnight is shown under the day that ends then."""
    due, before, finish = (
        change[name] and datetime.fromisoformat(change[name])
        for name in ("due", "finish_before", "finish")
    )
    finish = finish if change["state"] != "cancelled" else None
    days = round((finish - before) / timedelta(days=1), 1) if before and finish else None
    row = {**change, "days_later": days, "moved": abs(days or 0)}
    row["late"] = "late" if due and finish and finish > due else None
    if due and due.time() == time.min:
        row["due"] = due.date() - timedelta(days=1)
    return row


def plan_format(path: Path) -> Callable[[PlanDocument], bytes]:
    """The writer that a file's name asks for."""
    formats = {".json": plan_json, "": plan_json, ".csv": plan_csv, ".xlsx": plan_xlsx}
    if (suffix := path.suffix.lower()) not in formats:
        raise InputError(f"{path}: a plan is written as .json, .csv or .xlsx")
    return formats[suffix]


def write_plan(plan: PlanDocument, path: Path) -> None:
    write_file(path, (write := plan_format(path))(plan))
    ids = (name for order in plan["orders"] for name in (order["order"], order["product"]))
    if write is plan_csv and (misread := next(filter(_MISREAD.fullmatch, ids), None)):
        log_warning(
            f"{path}: a spreadsheet would take the id {misread} for a number or a date; "
            "write .xlsx to keep ids as text"
        )


def _operations(plan: PlanDocument) -> Iterator[dict[str, Any]]:
    """Each with what its order says. Set-up and changeover count by the clock."""
    orders = {order["order"]: order for order in plan["orders"]}
    for operation in plan["operations"]:
        start = operation["start"]
        began = datetime.fromisoformat(operation["changeover_start"] or start)
        minutes = round((datetime.fromisoformat(start) - began).total_seconds() / 60, 2)
        more = {"step": operation.get("step", operation["stage"]), "setup_minutes": minutes}
        yield {**orders[operation["order"]], **operation, **more}


def _csv(names: Sequence[str], rows: _Rows) -> bytes:
    """The byte-order mark makes Excel read it as UTF-8."""
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    writer.writerows([_defused(row.get(name)) for name in names] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _xlsx(**sheets: tuple[Sequence[str], _Rows]) -> bytes:
    """Instants become date cells on the shop's clock."""
    from openpyxl import Workbook

    book, file = Workbook(write_only=True), BytesIO()
    for title, (names, rows) in sheets.items():
        _fill(book.create_sheet(title), names, rows)
    book.save(file)
    return file.getvalue()


def _defused(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def _fill(sheet: Any, names: Sequence[str], rows: _Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(name: str, value: object) -> Any:
        if not isinstance(value, str):
            return value
        if _INSTANTS.fullmatch(name):
            return datetime.fromisoformat(value).replace(tzinfo=None)
        text = WriteOnlyCell(sheet, value)
        text.data_type, text.number_format = "s", "@"
        return text

    for number in range(1, len(names) + 1):
        sheet.column_dimensions[get_column_letter(number)].width = _COLUMN_WIDTH
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(names))}{len(rows) + 1}"
    sheet.append(names)
    for row in rows:
        sheet.append([cell(name, row.get(name)) for name in names])
