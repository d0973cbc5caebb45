"""A daily export brings the daemon into line with it. The daemon here is the real core."""

from datetime import UTC, datetime

import pytest

from shopwolf.adapters.files.orders.sync import sync_tables
from shopwolf.adapters.files.tables.source import Source
from shopwolf.config import InputError, parse_shop
from shopwolf.daemon import Scheduler

NOW = int(datetime(2026, 3, 2, 8, tzinfo=UTC).timestamp())
SHOP = parse_shop("""
name = "sync"
stages = [{ name = "cut", machines = ["C1"] }, { name = "weld", machines = ["W1"] }]
solver.effort = 50
products.Q.times = { cut = 6 }
[products.P]
batch_size = 10
route = [
    { stage = "cut", step = "10", time = 6 },
    { stage = "weld", step = "20", time = 6 },
    { stage = "cut", step = "30", time = 6 },
]
""")
HEADER = "order,product,quantity,done,due,status\n"


class Plant:
    def __init__(self):
        self.scheduler, self.now = Scheduler(SHOP.shop), NOW

    def send(self, *events):
        return self.scheduler.send(list(events), self.now).receipts

    def sync(self, *tables, cancel_missing=False):
        sources = [Source(table.encode(), f"{n}.csv") for n, table in enumerate(tables, 1)]
        self.last = sync_tables(sources, SHOP, self.scheduler.plan, self.now, cancel_missing)
        orders = self.last.answered(self.send(*self.last.events))
        return {one["order"]: f"{one['outcome']} {one['note']}".strip() for one in orders}

    def order(self, name):
        return next(one for one in self.scheduler.plan["orders"] if one["order"] == name)

    def pass_first_end(self, step):
        ends = [op["end"] for op in self.scheduler.plan["operations"] if op["step"] == step]
        self.now = int(datetime.fromisoformat(min(ends)).timestamp())

    def ahead(self, name):
        """The batches and steps that have yet to end."""
        operations = (op for op in self.scheduler.plan["operations"] if op["order"] == name)
        ends = {(op["batch"], op["step"]): datetime.fromisoformat(op["end"]) for op in operations}
        return sorted(key for key, end in ends.items() if end.timestamp() > self.now)


@pytest.fixture
def plant():
    return Plant()


def test_each_row_has_its_outcome_and_a_second_run_changes_nothing(plant):
    plant.sync(HEADER + "".join(f"{name},P,10,,2026-03-06,Open\n" for name in "ABCDEFG"))
    today = HEADER + (
        "A,P,10,,2026-03-06,Open\nB,P,20,,2026-03-09,Open\nC,P,10,10,2026-03-06,Completed\n"
        "D,P,10,,2026-03-06,Cancelled\nE,P,10,,,On Hold\nF,Q,10,,2026-03-06,Open\n"
        "H,P,30,25,,Released\nI,P,1,,,Draft\nJ,P,ten,,,Open\n"
    )
    first = plant.sync(today)
    assert {name: outcome.split()[0] for name, outcome in first.items()} == {
        "A": "unchanged", "B": "changed", "C": "completed", "D": "cancelled", "E": "changed",
        "F": "refused", "G": "absent", "H": "new", "I": "skipped", "J": "refused",
    }  # fmt: skip
    assert first["B"] == "changed quantity 10 to 20, due 2026-03-06 to 2026-03-09"
    assert (plant.order("E")["state"], plant.order("E")["due"]) == ("held", None)
    assert (plant.order("H")["quantity"], plant.order("G")["state"] != "cancelled") == (5, True)
    plant.sync(today)
    assert plant.last.events == []
    assert plant.sync(today, cancel_missing=True)["G"] == "cancelled not in the table"
    assert plant.order("G")["state"] == "cancelled"


def test_a_value_can_go_back_to_what_it_was(plant):
    for quantity in (10, 8, 10, 8):
        plant.sync(f"{HEADER}A,P,{quantity},,,\n")
        assert plant.order("A")["quantity"] == quantity


@pytest.mark.parametrize("row", [",P,10,,,", "B,1,P,10,,,x"])
def test_nothing_is_cancelled_while_a_row_cannot_be_read(plant, row):
    plant.sync(f"{HEADER}A,P,10,,,\nB1,P,10,,,\n")
    assert plant.sync(f"{HEADER}A,P,10,,,\n{row}\n", cancel_missing=True)["B1"].startswith("absent")
    assert "row 3 cannot be read" in plant.last.warnings[0]


def test_an_empty_export_cancels_nothing(plant):
    plant.sync(f"{HEADER}A,P,10,,,\n")
    with pytest.raises(InputError, match="no rows"):
        plant.sync(HEADER, cancel_missing=True)


def test_pieces_that_are_made_are_taken_off_once(plant):
    plant.sync(f"{HEADER}A,Q,10,,,\nB,P,40,,,\n")
    plant.pass_first_end("30")
    assert plant.sync(f"{HEADER}B,P,40,0,,\n")["B"] == "unchanged"
    assert plant.sync(f"{HEADER}B,P,40,10,,\n")["B"] == "unchanged"
    assert plant.sync(f"{HEADER}B,P,40,15,,\n")["B"] == "changed 15 done"
    assert plant.sync(f"{HEADER}B,P,40,15,,\n")["B"] == "unchanged"
    assert plant.sync(f"{HEADER}B,P,40,20,,\n")["B"] == "changed 20 done"
    assert sum(step == "30" for _, step in plant.ahead("B")) == 2


def test_pieces_made_before_the_order_was_sent_are_not_added_again(plant):
    export = f"{HEADER}A,P,60,20,,\n"
    plant.sync(export)
    plant.pass_first_end("30")
    assert plant.sync(export) == {"A": "unchanged"}


def test_an_open_quantity_is_what_is_left_beside_the_pieces_made(plant):
    header = "order,product,open qty\n"
    plant.sync(f"{header}A,P,40\n")
    plant.pass_first_end("30")
    assert plant.sync(f"{header}A,P,30\n") == {"A": "unchanged"}
    assert plant.sync(f"{header}A,P,0\n") == {"A": "completed"}


def test_an_order_that_the_plan_has_finished_is_not_made_twice(plant):
    export = f"{HEADER}A,Q,10,,,Open\n"
    plant.sync(export)
    for day in range(3):
        plant.now += 86400
        plant.send({"type": "order.inserted", "order": f"N{day}", "product": "Q", "quantity": 1})
        assert plant.sync(export)["A"].startswith("unchanged open in the table, but finished")
    assert "A" not in [order["order"] for order in plant.scheduler.plan["orders"]]


def test_a_table_that_is_behind_the_plan_is_pointed_out(plant):
    plant.sync(f"{HEADER}A,P,10,,,\n")
    plant.pass_first_end("20")
    outcome = "unchanged at step 20 in the table, but past it in the plan"
    assert plant.sync("Order,Operation\nA,20.0\n") == {"A": outcome}


def test_an_order_that_has_hardly_begun_is_cut_to_what_is_left(plant):
    plant.sync(f"{HEADER}A,P,40,,,\n")
    plant.now += 60
    assert plant.sync(f"{HEADER}A,P,40,15,,\n")["A"] == "changed quantity 40 to 25"


def test_a_planners_hold_outlasts_the_export_and_the_tables_own_does_not(plant):
    plant.sync(f"{HEADER}A,P,10,,,Open\nB,P,10,,,Stopped\n")
    plant.send({"type": "order.held", "order": "A", "reason": "no drawing"})
    outcomes = plant.sync(f"{HEADER}A,P,10,,,Open\nB,P,10,,,Open\n")
    assert outcomes == {"A": "unchanged", "B": "changed resumed"}


def test_work_in_progress_starts_at_its_step_and_moves_on_with_the_export(plant):
    orders = f"{HEADER}A,P,20,,,\nB,P,10,,,\n"
    outcomes = plant.sync(orders, "Order,Operation\nA,0020\nZ,10\n")
    assert outcomes["A"] == "new 20 of P, at step 20"
    assert plant.last.warnings == ["2.csv: not used, as these orders are not open: Z"]
    assert plant.ahead("A") == [(1, "20"), (1, "30"), (2, "20"), (2, "30")]
    plant.now += 600
    operations = "Order,Operation,Status\nA,20,CNF\nA,30,REL\nB,10,CNF\nB,20,CNF\nB,30,REL\n"
    assert list(plant.sync(operations)) == ["A", "B"]
    assert plant.ahead("A") + plant.ahead("B") == [(1, "30"), (2, "30"), (1, "30")]
    plant.sync(orders, "Order,Operation\nA,20\nB,30\n")
    assert plant.last.events == []
    assert "visited more than once" in plant.sync("Order,Stage\nA,cut\n")["A"]
    assert plant.sync("Order,Operation,Status\nA,30,CNF\n") == {"A": "completed"}
