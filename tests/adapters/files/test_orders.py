import json
from datetime import date, datetime

import pytest

from shopwolf.adapters.files.orders import read_orders
from shopwolf.config import InputError, parse_shop
from tests.support.shops import MONDAY
from tests.support.tables import SHOP, saved, workbook

HEADER = "order,product,quantity,due\n"
CLEAN = f"{HEADER}0012,Gehäuse,1200,2026-03-25 14:00\nSO-2,M001,5,2026-03-04\n"
ORDERS = [
    {"order": "0012", "product": "Gehäuse", "quantity": 1200, "due": "2026-03-25T14:00:00+01:00"},
    {"order": "SO-2", "product": "M001", "quantity": 5, "due": "2026-03-05T00:00:00+01:00"},
]
EVENTS = [{"type": "order.inserted", **order} for order in ORDERS]
FORMS = {
    "clean": CLEAN,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.encode("cp1252"),
    "dos": CLEAN.encode("cp850"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "decimal commas": CLEAN.replace(",", ";").replace("1200", "1.200").replace(";5;", ";5,0;"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "title and gaps": f"Open orders, week 10\n\n{CLEAN}\n,,,\n".replace("SO-2", "\nSO-2"),
    "total": f"{CLEAN}Total,,1205,\n",
    "other names": CLEAN.replace(HEADER, " Order No. , ITEM ,Qty (pcs),Due Date\n"),
    "kept zeros": CLEAN.replace("0012", '="0012"'),
    "month first": CLEAN.replace("2026-03-25 14:00", "3/25/2026 2:00 PM").replace(
        "2026-03-04", "03/04/2026"
    ),
    "day first": CLEAN.replace("2026-03-25", "25/03/2026").replace("2026-03-04", "04/03/2026"),
    "time apart": CLEAN.replace("due", "due date,due time").replace(" 14", ",14"),
    "odoo name": CLEAN.replace("M001", "[M001] Spur gear"),
    "SAP item": "order,item,material,quantity,due\n"
    + CLEAN[len(HEADER) :].replace("12,", "12,10,").replace("-2,", "-2,10,"),
    "units": CLEAN.replace("1200", "1 200 pcs").replace(",5,", ",5 Stk.,"),
    "letter case": CLEAN.replace("M001", "m001"),
    "short years": CLEAN.replace("2026-03-25", "25.03.26").replace("2026-03-04", "04.03.26"),
    "short years, US": CLEAN.replace("2026-03-25", "3/25/26").replace("2026-03-04", "3/4/26"),
    "written out": CLEAN.replace("2026-03-25", "Mi. 25. März 2026").replace(
        "2026-03-04", '"Wednesday, March 4th, 2026"'
    ),
    "in French": CLEAN.replace("2026-03-04", "mercredi 4 mars 2026"),
    "subtotals": CLEAN.replace("SO-2", "Gehäuse Total,,1200,\nSO-2") + ",,1205,\n",
    "footer": f"{CLEAN}Printed on 2 March by Shopwolf\n",
    "SAP list": "".join(
        f"|{line.replace(',', ' |')}|\n|{'-' * 30}|\n" for line in CLEAN.splitlines()
    )
    + "|* | |1205| |\n",
    "json lines": "\ufeff" + "\r\n\r\n".join(map(json.dumps, ORDERS)),
    "json array": json.dumps(ORDERS, indent=2),
}


def read(path, shop=SHOP):
    return read_orders(path, parse_shop(shop), MONDAY)


def problems(path):
    with pytest.raises(InputError) as refusal:
        read(path)
    return [problem.replace(f"{path.parent}/", "") for problem in refusal.value.problems]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(tmp_path, form):
    assert read(saved(tmp_path, FORMS[form])) == EVENTS


@pytest.mark.parametrize(
    ("product", "order", "page"),
    [("Вал", "Заказ-1", "cp1251"), ("Wałek", "Łódź", "cp1250"), ("歯車", "注文", "cp932")],
)
def test_product_names_tell_the_code_page(tmp_path, product, order, page):
    path = saved(tmp_path, f"{HEADER}{order},{product},1,\n".encode(page))
    assert read(path, SHOP.replace("Gehäuse", product))[0]["order"] == order


def test_an_unproven_code_page_spoils_only_the_cells_that_are_used(tmp_path):
    remark = f"{HEADER.strip()},remark\nSO-1,M001,1,,Срочно\n".encode("cp1251")
    assert read(saved(tmp_path, remark))[0]["order"] == "SO-1"
    path = saved(tmp_path, f"{HEADER}Заказ,M001,1,\n".encode("cp1251"))
    assert "unknown encoding" in problems(path)[0]
    assert read(path, f'{SHOP}[tables]\nencoding = "cp1251"')[0]["order"] == "Заказ"


def test_all_bad_rows_are_listed_by_row_and_column(tmp_path):
    rows = "A,M01,2.5,\n\nB,M001,1,03/02/2026\nA,M001,1,\nC,M001,1,200,\nD,M001,999999999,\n"
    found = problems(saved(tmp_path, HEADER + rows))
    assert [problem.split(": ")[0].removeprefix("table.csv, ") for problem in found] == [
        "row 2, column 'product'",
        "row 2, column 'quantity'",
        "row 4, column 'due'",
        "row 5, column 'order'",
        "row 6",
        "row 7, column 'quantity'",
    ]
    assert "did you mean 'M001'" in found[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("order;product;quantity\nA;M001;100.000\n", "could be 100.000 or 100000"),
        (f"{HEADER}1.23457E+11,M001,1,\n", "rounded this id"),
        (f"{HEADER}A,M001,1,46083\n", "format the column as dates"),
        (f'{HEADER.strip()},note\nA,M001,1,,"5 inch\nB,M001,1,,\n', "row 2: a quotation mark"),
        ("order,product,quantity,dua date\nA,M001,1,2026-03-02\n", "did you mean 'due'"),
        ("job,work order,item,qty\nA,B,M001,1\n", "also gives the order"),
        ("order,product\nA,M001\n", "no column for quantity"),
        (f"{HEADER}A,M001,1.000,\nB,M001,80,\n", "could be 1.000 or 1000"),
        (f"{HEADER}A,M001,80 kg,\n", "'80 kg' is not a number"),
        (f"{HEADER}A,M001,80,\n,,70,\n", "row 3, column 'order': is empty"),
        (f"{HEADER}A,M001,1,26/03/04\n", "year first or last"),
        ("order,product,qty,prio\nA,M001,1,asap\n", "[tables.priorities]"),
        ("order,product,qty,status\nA,M001,1,Done\n", "no open orders"),
        ("order,product,qty,at_step\nA,M001,1,oven\n", "no step 'oven', only turning, hobbing"),
        ("<html><table><tr><td>order", "is a web page"),
        (HEADER, "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04 cut short", "cannot be read as an xlsx"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (bytes(range(256)), "not a text file"),
        ('{"order": 1, "product": "M001", "quantity": 1}\n{"order":\n', "line 2: not valid JSON"),
        ('{"order": 1, "product": "M001", "quantity": true}', "line 1: quantity: true"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause(tmp_path, content, cause):
    assert cause in problems(saved(tmp_path, content))[0]


def test_settings_settle_what_a_table_cannot_show(tmp_path):
    shop = f'date_order = "day-first"\n{SHOP}[tables]\ndecimal_mark = ","'
    (order,) = read(saved(tmp_path, "order;product;qty;due\nA;M001;2.000;03/04/2026\n"), shop)
    assert (order["quantity"], order["due"]) == (2000, "2026-04-04T00:00:00+02:00")


def test_dates_under_an_unknown_header_are_not_dropped_in_silence(tmp_path, caplog):
    read(saved(tmp_path, "order,product,quantity,échéance\nA,M001,1,2026-03-02\n"))
    assert "no order has a due date; not read: 'échéance'" in caplog.text


def test_a_workbook_is_read_as_the_planner_sees_it(tmp_path):
    def edit(sheet):
        sheet["A3"].number_format = "0000"
        sheet.parent.create_sheet("Notes", 0)["A1"] = "Exported on Monday"

    rows = [
        ["Open orders"],
        ["Order", "Item", "Qty", "Due Date"],
        [12, "Gehäuse", 1200.0, datetime.fromisoformat("2026-03-25 14:00")],
        ["SO-2", "M001", "5", date(2026, 3, 4)],
    ]
    assert read(workbook(tmp_path, rows, edit)) == EVENTS


def test_a_merged_due_date_holds_for_each_of_its_rows(tmp_path):
    rows = [HEADER.strip().split(","), ["A", "M001", 1, date(2026, 3, 4)], ["B", "M001", 1]]
    orders = read(workbook(tmp_path, rows, lambda sheet: sheet.merge_cells("D2:D3")))
    assert [order["due"] for order in orders] == ["2026-03-05T00:00:00+01:00"] * 2


@pytest.mark.parametrize("due", ["#N/A", "=TODAY()+3"])
def test_an_error_or_an_uncomputed_formula_does_not_pass_as_no_due_date(tmp_path, due):
    (problem,) = problems(workbook(tmp_path, [HEADER.strip().split(","), ["A", "M001", 1, due]]))
    assert "sheet 'Sheet', row 2, column 'due': the spreadsheet shows #" in problem


def test_neither_of_two_sheets_of_orders_is_dropped_in_silence(tmp_path):
    rows = [["order", "product", "qty"], ["A", "M001", 1]]
    path = workbook(tmp_path, rows, lambda sheet: sheet.parent.copy_worksheet(sheet))
    assert "hide all but one" in problems(path)[0]
