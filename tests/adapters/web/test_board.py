"""The board's panels and forms in Chromium, against the real engine."""

import json
import re

from playwright.sync_api import expect

from shopwolf.config.parse import parse_shop
from tests.adapters.web.conftest import standing_clock
from tests.support.engines import exported, order, tiny_shop
from tests.support.shops import TINY_TOML, at
from tests.support.web import Site

MARKUP = "<img src=x onerror=document.title=1>\"'&"


def row(page, name):
    return page.locator("#order-rows tr", has=page.get_by_role("button", name=name, exact=True))


def submit(site, page, button):
    page.get_by_role("button", name=button).click()
    expect(page.locator("#order-dialog")).to_be_hidden()
    site.engine.decide()


def test_an_order_is_quoted_inserted_expedited_and_cancelled_through_the_journal(tmp_path, visit):
    berlin = parse_shop(f'timezone = "Europe/Berlin"\n{TINY_TOML}\n[solver]\neffort = 50')
    with Site(tmp_path, berlin, standing_clock()) as site:
        page = visit(site.url)
        expect(page.get_by_text("No open orders in the shop")).to_be_visible()
        page.get_by_role("button", name="Insert an order").click()
        page.get_by_label("Pieces").fill("2")
        page.fill("[name=due]", "2026-03-02T06:00")
        page.keyboard.press("Enter")
        expect(page.locator("#form-answer strong")).to_have_text(["Mon 2 Mar 07:00"] * 2)
        expect(page.locator("#form-answer")).to_contain_text("1.0 h after its due date")
        assert site.engine.undecided == 0

        page.get_by_label("Order number").fill("007")
        page.fill("[name=due]", "2026-03-03T00:00")
        submit(site, page, "Insert order")
        expect(row(page, "007")).to_contain_text("Mon 2 Mar 24:00")
        expect(page.locator("#empty")).to_be_hidden()

        page.get_by_role("button", name="Expedite 007").click()
        page.fill("[name=due]", "2026-03-02T05:00")
        submit(site, page, "Expedite order")
        expect(row(page, "007")).to_contain_text("2.0 h late")
        assert site.plan["orders"][0]["due"] == "2026-03-02T05:00:00+01:00"

        page.get_by_role("button", name="Cancel 007").click()
        submit(site, page, "Cancel order")
        expect(row(page, "007")).to_contain_text("Cancelled")
    events = [line for line in map(json.loads, exported(tmp_path)) if line.get("source") == "board"]
    assert [event["type"] for event in events] == [
        "order.inserted",
        "order.expedited",
        "order.cancelled",
    ]


def test_a_refusal_stays_in_the_form_with_its_cause(tmp_path, visit):
    with Site(tmp_path, clock=standing_clock(), token="sesame") as site:
        site.play(order("taken"))
        page = visit(site.url)
        page.click("#new-order")
        page.get_by_label("Pieces").fill("3")
        page.get_by_label("Order number").fill("taken")
        for token, cause in (("wrong", "token is wrong"), ("sesame", "taken")):
            page.get_by_label("Access token").fill(token)
            page.click("#form-send")
            expect(page.locator("#form-answer .bad")).to_contain_text(cause)
        page.get_by_label("Order number").fill("free")
        submit(site, page, "Insert order")
        assert [entry["order"] for entry in site.plan["orders"]] == ["taken", "free"]


def test_orders_that_need_the_planner_come_first_and_say_why(site, visit):
    site.play(
        order("fine", quantity=20),
        order("late", "B", 2, due_in=1),
        order("stuck", "B", 2, release=at(9)),
    )
    site.clock.set(at(4))
    site.play({"type": "machine.down", "machine": "C2"})
    site.play(order("small", due_in=900), order("tight", quantity=1, due_in=900))
    page = visit(site.url)
    expect(page.locator("td.name")).to_have_text(["stuck", "small", "tight", "fine", "late"])
    expect(page.locator("td.state")).to_contain_text(
        ["Blocked", "Waiting", "Waiting", "Running", "Finished"]
    )
    late = next(entry for entry in site.plan["orders"] if entry["order"] == "late")
    expect(page.locator("tr.reason").last).to_have_text(late["late_reason"]["why"])
    page.get_by_label("Filter orders").fill("block")
    expect(page.locator("td.name")).to_have_text(["stuck"])


def test_decisions_the_cycle_and_the_front_are_shown(site, visit):
    site.play(order("big", quantity=10))
    site.clock.set(at(10))
    site.play(order("small", "B", 2, due_in=100))
    page = visit(site.url)
    newest = page.locator(".decision").first
    # S = 1 * 1.01 * 3 h / 20 h
    expect(newest).to_contain_text(re.compile(r"No replan.*S 15\.[12] %≤ 100 %"))
    expect(newest).to_contain_text(site.engine.snapshot().decisions[-1]["why"])
    expect(newest.locator("td")).to_have_text(["small", "general", "1.0", "1.010", "3.0 h"])
    expect(page.locator(".tile strong").first).to_have_text("20.0 h")
    expect(page.locator("circle.chosen")).to_contain_text("makespan 30.0 h")
    site.clock.set(at(31))
    expect(row(page, "big")).to_contain_text("Finished")


def test_a_work_list_prints_alone_and_without_finished_work(site, visit):
    site.play(order("only", "B", 4))
    site.clock.set(at(3))
    page = visit(site.url)
    page.get_by_role("button", name="C2", exact=True).click()
    page.emulate_media(media="print")
    expect(page.locator(".sheet tbody tr")).to_have_text([re.compile(r"02:00.*04:00only[12]B2P1")])
    expect(page.locator("main")).to_be_hidden()
    expect(page.locator("#print")).to_be_hidden()
    page.emulate_media(media="screen")
    page.get_by_label("Machine").select_option(label="All machines")
    expect(page.locator(".sheet h3")).to_have_text(["C1 cut", "C2 cut", "P1 polish"])


def test_work_stays_on_its_list_until_it_is_reported_finished(tmp_path, visit):
    with Site(tmp_path, tiny_shop('[policy]\nprogress = "reported"'), standing_clock()) as site:
        site.play(order("only", "B", 2))
        site.clock.set(at(2.1))
        page = visit(site.url)
        page.get_by_role("button", name="C2", exact=True).click()
        expect(page.locator(".sheet tbody tr")).to_contain_text(["only"])
        page.keyboard.press("Escape")
        site.play({"type": "operation.finished", "order": "only", "batch": 1, "stage": "cut"})
        expect(page.locator("#revision")).to_contain_text("Revision 2")
        page.get_by_role("button", name="C2", exact=True).click()
        expect(page.locator(".sheet")).to_contain_text("No work is planned")


def test_work_stuck_on_a_lost_machine_stays_on_its_list(site, visit):
    site.play(order("stuck", "B", 2))
    site.clock.set(at(1))
    site.play({"type": "machine.down", "machine": "C2"})
    site.clock.set(at(50))
    page = visit(site.url)
    page.get_by_role("button", name="down: C2").click()
    expect(page.locator(".sheet")).to_contain_text("Down from Mon 2 Mar 01:00 until further notice")
    expect(page.locator(".sheet tbody tr")).to_contain_text(["stuck"])


def test_a_lost_connection_is_announced_and_heals(site, visit):
    site.play(order("kept"))
    page = visit(site.url)
    site.ready = False
    expect(page.get_by_role("alert")).to_contain_text("broker")
    site.server.stop()
    expect(page.get_by_role("alert")).to_contain_text(
        "lost. This is the plan as of Mon 2 Mar 00:00"
    )
    expect(row(page, "kept")).to_be_visible()
    site.ready = True
    site.play(order("meanwhile"))
    site.serve(site.url.removeprefix("http://"))
    expect(row(page, "meanwhile")).to_be_visible()
    expect(page.locator("#alarm")).to_be_hidden()


def test_names_stay_text_on_a_phone_and_nothing_loads_from_elsewhere(tmp_path, visit):
    text = TINY_TOML.replace('"tiny"', json.dumps(MARKUP)).replace('"P1"', json.dumps(MARKUP))
    with Site(tmp_path, parse_shop(f'{text}\n[mqtt]\nprefix = "p"'), standing_clock()) as site:
        site.play(order(MARKUP * 2, due_in=1))
        page = visit(site.url, viewport={"width": 375, "height": 700})
        page.focus("#canvas")
        page.keyboard.press("ArrowRight")
        for selector in ("h1", "#lanes", "td.name", "#tooltip"):
            expect(page.locator(selector)).to_contain_text(MARKUP)
        page.click("td.name button")
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        page.click("#open-worklist")
        expect(page.get_by_role("button", name="Close", exact=True)).to_be_in_viewport(ratio=1)
        expect(page.locator(".sheet").last).to_contain_text(MARKUP * 2)
        expect(page.locator("img")).to_have_count(1)
        loaded = page.evaluate("performance.getEntriesByType('resource').map(({name}) => name)")
        assert loaded
        assert all(url.startswith(site.url) for url in loaded)


def test_a_read_only_board_offers_quotes_alone(site, visit):
    site.play(order("first"))
    page = visit(site.url)

    def as_from_elsewhere(route):
        route.fulfill(json={**route.fetch().json(), "writing": "closed"})

    page.route("**/board/state*", as_from_elsewhere)
    expect(page.locator("#link")).to_contain_text("read-only")
    expect(page.locator("td.actions button")).to_have_count(0)
    page.click("#new-order")
    expect(page.locator("#order-form footer button:visible")).to_have_text(
        ["Close", "Quote a date"]
    )
    page.unroute_all(behavior="wait")
