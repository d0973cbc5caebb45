"""Changing the plan from the board: drafts, promises, uploads and undo."""

import json
import re

from playwright.sync_api import expect

from shopwolf.config.parse import parse_shop
from tests.adapters.web.board.pages import (
    PLANT,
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
from tests.adapters.web.conftest import standing_clock
from tests.support.engines import exported, order, tiny_shop
from tests.support.shops import TINY_TOML, at
from tests.support.web import Site


def test_changes_gather_in_a_draft_and_reach_the_journal_only_on_commit(tmp_path, visit):
    berlin = parse_shop(f'timezone = "Europe/Berlin"\n{TINY_TOML}\n[solver]\neffort = 50')
    with Site(tmp_path, berlin, standing_clock()) as site:
        site.play(order("one", "B", 2, due_in=3), order("two", "B", 2, due_in=4), order("three"))
        before = site.plan
        page = visit(site.url)
        select(page, "one")
        press(page, "Hold")
        submit(page, reason="No steel")
        expect(row(page, "one")).to_contain_text("On hold")
        select(page, "three")
        press(page, "Edit")
        submit(page, day="2026-03-09", customer="Acme")
        press(page, "Cancel order")
        view(page, "Today")
        press(page, "Remove: Cancel three")
        expect(tile(page, "In this draft").locator("li:not(.why)")).to_have_text(
            ["Hold one: No steelRemove", "Change three: due Mon 9 Mar, for AcmeRemove"]
        )
        expect(tile(page, "Orders that gain")).to_contain_text(re.compile("two.*now on time"))
        expect(tile(page, "Orders that lose")).to_contain_text(re.compile("one.*On hold"))
        page.reload()
        expect(page.locator("#draft")).to_contain_text("Late orders: 1 → 0")
        press(page, "Live plan")
        expect(tile(page, "Orders")).to_contain_text("1 late")
        assert site.plan is before

        commit(page)
        assert planned(site, "one")["state"] == "held"
        assert planned(site, "three")["due"] == "2026-03-10T00:00:00+01:00"
        select(page, "one")
        press(page, "Resume")
        expect(row(page, "one")).to_contain_text("Planned")
        press(page, "Discard")
        expect(row(page, "one")).to_contain_text("On hold")
    lines = map(json.loads, exported(tmp_path))
    events = [line["type"] for line in lines if line.get("source") == "board"]
    assert events == ["order.held", "order.changed"]


def test_an_old_finish_is_judged_by_the_due_date_that_it_had(site, visit):
    site.play(order("shrinks", "B", 4, due_in=9), order("tightens", due_in=50, release=at(20)))
    page = visit(site.url)
    for name, fields in (("shrinks", {"quantity": 2}), ("tightens", {"day": "2026-03-02"})):
        select(page, name)
        press(page, "Edit")
        submit(page, hour="04:00", **fields)
    view(page, "Today")
    expect(tile(page, "Orders that gain")).to_contain_text("No late order is rescued")
    expect(tile(page, "Orders that lose")).to_contain_text("new due date, now late")
    commit(page)
    expect(tile(page, "Since you last looked").locator("li")).to_have_text(
        ["tightensnew due date, now late", re.compile("shrinks.*earlier$")]
    )


def test_a_promise_shows_what_the_wanted_date_costs_and_gives_the_date_picked(site, visit):
    site.play(order("old", "B", 8, due_in=9))
    page = visit(site.url)
    press(page, "Promise a date")
    page.get_by_label("Product").select_option("B")
    for name, value in {"quantity": "2", "day": "2026-03-02", "hour": "03:00"}.items():
        page.fill(f"[name={name}]", value)
    page.keyboard.press("Enter")
    calm, hurried = page.locator(".answer").nth(0), page.locator(".answer").nth(1)
    expect(hurried).to_contain_text(re.compile("03:00.*Meets.*Makes 1 order late: old"))
    expect(calm).to_contain_text(re.compile("11:00.*8.0 h after the wanted date"))
    assert len(site.plan["orders"]) == 1

    page.get_by_label("Order number").fill("RUSH-1")
    hurried.get_by_role("button", name="Promise Mon 2 Mar").click()
    expect(page.locator("#panel h2")).to_have_text("RUSH-1")
    assert planned(site, "RUSH-1")["finish"] == "2026-03-02T03:00:00+00:00"


def test_a_promised_day_becomes_the_due_date_and_refusals_stay_in_the_form(tmp_path, visit):
    with Site(tmp_path, clock=standing_clock(), token="sesame") as site:
        site.play(order("taken"))
        page = visit(site.url)
        press(page, "Promise a date")
        page.get_by_label("Pieces").fill("10")
        page.get_by_label("Order number").fill("taken")
        press(page, "Find dates")
        promise = page.get_by_role("button", name="Promise Tue 3 Mar").first
        promise.click()
        expect(page.locator("#promise .notice.bad")).to_contain_text("taken already")
        page.get_by_label("Order number").fill("free")
        promise.click()
        page.get_by_label("Access token", exact=True).fill("wrong")
        press(page, "Go on")
        expect(page.locator("#token")).to_contain_text("That token is wrong")
        page.get_by_label("Access token", exact=True).fill("sesame")
        press(page, "Go on")
        expect(page.locator("#toast")).to_contain_text("free is in the plan")
        site.engine.decide()
        assert planned(site, "free")["due"] == "2026-03-04T00:00:00+00:00"


def test_downtime_and_overtime_are_planned_and_taken_back(tmp_path, visit):
    with Site(tmp_path, parse_shop(PLANT), standing_clock()) as site:
        site.play(order("big", "lid", 40, due_in=13))
        finish = planned(site, "big")["finish"]
        page = visit(site.url)
        press(page, "Overtime")
        submit(page, until="2026-03-02T12:00")
        press(page, "Downtime")
        page.get_by_label("Machine").select_option("P2")
        submit(page, **{"from": "2026-03-03T02:00", "until": "2026-03-03T04:00"})
        commit(page)
        assert planned(site, "big")["finish"] == "2026-03-02T12:00:00+00:00"
        assert site.plan["outages"][0]["start"] == "2026-03-03T02:00:00+00:00"

        view(page, "Events")
        page.get_by_role("button", name="Take back: Overtime for the whole shop").click()
        commit(page)
        assert planned(site, "big")["finish"] == finish
        expect(page.locator("tr.retracted")).to_contain_text(re.compile("Overtime.*Taken back"))


def test_an_operation_is_moved_and_unpinned_by_keyboard(site, visit):
    site.play(order("only", release=at(1)))
    page = visit(site.url)
    page.focus("#canvas")
    page.keyboard.press("ArrowRight")
    page.keyboard.press("m")
    page.get_by_label("Machine").select_option("C2")
    page.get_by_label("Start").fill("2026-03-02T00:30")
    page.keyboard.press("Enter")
    expect(page.locator("dialog .notice")).to_contain_text("only")
    submit(page, start="2026-03-02T05:00")
    expect(page.locator("#canvas")).to_be_focused()
    commit(page)
    cut = steps(site, "only")[0]
    assert (cut["machine"], cut["start"][11:16], cut["pinned"]) == ("C2", "05:00", True)
    expect(page.locator("#revision")).to_contain_text(f"Revision {site.plan['revision']}")
    page.press("#canvas", "p")
    commit(page)
    assert not steps(site, "only")[0].get("pinned")


def test_a_draft_that_the_floor_has_overtaken_is_planned_again(site, visit):
    site.play(order("only", release=at(1)))
    page = visit(site.url)
    select(page, "only")
    press(page, "Edit")
    submit(page, quantity=2)
    site.play({"type": "machine.down", "machine": "P1", "until": at(20)})
    press(page, "Commit")
    expect(page.locator("#toast")).to_contain_text("Nothing was committed")
    expect(row(page, "only")).to_contain_text("22:00")
    assert planned(site, "only")["quantity"] == 1
    commit(page)
    assert planned(site, "only")["finish"] == "2026-03-02T22:00:00+00:00"


def test_an_order_export_is_uploaded_into_the_draft(site, visit):
    site.play(order("same"), order("grows"), order("gone", release=at(9)))
    page = visit(site.url)
    press(page, "Upload orders")
    table = b"order,product,quantity\nsame,A,1\ngrows,A,2\nfresh,B,2\n"
    for content, shown in ((b"colour\nred\n", "order"), (table, "1 absent")):
        file = {"name": "orders.csv", "mimeType": "text/csv", "buffer": content}
        page.get_by_label("File").set_input_files(file)
        expect(page.locator("#upload form > [role]", has_text=shown)).to_be_visible()
    page.get_by_label("Cancel open orders").check()
    submit(page, "Add 3 changes to draft")
    commit(page)
    book = {one["order"]: (one["quantity"], one["state"]) for one in site.plan["orders"]}
    assert (book["grows"][0], book["fresh"][0], book["gone"][1]) == (2, 2, "cancelled")


def test_the_daemons_proposal_waits_for_approval_and_an_idle_replan_says_so(tmp_path, visit):
    with Site(tmp_path, tiny_shop("[policy]\napproval = true"), standing_clock()) as site:
        site.play(order("old", "B", 8))
        site.play(order("rush", "B", 2, due_in=3))
        page = visit(site.url)
        assert planned(site, "rush")["late_hours"] > 0
        press(page, "Review")
        expect(tile(page, "Orders that gain")).to_contain_text("rush")
        commit(page)
        assert planned(site, "rush")["late_hours"] == 0
        expect(page.locator("#notices")).to_be_empty()

        press(page, "Replan")
        expect(page.locator("#toast")).to_contain_text("No better plan")
        expect(page.locator("#draft")).to_have_count(0)
