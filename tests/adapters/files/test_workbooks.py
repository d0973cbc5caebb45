from datetime import date, datetime

import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl.styles import Border, Side

from shopwolf.adapters.files.orders import read_orders
from shopwolf.adapters.files.tables.source import Choices
from shopwolf.config import InputError, parse_shop
from tests.support.shops import MONDAY
from tests.support.tables import SHOP, workbook

HEADER = ["order", "product", "quantity", "due"]
MORNING = datetime.fromisoformat("2026-03-02 07:13")
THAT_TIME, THAT_DAY = "2026-03-02T07:13:00+01:00", "2026-03-03T00:00:00+01:00"


def read(path, sheet=None):
    events = read_orders(path, parse_shop(SHOP), MONDAY, Choices(sheet))
    return [(event["order"], event["quantity"], event.get("due")) for event in events]


@pytest.mark.parametrize(
    ("shown", "due"),
    [
        ("dd.mm.yyyy", THAT_DAY),
        ("[$-en-US]d-mmm-yy;@", THAT_DAY),
        ("[$-de-CH]dd.mm.yyyy", THAT_DAY),
        ("[$-x-sysdate]dddd, mmmm dd, yyyy", THAT_DAY),
        ('"ships" d mmm', THAT_DAY),
        ("[$-en-US]m/d/yy h:mm AM/PM", THAT_TIME),
    ],
)
def test_a_date_cell_counts_as_it_shows(tmp_path, shown, due):
    def edit(sheet):
        sheet["D2"].number_format = shown

    assert read(workbook(tmp_path, [HEADER, ["A", "M001", 1, MORNING]], edit)) == [("A", 1, due)]


def test_a_border_in_the_last_cell_of_a_sheet_costs_nothing(tmp_path):
    """Visiting the 17 billion cells before it would never end."""

    def edit(sheet):
        sheet["XFD1048576"].border = Border(top=Side("thin"))

    assert read(workbook(tmp_path, [HEADER, ["A", "M001", 1]], edit)) == [("A", 1, None)]


def test_purchases_are_not_taken_for_orders_unless_asked_for(tmp_path, caplog):
    def edit(sheet):
        purchases = sheet.parent.create_sheet("Purchases", 0)
        purchases.append(["Reference", "Item", "Quantity", "Supplier"])
        purchases.append(["PO-1", "M001", 10, "S1"])

    path = workbook(tmp_path, [["Name", "Item", "Quantity"], ["SO-1", "M001", 5]], edit)
    assert read(path) == [("SO-1", 5, None)]
    assert "'Purchases' is not read" in caplog.text
    assert read(path, "purchases") == [("PO-1", 10, None)]
    with pytest.raises(InputError, match="no sheet 'Purchase'; did you mean 'Purchases'"):
        read(path, "Purchase")


def xls(folder, edit=lambda sheet: None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Orders", cell_overwrite_ok=True)
    for row, cells in enumerate([HEADER, ["", "M001", 80], [7001, "M001", 5]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write(1, 0, 12, xlwt.easyxf(num_format_str="0000"))
    sheet.write_merge(1, 2, 3, 3, MORNING, xlwt.easyxf(num_format_str="dd.mm.yyyy"))
    edit(sheet)
    book.save(folder / "orders.xls")
    return folder / "orders.xls"


def test_an_xls_workbook_is_read_as_it_shows(tmp_path):
    assert read(xls(tmp_path)) == [("0012", 80, THAT_DAY), ("7001", 5, THAT_DAY)]
    with pytest.raises(InputError, match="row 2, column 'due': the spreadsheet shows #N/A"):
        read(xls(tmp_path, lambda sheet: sheet.row(1).set_cell_error(3, 0x2A)))


def ods(folder, rows):
    book, sheet = OpenDocumentSpreadsheet(), Table(name="Orders")
    for values in rows:
        sheet.addElement(row := TableRow())
        for value in values:
            kind = {"valuetype": "string"}
            if isinstance(value, date):
                kind = {"valuetype": "date", "datevalue": value.isoformat()}
            elif isinstance(value, int):
                kind = {"valuetype": "float", "value": value}
            elif value.startswith("#"):  # as LibreOffice writes an error
                kind |= {"stringvalue": "", "formula": "of:=NA()"}
            row.addElement(cell := TableCell(**kind))
            cell.addElement(P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.save(folder / "orders.ods")
    return folder / "orders.ods"


def test_an_ods_workbook_is_read(tmp_path):
    rows = [["Orders"], HEADER, ["0012", "M001", 80, MORNING], [7001, "M001", 5, MORNING.date()]]
    assert read(ods(tmp_path, rows)) == [("0012", 80, THAT_TIME), ("7001", 5, THAT_DAY)]
    with pytest.raises(InputError, match="row 2, column 'due': the spreadsheet shows #N/A"):
        read(ods(tmp_path, [HEADER, ["A", "M001", 1, "#N/A"]]))
