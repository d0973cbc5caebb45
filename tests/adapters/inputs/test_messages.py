import json

import pytest

from shopwolf.adapters.inputs.messages import decode
from shopwolf.config import limits, parse_shop
from tests.support.shops import MONDAY, at
from tests.support.tables import SHOP

MAPS = """
[[field_maps]]
topic = "orders/erpnext"
fields.order = "name"
fields.product = "production_item"
fields.quantity = "qty"
fields.due = "expected_delivery_date"
cancel_when = { docstatus = 2 }

[[field_maps]]
topic = "orders/odoo"
timezone = "UTC"
fields = { order = "name", product = "product_id", quantity = "product_qty", due = "date_deadline" }
products = { 31 = "M001" }
cancel_when = { state = "cancel" }

[[field_maps]]
topic = "orders/nested"
fields = { id = "meta.key", order = "d.no", product = "d.lines.0.sku", quantity = "d.lines.0.n" }
"""
SHOP_FILE = parse_shop(SHOP + MAPS)
ORDER = {"id": "e1", "order": "Ö-1", "product": "M001", "quantity": 80}
ERPNEXT = {
    "name": "MFG-WO-2026-00001",
    "production_item": "M001",
    "qty": 80.0,
    "expected_delivery_date": "2026-03-04",
    "docstatus": 1,
}
ODOO = {
    "id": 7,
    "name": "WH/MO/00001",
    "product_id": [31, "[M001] Spur gear"],
    "product_qty": 80.0,
    "date_deadline": "2026-03-04 13:00:00",
    "priority": "0",
    "state": "confirmed",
}


def only(message, topic="orders/inserted", shop=SHOP_FILE):
    payload = message if isinstance(message, bytes) else json.dumps(message).encode()
    (item,) = decode(payload, topic, shop, MONDAY)
    return item


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_message_is_read_in_any_unicode_form(encoding):
    assert only(json.dumps(ORDER, ensure_ascii=False).encode(encoding)) == only(ORDER)


def test_an_empty_payload_is_no_event():
    assert decode(b"", "orders/inserted", SHOP_FILE, MONDAY) == []


@pytest.mark.parametrize(
    ("payload", "reason", "known_id"),
    [
        (b'{"id": "e1", "note": "' + b"x" * limits.MESSAGE_BYTES, "too_large", "e1"),
        (b"[" + b"1," * limits.EVENTS_PER_MESSAGE + b"1]", "too_large", None),
        (b'{"id": 5, "a": ' + b"[" * 32 + b"]" * 32 + b"}", "too_deep", 5),
        (b"[" * 500_000, "too_deep", None),
        (b'{"order": "A", "id": "e1", ', "malformed", "e1"),
        (b'{"data": {"id": 9}, ', "malformed", None),
        (b"9" * 5000, "malformed", None),
        (b"\xff\x00\x81", "malformed", None),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_message_past_a_limit_gets_one_rejection(payload, reason, known_id):
    rejection = only(payload)
    assert (rejection.reason, rejection.id) == (reason, known_id)


def test_nesting_up_to_the_limit_is_accepted():
    assert only({**ORDER, "a": json.loads("[" * 31 + "]" * 31)}).order == ORDER["order"]


def test_an_id_in_a_code_page_is_refused_rather_than_garbled():
    assert "order: " in only(json.dumps(ORDER, ensure_ascii=False).encode("cp1252")).message


def test_the_shop_s_date_order_holds_for_messages():
    message = {**ORDER, "due": "03/04/2026"}
    assert "date_order" in only(message).message
    shop = parse_shop(f'date_order = "month-first"\n{SHOP}')
    assert only(message, shop=shop).due == at(71)


def test_an_erpnext_work_order_is_due_at_the_end_of_the_shop_s_day():
    event = only(ERPNEXT, "orders/erpnext")
    assert (event.order, event.quantity, event.due) == ("MFG-WO-2026-00001", 80, at(71))
    assert only({**ERPNEXT, "expected_delivery_date": "None"}, "orders/erpnext").due is None
    assert only({**ERPNEXT, "docstatus": 2}, "orders/erpnext").status == "cancelled"


@pytest.mark.parametrize("product", [[31, "Gear"], [5, "[M001] Gear"], 31, "M001", "[X] M001"])
def test_an_odoo_order_is_read_in_utc_and_by_its_mapped_fields_alone(product):
    event = only({**ODOO, "product_id": product}, "orders/odoo")
    assert (event.id, event.product, event.due, event.priority) == (None, "M001", at(61), None)


def test_a_path_reaches_into_objects_and_lists():
    message = {"meta": {"key": 4}, "d": {"no": 12, "lines": [{"sku": "M001", "n": "100.000"}]}}
    event = only(message, "orders/nested")
    assert (event.id, event.order, event.quantity) == (4, "12", 100)


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({"product_qty": 2.5}, "quantity (from product_qty): 2.5"),
        ({"date_deadline": "soon"}, "due (from date_deadline): 'soon'"),
        ({"product_id": False}, "product (from product_id): is required"),
    ],
)
def test_a_rejection_names_the_sender_s_field_and_order(changes, start):
    message = only({**ODOO, **changes}, "orders/odoo").message
    assert message.startswith(start)
    assert message.endswith("(order 'WH/MO/00001')")
