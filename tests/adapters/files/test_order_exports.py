"""Order lists with the headers and words of ERPs."""

import pytest

from shopwolf.adapters.files.orders import read_orders
from shopwolf.adapters.files.tables.source import Choices
from shopwolf.config import InputError, parse_shop
from tests.support.shops import MONDAY
from tests.support.tables import SHOP, saved

DUE = "2026-03-05T00:00:00+01:00"
EXPORTS = {
    "Business Central": "Prod. Order No.,Item No.,Quantity,Due Date\nA,M001,80,2026-03-04",
    "its order list": "No.,Source No.,Routing No.,Quantity,Due Date\nA,M001,R,80,2026-03-04",
    "ERPNext": "ID,Item To Manufacture,Qty To Manufacture,Sales Order,Expected Delivery Date\n"
    "A,M001,80,SO-7,2026-03-04",
    "its field names": "name,production_item,qty,sales_order,expected_delivery_date\n"
    "A,M001,80,SO-7,2026-03-04",
    "frePPLe": "Name,Item,Quantity,Due\nA,M001,80,2026-03-04",
    "Odoo": "Reference,Product,Source,Quantity,Deadline\nA,[M001] Gear,S1,80.0,2026-03-04",
    "SAP": "Order;Material Number;Order quantity (GMEIN);Basic finish date\nA;M001;80;04.03.2026",
    "its field names ": "AUFNR;MATNR;GAMNG;GLTRP\nA;M001;80;20260304",
    "SAP's API": "ManufacturingOrder,Material,TotalQuantity,MfgOrderConfirmedYieldQty,"
    "MfgOrderPlannedEndDate,OrderIsTechnicallyCompleted\n"
    "A,M001,100,20,/Date(1772582400000)/,\nB,M001,100,0,,X",
    "SAP, made and not delivered": "Order;Material;Target qty;Del. qty;Confirmed quantity (GMEIN);"
    "Basic fin. date;System Status\nA;M001;100;5;20;04.03.2026;REL  PCNF PRC\n"
    "B;M001;100;0;0;04.03.2026;TECO PRT  PRC BAS*",
    "sales confirm": "Sales Document,Material,Order Quantity,Confirmed Quantity,Delivery Date\n"
    "A,M001,80,80,2026-03-04",
    "Business Central sales": "Document Type,Document No.,No.,Quantity,Outstanding Quantity,"
    "Shipment Date\nOrder,A,M001,100,80,2026-03-04\nQuote,B,M001,1,1,\nOrder,C,M001,5,0,",
    "ERPNext's docstatus": "name,docstatus,production_item,qty,expected_delivery_date\n"
    "A,1,M001,80,2026-03-04\nB,2,M001,80,\nC,0,M001,80,",
    "Odoo for import": "id,name,product_id,product_qty,date_deadline\n"
    "__export__.mrp_1,A,[M001] Gear,80,2026-03-04",
    "Odoo in groups": "Reference,Product,Quantity,Deadline\nMarch (1),,80,\nA,M001,80,2026-03-04",
    "ticks": "JobNum,PartNum,ProdQty,Completed,ReqDueDate,JobClosed,Cancelled\n"
    "A,M001,100,20,2026-03-04,False,\nB,M001,1,0,,True,\nC,M001,1,0,,False,x",
    "a line's status": "Order,Item,Qty,Qty Shipped,Status,Line Status,Due\n"
    "A,M001,90,10,Open,Open,2026-03-04\nB,M001,90,10,Open,Closed,",
    "a database's dates": "order_id,item_id,order_qty,due_date\nA,M001,80,2026-03-04 00:00:00.000",
    "no counts": "Order,Item,Qty,% Complete,Done (%),Delivered,Shipped,Due\n"
    "A,M001,80,50,50,20260201,01.02.2026,2026-03-04",
    "nothing left": "Order,Item,Open Qty,Due\nA,M001,80,2026-03-04\nB,M001,0,",
    "raw material": "Job,Part No,Material,Qty,Due\nA,M001,16MnCr5,80,2026-03-04",
    "what is left": "Job,Part,Qty Remaining,Qty Completed,Due\nA,M001,80,20,2026-03-04",
}


def read(folder, content, more="", **choices):
    events = read_orders(
        saved(folder, content), parse_shop(SHOP + more), MONDAY, Choices(**choices)
    )
    return {event.pop("order"): event for event in events if event.pop("type")}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_is_read_without_editing(tmp_path, export):
    assert read(tmp_path, EXPORTS[export]) == {"A": {"product": "M001", "quantity": 80, "due": DUE}}


def test_only_what_is_still_to_be_made_is_planned(tmp_path, caplog):
    rows = (
        "ID,Status,Item To Manufacture,Qty To Manufacture,Manufactured Qty",
        *("1,Not Started,M001,80,0", "2,Cancelled,gone,400,0", "3,Completed,M001,200,200"),
        *("4,In Process,M001,100,90", "5,Stopped,M001,7,", "6,Draft,M001,1,", "7,Open,M001,5,6"),
        *("8,REL PRT CNF DLV,M001,5,", "9,REL PCNF,M001,5,2", "10,Parked,M001,1,"),
    )
    orders = read(tmp_path, "\n".join(rows))
    assert {name: order["quantity"] for name, order in orders.items()} == {
        "1": 80, "4": 10, "5": 7, "9": 3, "10": 1,
    }  # fmt: skip
    assert [name for name in orders if orders[name].get("hold")] == ["5"]
    assert "left out as done: 3, 7, 8" in caplog.text
    assert "count as open: 'Parked'" in caplog.text
    assert read(tmp_path, "\n".join(rows), '[tables.statuses]\nparked = "held"')["10"]["hold"]


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("Sales Order,Line,Item,Qty\nA,10,M001,1\nA,20,M001,1", ["A/10", "A/20"]),
        ("Sales Order,Line,Item,Qty\nA,20,M001,1", ["A/20"]),
        ("Sales Document,Item,Material,Qty\nA,10,M001,1\nA,20,M001,1", ["A/10", "A/20"]),
        ("Work Order,SO Line,Item,Qty\nA,10,M001,1", ["A"]),
        (
            "Order Reference,Order Lines/Product,Order Lines/Quantity\nA,[M001] Gear,1\n,Gehäuse,2",
            ["A/M001", "A/Gehäuse"],
        ),
        ("Job,Line,Item,Qty\nA,Hall 2,M001,1", ["A"]),
    ],
)
def test_each_line_of_an_order_is_an_order(tmp_path, content, ids):
    assert list(read(tmp_path, content)) == ids


@pytest.mark.parametrize(
    ("cells", "weights"),
    [("Low,Normal,High,Urgent,7,A", [0.5, 1, 3, 5, 7, 9]), ("0,1", [1, 5]), ("1,2", [1, 2])],
)
def test_priorities_may_be_words(tmp_path, cells, weights):
    rows = "".join(f"{number},M001,1,{cell}\n" for number, cell in enumerate(cells.split(",")))
    orders = read(tmp_path, f"order,item,qty,priority\n{rows}", "[tables.priorities]\nA = 9")
    assert [order["priority"] for order in orders.values()] == weights


def test_a_line_takes_its_own_date_and_its_orders_status(tmp_path):
    content = (
        "ID,Status,Delivery Date,Item Code (Items),Quantity (Items),Delivery Date (Items)\n"
        "A,To Deliver,2026-01-01,M001,80,2026-03-04\nB,Cancelled,,M001,1,\n,,,Gehäuse,1,"
    )
    assert read(tmp_path, content) == {"A/M001": {"product": "M001", "quantity": 80, "due": DUE}}


@pytest.mark.parametrize("cell", ["00.00.0000", "31.12.9999", "1753-01-01 00:00:00", "1/1/0001"])
def test_a_placeholder_is_no_due_date(tmp_path, cell):
    assert "due" not in read(tmp_path, f"order,item,qty,due date\nA,M001,1,{cell}")["A"]


def test_a_running_number_is_not_taken_for_the_product(tmp_path):
    with pytest.raises(InputError, match="column 'Item': the shop has no product '9'"):
        read(tmp_path, "No.,Order,Item,Qty\n1,A,9,5", "[products.1]\ntimes = { turning = 1 }")


def test_a_unit_that_is_no_piece_is_named(tmp_path, caplog):
    read(tmp_path, "order,item,qty,UoM\nA,M001,1,Units\nB,M001,1,Dozens")
    assert "quantities in 'Dozens' are taken as they stand" in caplog.text


def test_steps_labels_and_customers_are_passed_on(tmp_path):
    content = 'Job,Part,Description,Customer,Qty,Current Operation\nA,M001,"Gear\n20",Elm,1,Hobbing'
    assert read(tmp_path, content)["A"] == {
        "product": "M001", "quantity": 1, "label": "Gear 20", "customer": "Elm",
        "at_step": "hobbing",
    }  # fmt: skip


def test_columns_can_be_named_once_or_for_one_file(tmp_path, caplog):
    content = "OF,Réf,Nombre,Fin,Due,Poids\nA,M001,80,2026-03-04,2026-01-01,3"
    named = {"order": "OF", "product": "Réf", "quantity": "nombre", "due": "Fin"}
    assert read(tmp_path, content, columns=named)["A"]["due"] == DUE
    assert "columns that are not used: 'Due', 'Poids'" in caplog.text
    caplog.clear()
    pairs = ", ".join(f'{field} = "{title}"' for field, title in named.items())
    settings = f'[tables]\ncolumns = {{ {pairs} }}\nignore = ["Due", "Poids"]'
    assert read(tmp_path, content, settings)["A"]["due"] == DUE
    assert not caplog.text
    with pytest.raises(InputError, match=r"no column is called 'Finn'.*did you mean 'Fin'"):
        read(tmp_path, content, columns=named | {"due": "Finn"})
