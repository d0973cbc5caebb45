"""Plans as JSON, CSV and xlsx. Ids and names stay text: none can become a formula."""

import csv
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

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
)
_ORDERS = ("order", "product", "quantity", "due", "finish", "late_hours", "state")
_INSTANTS = frozenset({"start", "end", "changeover_start", "due", "finish"})
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_COLUMN_WIDTH = 20


def plan_json(plan: PlanDocument) -> bytes:
    return f"{json.dumps(plan, indent=2, ensure_ascii=False)}\n".encode()


def plan_csv(plan: PlanDocument) -> bytes:
    """A row for each operation. The byte-order mark makes Excel read it as UTF-8."""
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(_OPERATIONS)
    writer.writerows([_defused(row[name]) for name in _OPERATIONS] for row in _operations(plan))
    return text.getvalue().encode("utf-8-sig")


def plan_xlsx(plan: PlanDocument) -> bytes:
    """A sheet of operations and one of orders, with date cells on the shop's clock."""
    from openpyxl import Workbook

    book, file = Workbook(write_only=True), BytesIO()
    _fill(book.create_sheet("Operations"), _OPERATIONS, list(_operations(plan)))
    _fill(book.create_sheet("Orders"), _ORDERS, plan["orders"])
    book.save(file)
    return file.getvalue()


def plan_format(path: Path) -> Callable[[PlanDocument], bytes]:
    """The writer that a file's name asks for."""
    formats = {".json": plan_json, "": plan_json, ".csv": plan_csv, ".xlsx": plan_xlsx}
    if (suffix := path.suffix.lower()) not in formats:
        raise InputError(f"{path}: a plan is written as .json, .csv or .xlsx")
    return formats[suffix]


def write_plan(plan: PlanDocument, path: Path) -> None:
    write_file(path, plan_format(path)(plan))


def _operations(plan: PlanDocument) -> Iterator[dict[str, Any]]:
    products = {order["order"]: order["product"] for order in plan["orders"]}
    for operation in plan["operations"]:
        yield {**operation, "product": products[operation["order"]]}


def _defused(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def _fill(sheet: Any, names: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(name: str, value: object) -> Any:
        if not isinstance(value, str):
            return value
        if name in _INSTANTS:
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
        sheet.append([cell(name, row[name]) for name in names])
