"""An order's whole life through the maps of the manual, as they stand there."""

import json
from contextlib import contextmanager

import pytest
from jinja2 import Template

from shopwolf.adapters.inputs.addresses import webhook_address
from shopwolf.config.parse import parse_shop
from tests.deploy.files import ROOT
from tests.docs.pages import blocks
from tests.support.engines import ManualClock, exported, open_engine, repeat, send
from tests.support.shops import MONDAY

SHOP = """
name = "t"
timezone = "UTC"
solver.effort = 50
stages = [{ name = "turning", machines = ["L1"] }]
products.M001.times = { turning = 6 }
"""
EIGHT = MONDAY + 8 * 3600


def page(name, language):
    return blocks(ROOT / "docs" / f"{name}.md", language)


ERPNEXT, ODOO = (json.loads(page(f"erp-{name}", "json")[0]) for name in ("erpnext", "odoo"))


class Plant:
    def __init__(self, engine, name):
        self.engine, self.name = engine, name

    def send(self, message, name=None):
        address = webhook_address(name or self.name, self.engine.shop_file)
        (self.receipt,) = self.engine.receive(json.dumps(message).encode(), address, {}, True)
        self.engine.decide()
        return self.receipt["reason"] or self.receipt["status"]

    @property
    def plan(self):
        return self.engine.snapshot().plan or {"orders": [], "operations": []}

    def column(self, key):
        return {row["order"]: row.get(key) for row in self.plan["orders"]}

    @property
    def end(self):
        """When all work ends, that of waiting orders included."""
        send(self.engine, {"type": "plan.requested"})
        self.engine.decide()
        return max(operation["end"] for operation in self.plan["operations"])[11:16]


@pytest.fixture
def plant(tmp_path):
    @contextmanager
    def opened(name, maps=None):
        shop = parse_shop(SHOP + (maps or page(f"erp-{name}", "toml")[0]))
        with open_engine(tmp_path, shop, ManualClock(EIGHT)) as engine:
            yield Plant(engine, name)
            plan = engine.snapshot().plan
        assert plan in repeat(tmp_path, shop)[1]
        assert "token" not in "".join(exported(tmp_path))

    return opened


def work_order(name, tick, status="Not Started", **more):
    """The webhook's body, from the manual's templates as Frappe would fill them in."""
    stamp = f"2026-03-02 07:55:10.{tick:06}"
    doc = ERPNEXT | {"name": name, "qty": 40, "status": status, "modified": stamp, **more}
    body, operations = page("erp-erpnext", "jinja")
    if "operations" in doc:
        body = f"{body.rstrip().removesuffix('}')}, {operations}}}"
    return json.loads(Template(body).render(doc=doc))


def test_an_erpnext_order_from_draft_to_completion_with_late_and_repeated_messages(plant):
    with plant("erpnext") as erp:
        erp.send(work_order("first", 0))
        for tick, status, more, answer, state in (
            (1, "Draft", {"docstatus": 0}, "skipped", None),
            (2, "Not Started", {}, "accepted", "open"),
            (2, "Not Started", {}, "no_change", "open"),
            (1, "Draft", {"docstatus": 0}, "skipped", "open"),
            (4, "Stopped", {}, "accepted", "held"),
            (3, "In Process", {}, "outdated", "held"),
            (4, "Stopped", {}, "no_change", "held"),
            (5, "In Process", {"qty": 50}, "accepted", "open"),
            (4, "Stopped", {}, "outdated", "open"),
            (7, "Completed", {"qty": 50}, "accepted", "finished"),
            (6, "In Process", {"qty": 50}, "outdated", "finished"),
        ):
            assert erp.send(work_order("WO", tick, status, **more)) == answer, (tick, status)
            shown = erp.column("state").get("WO")
            assert ("open" if shown in ("waiting", "planned", "running") else shown) == state
        assert erp.end == "12:00"


@pytest.mark.parametrize("last", [{"status": "Closed"}, {"status": "In Process", "docstatus": 2}])
def test_an_erpnext_order_that_is_cancelled_before_it_is_heard_of_stays_out(plant, last):
    with plant("erpnext") as erp:
        erp.send(work_order("first", 0))
        erp.send(work_order("known", 0))
        assert erp.send(work_order("known", 2) | last) == "accepted"
        assert erp.send(work_order("unknown", 2) | last) == "skipped"
        erp.send(work_order("unknown", 1))
        assert erp.receipt["status"] == "duplicate"
        assert {op["order"] for op in erp.plan["operations"]} == {"first"}


def test_an_erpnext_order_without_a_date_comes_back_once_its_completion_is_retracted(plant):
    with plant("erpnext") as erp:
        assert erp.send(work_order('WO "1"', 0, expected_delivery_date=None)) == "accepted"
        assert erp.column("due") == {'WO "1"': None}
        erp.send(work_order('WO "1"', 1, "Completed"))
        completion, reopened = erp.receipt["id"], work_order('WO "1"', 2, "In Process")
        assert erp.send(reopened) == "order_closed"
        send(erp.engine, {"type": "event.retracted", "target": completion})
        erp.send(reopened)
        assert erp.receipt["status"] != "rejected" and erp.end == "12:00"


def test_a_map_that_says_only_what_cancels_plans_no_stopped_or_completed_order(plant):
    bare = """
    [[field_maps]]
    topic = "orders/erpnext"
    fields = { order = "name", product = "production_item", quantity = "qty" }
    cancel_when = { status = ["Cancelled", "Closed"] }
    """
    with plant("erpnext", bare) as erp:
        erp.send(work_order("WO-1", 0))
        erp.send(work_order("WO-2", 0))
        erp.send(work_order("WO-2", 1, "Stopped"))
        erp.send(work_order("WO-OLD", 0, "Completed"))
        assert (erp.column("state").keys(), erp.end) == ({"WO-1", "WO-2"}, "12:00")


def test_erpnexts_operations_become_the_orders_route(plant):
    (base,), (more,) = page("erp-erpnext", "toml"), page("erp-erpnext", "ini")
    maps = base.replace('"modified" }', '"modified", route = "operations" }') + more
    operations = [
        {"operation": "Turn", "workstation": "turning", "time_in_mins": 100},
        {"operation": "Look", "workstation": "turning", "time_in_mins": 0},
        {"operation": "Turn", "workstation": "L1", "time_in_mins": 20.0},
    ]
    with plant("erpnext", maps) as erp:
        order = work_order("WO", 0, production_item="one-off", qty=7, operations=operations)
        assert erp.send(order) == "accepted"
        assert erp.receipt["warnings"] == ["route: operation 2 takes no time, so it was left out"]
        assert [op["step"] for op in erp.plan["operations"]] == ["Turn", "Turn 2"]
        assert erp.plan["orders"][0]["finish"].startswith("2026-03-02T10:00:0")
        assert erp.send(order) == "no_change"


def test_an_odoo_split_plans_each_piece_once(plant):
    with plant("odoo") as erp:
        assert erp.send(ODOO | {"state": "draft"}) == "skipped"
        erp.send(ODOO | {"id": 6, "product_qty": 40})
        erp.send(ODOO | {"name": "WH/MO/00002", "product_qty": 40})
        erp.send(ODOO | {"name": "WH/MO/00002-001", "product_qty": 25})
        erp.send(ODOO | {"id": 8, "name": "WH/MO/00002-002", "product_qty": 15})
        assert erp.column("quantity") == {"6": 40, "7": 25, "8": 15}
        assert (erp.column("label")["7"], erp.end) == ("WH/MO/00002-001", "16:00")
        erp.send(ODOO | {"name": "WH/MO/00002-001", "product_qty": 25, "state": "done"})
        erp.send(ODOO | {"id": 8, "product_qty": 15, "state": "cancel"})
        assert (erp.column("state")["7"], erp.end) == ("finished", "12:00")


def test_an_odoo_split_plans_each_piece_once_where_orders_go_by_name(plant):
    (maps,) = page("erp-odoo", "toml")
    with plant("odoo", maps.replace('order = "id", label = "name"', 'order = "name"')) as erp:
        erp.send(ODOO | {"id": 6, "name": "MO/1", "product_qty": 40})
        erp.send(ODOO | {"name": "MO/2", "product_qty": 40})
        erp.send(ODOO | {"name": "MO/2-001", "product_qty": 25})
        erp.send(ODOO | {"id": 8, "name": "MO/2-002", "product_qty": 15})
        assert erp.column("quantity") == {"MO/1": 40, "MO/2": 25, "MO/2-002": 15}
        assert (erp.column("label")["MO/2"], erp.end) == ("MO/2-001", "16:00")
        erp.send(ODOO | {"name": "MO/2-001", "product_qty": 25, "state": "done"})
        assert erp.column("state")["MO/2"] == "finished"
        erp.send(ODOO | {"id": 6, "name": "MO/10", "product_qty": 5})
        assert {"MO/1": 40, "MO/10": 5}.items() <= erp.column("quantity").items()


@pytest.mark.parametrize(("translated", "weights"), [(True, [1, 5]), (False, [0.5, 1])])
def test_odoos_urgent_order_weighs_more_and_the_normal_one_is_planned(plant, translated, weights):
    (maps,) = page("erp-odoo", "toml")
    with plant("odoo", maps if translated else maps.replace("values.", "# ")) as erp:
        erp.send(ODOO)
        assert bool(erp.receipt["warnings"]) != translated
        erp.send(ODOO | {"id": 8, "priority": "1"})
        assert [weight or 1 for _, weight in sorted(erp.column("priority").items())] == weights


def test_the_examples_of_the_field_map_page(plant):
    order, job, counter, running = map(json.loads, page("erp", "json"))
    with plant("erp", "".join(page("erp", "toml"))) as erp:
        assert erp.send(order) == erp.send(job, "jobs") == "accepted"
        assert erp.send(counter | {"job": "idle"}, "hall/L1/counter") == "skipped"
        assert erp.send(counter, "hall/L1/counter") == "accepted"
        assert erp.column("priority")["4711"] == 5
        assert [(op["done"], op["scrap"]) for op in erp.plan["operations"] if "done" in op] == [
            (14, 1)
        ]
        assert erp.send(running, "hall/L1/running") == "accepted"
        assert [outage["machine"] for outage in erp.plan["outages"]] == ["L1"]
