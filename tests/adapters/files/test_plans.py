import csv
from datetime import datetime
from io import BytesIO

import pytest
from openpyxl import load_workbook

from shopwolf.adapters.files.plans import changes_csv, changes_xlsx, write_plan

START, END = "2026-03-02T08:00:00+01:00", "2026-03-02T09:30:00+01:00"


def plan(order):
    common = {"order": order, "quantity": 3}
    place = {"batch": 1, "stage": "cut", "machine": "C1", "changeover_start": None}
    outcome = {
        "due": None,
        "finish": END,
        "late_hours": 0.0,
        "state": "planned",
        "label": "Housing",
    }
    return {
        "orders": [{**common, "product": "Gehäuse", **outcome}],
        "operations": [{**common, **place, "start": START, "end": END}],
    }


@pytest.mark.parametrize(("order", "cell"), [("007", "007"), ("=1+1", "'=1+1"), ("@a,b", "'@a,b")])
def test_csv_holds_each_operation_and_no_formula(tmp_path, order, cell):
    write_plan(plan(order), tmp_path / "plan.CSV")
    _, row = csv.reader((tmp_path / "plan.CSV").read_text("utf-8-sig").splitlines())
    assert row == [
        cell,
        "Gehäuse",
        "1",
        "3",
        "cut",
        "C1",
        START,
        END,
        "",
        "cut",
        "0.0",
        "",
        "Housing",
        "",
    ]


@pytest.mark.parametrize("order", ["007", "=1+1", "#N/A"])
def test_xlsx_keeps_ids_as_text_and_times_as_dates(tmp_path, order):
    write_plan(plan(order), tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    assert [(sheet["A2"].value, sheet["A2"].data_type) for sheet in book] == [(order, "s")] * 2
    assert book["Operations"]["H2"].value == datetime.fromisoformat("2026-03-02 09:30")


@pytest.mark.parametrize("order", ["007", "1E5", "1234567890123456789", "3-4", "SO-1", "1000234"])
def test_csv_warns_of_an_id_that_a_spreadsheet_would_change(tmp_path, caplog, order):
    write_plan(plan(order), tmp_path / "plan.csv")
    assert ("write .xlsx" in caplog.text) == (order not in ("SO-1", "1000234"))


def test_changes_are_a_row_for_each_order():
    change = {"order": "007", "due": None, "finish_before": START, "finish": END, "state": "held"}
    assert changes_csv([change]).decode("utf-8-sig").splitlines() == [
        "order,due,finish_before,finish,state,product,label,customer",
        f"007,,{START},{END},held,,,",
    ]
    _, row = load_workbook(BytesIO(changes_xlsx([change]))).active.values
    assert row[:3] == ("007", None, datetime.fromisoformat("2026-03-02 08:00"))
