import json
import time
from datetime import datetime
from pathlib import Path

import pytest

from tests.support.shops import TINY_TOML

ORDERS = "order,product,quantity,due\n007,A,1,2026-03-02 02:00\n注文,B,3,\n"


@pytest.fixture
def solve(shopwolf):
    Path("shop.toml").write_text(TINY_TOML)

    def run(*flags, orders=ORDERS):
        Path("orders.csv").write_text(orders, encoding="utf-8")
        return shopwolf("solve", "shop.toml", "orders.csv", "--effort", 200, *flags)

    return run


def test_solve_writes_a_feasible_plan_its_front_and_its_chart(solve, shopwolf):
    files = ("--out", "new/plan.json", "--front", "front.json", "--gantt", "plan.svg")
    assert solve("--start", "2026-03-02", *files).code == 0
    plan = json.loads(Path("new/plan.json").read_bytes())
    assert [(o["order"], o["late_hours"]) for o in plan["orders"]] == [("007", 1.0), ("注文", 0.0)]
    assert shopwolf("check", "shop.toml", "new/plan.json").code == 0
    chosen = json.loads(Path("front.json").read_bytes())[0]
    assert chosen["chosen"]
    assert chosen["makespan_hours"] == plan["objectives"]["makespan_hours"]
    assert b"007-1-1" in Path("plan.svg").read_bytes()


def test_a_due_date_without_a_time_is_shown_as_the_end_of_that_day(solve):
    orders = "order,product,quantity,due\na,A,1,2026-03-31\n"
    assert "2026-03-31 24:00" in solve("--start", "2026-03-02", orders=orders).out


def test_the_summary_says_which_order_is_late_and_why(solve):
    summary = solve("--start", "2026-03-02").out
    assert "1.00 h (1 of 1 late)" in summary
    assert "2026-03-02 02:00  2026-03-02 03:00  1.00 h" in summary
    assert "\n007: " in summary


def test_without_a_start_the_plan_starts_now_and_can_be_piped(solve):
    before = int(time.time())
    outcome = solve("--out", "-")
    start = datetime.fromisoformat(json.loads(outcome.out)["cycle"]["start"]).timestamp()
    assert before <= start <= time.time()
    assert "Makespan" in outcome.err


def test_an_order_is_not_planned_before_it_arrives(solve):
    line = '{"order": "X", "product": "A", "quantity": 1, "time": "2026-03-04 09:00"}'
    plan = json.loads(solve("--start", "2026-03-02", "--out", "-", orders=line).out)
    assert plan["operations"][0]["start"] == "2026-03-04T09:00:00+00:00"


def test_a_repeated_event_counts_once_and_a_conflicting_one_is_refused(solve):
    line = '{"order": "X", "product": "A", "quantity": 1}\n'
    assert "1 order in 2 operations" in solve(orders=line * 2).out
    outcome = solve(orders=line + line.replace("1", "2"))
    assert (outcome.code, outcome.out) == (2, "")
    assert "orders.csv, event 2: order: 'X' exists" in outcome.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--start", "03/02/2026"], "--start: '03/02/2026' could have its day or its month first"),
        (["--goal", "fast"], "command line: solver.goal"),
        (["--time-limit", "0"], "command line: solver.time_limit"),
        (["--out", "plan.pdf"], "written as .json, .csv or .xlsx"),
        (["--gantt", "plan.png"], "written as .svg"),
        (["--out", "orders.csv"], "would overwrite"),
        (["--out", "shop.toml/plan.json"], "cannot be written"),
    ],
)
def test_a_bad_flag_exits_2_and_costs_no_file(solve, flags, cause):
    outcome = solve(*flags)
    assert outcome.code == 2
    assert cause in outcome.err
    assert Path("orders.csv").read_text(encoding="utf-8") == ORDERS


def test_swapped_arguments_are_explained(solve, shopwolf):
    assert solve().code == 0
    done = shopwolf("solve", "orders.csv", "shop.toml")
    assert done == (2, "", "error: orders.csv: is not a shop file; name the .toml file first\n")
