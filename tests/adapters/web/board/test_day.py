"""The manual's day from start to end, on three days' orders of the sheet-metal sample."""

import re
from datetime import date

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from shopwolf.config.sample import START, sheet_metal
from shopwolf.config.shop import ShopFile
from tests.adapters.web.board.pages import (
    commit,
    planned,
    press,
    row,
    select,
    steps,
    submit,
    tile,
    view,
)
from tests.support.engines import ManualClock
from tests.support.web import Site


@pytest.fixture
def plant(tmp_path):
    sample = sheet_metal.shop_file()
    settings = {"solver": {"effort": 50}, "policy": {"variation": 0.1, "progress": "reported"}}
    given = {name: getattr(sample, name) for name in sample.model_fields_set}
    clock = ManualClock(START)
    clock.speed = 0
    with Site(tmp_path, ShopFile.model_validate(given | settings), clock) as site:
        site.play(*sheet_metal.orders(count=40))
        yield site


def test_a_planner_finds_holds_promises_and_takes_back(plant, visit):
    page = visit(plant.url)
    late = sum(order["late_hours"] > 0 for order in plant.plan["orders"])
    expect(tile(page, "Orders")).to_contain_text(f"{late} late")
    view(page, "Load")
    expect(page.locator("#load tbody tr").last).to_contain_text(re.compile(r"setters.*0\.0 \+"))

    select(page, "WO-1030")
    route = page.get_by_label("Route").locator("li")
    expect(route.first).to_contain_text("10 punching")
    expect(route.first).to_contain_text("30 min set-up with setters")
    expect(route.last).to_contain_text("red · then waits 45 min")
    press(page, "Hold")
    submit(page, reason="No steel")
    expect(route).to_contain_text(["Not in the plan", "10 punchingPUNCH-1"])
    expect(page.locator("#draft")).to_contain_text("out of the plan")
    commit(page)
    page.get_by_role("link", name="Its events").click()
    expect(page.locator("#events tbody tr")).to_have_count(2)
    press(page, "Take back: Hold WO-1030: No steel")
    commit(page)
    assert planned(plant, "WO-1030")["state"] == "planned"

    press(page, "Promise a date")
    page.get_by_label("Product").select_option(label="BR-101 · Bracket 110 mm")
    for name, value in {"quantity": "900", "day": "2026-03-02", "order": "RUSH-1"}.items():
        page.fill(f"[name={name}]", value)
    press(page, "Find dates")
    expect(page.locator("#promise")).to_contain_text("No plan was found that meets")
    answer = page.locator(".answer").first
    day, offer = answer.locator("strong").inner_text(), answer.inner_text()
    answer.get_by_role("button", name="Look first").click()
    commit(page)
    plant.engine.decide()
    rush = planned(plant, "RUSH-1")
    assert re.search(f"Planned to finish .* {rush['finish'][11:16]}", offer)
    assert rush["safe_finish"] <= rush["due"]
    expect(page.locator("#panel dl")).to_contain_text(f"Due{day}Planned")


def test_a_planner_adds_a_shift_moves_work_and_tells_sales(plant, visit):
    page = visit(plant.url)
    press(page, "Overtime")
    press(page, "A shift on Sat 7 Mar")
    submit(page)
    expect(tile(page, "In this draft")).to_contain_text("Sat 7 Mar 06:00 \N{EN DASH} 14:00")
    select(page, "WO-1030")
    press(page, "Move step 30")
    page.get_by_label("Start").fill("2026-03-02T06:05")
    press(page, "Add to draft")
    expect(page.locator("dialog .notice")).to_contain_text(
        re.compile("^WO-1030, batch 1, step 30 cannot start at Mon 2 Mar 06:05.*filled in")
    )
    offered = page.get_by_label("Start").input_value()
    submit(page)
    commit(page)
    assert steps(plant, "WO-1030")[2]["start"].startswith(offered)
    press(page, "Pinned 1")
    expect(page.locator("td.name")).to_have_text(["WO-1030"])

    press(page, "Edit")
    submit(page, quantity=90)
    commit(page)
    press(page, "Upload orders")
    table = b"Job,Thing,Qty\nWO-1030,BR-101,85\nWO-2000,BR-102,10\n"
    page.get_by_label("File").set_input_files({"name": "a.csv", "mimeType": "", "buffer": table})
    page.get_by_label("Product", exact=True).fill("Thing")
    page.keyboard.press("Tab")
    expect(page.locator("#upload tbody tr").first).to_contain_text("edited on the board")
    page.get_by_label("Take WO-1030").uncheck()
    submit(page, "Add 1 change to draft")
    commit(page)
    assert [planned(plant, name)["quantity"] for name in ("WO-1030", "WO-2000")] == [90, 10]

    view(page, "Changed dates")
    page.get_by_label("Order or customer").fill("larch")
    expect(row(page, "WO-1030")).to_contain_text("Fri 6 Mar")
    expect(row(page, "WO-2000")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_label("Download all changes for Excel").click()
    with download.value.path().open("rb") as file:
        names, *rows = load_workbook(file).active.values
    told = next(dict(zip(names, cells, strict=True)) for cells in rows if cells[0] == "WO-1030")
    assert (told["customer"], told["due"].date()) == ("Larch Rail", date(2026, 3, 6))


def test_the_floor_reports_scrap_and_a_breakdown_and_the_planner_sees_both(plant, visit):
    job = next(op for op in plant.plan["operations"] if op["machine"] == "LASER-1")
    tablet = visit(f"{plant.url}/machines/LASER-1", viewport={"width": 820, "height": 1180})
    press(tablet, "Progress")
    submit(tablet, "Report progress", done=3)
    plant.engine.decide()
    expect(tablet.locator("#job")).to_contain_text("3 good")
    press(tablet, "Scrap")
    tablet.fill("[name=scrap]", str(job["quantity"]))
    expect(tablet.locator("[name=scrap]:invalid")).to_have_count(1)
    submit(tablet, "Report scrap", scrap=2)
    expect(tablet.locator("#sent")).to_contain_text("step 10: 3 good, 2 scrap")
    press(tablet, "Breakdown")
    submit(tablet, "Report breakdown")
    plant.engine.decide()

    page = visit(plant.url)
    expect(page.locator("#notices")).to_contain_text("LASER-1 has been down")
    expect(tile(page, "Orders")).to_contain_text("1 short")
    press(page, "Show")
    press(page, "Back at…")
    submit(page, until="2026-03-02T09:00")
    commit(page)
    expect(page.locator("#notices")).not_to_contain_text("LASER-1")
    assert [one["end"][11:16] for one in plant.plan["outages"]] == ["09:00"]

    press(tablet, "Undo")
    expect(tablet.locator("#sent")).to_contain_text("2 scrap")
