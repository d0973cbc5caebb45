"""A machine's live page, and its work list on paper."""

import json
import re
from urllib.parse import quote

import httpx
from playwright.sync_api import expect

from shopwolf.config.parse import parse_shop
from tests.adapters.web.board.pages import PLANT, planned, press, steps, submit
from tests.adapters.web.conftest import standing_clock
from tests.support.engines import order, tiny_shop
from tests.support.shops import TINY_TOML, at
from tests.support.web import Site

REPORTED = '\n[policy]\nprogress = "reported"\n'


def test_a_job_is_run_from_the_machines_page(tmp_path, visit):
    with Site(tmp_path, parse_shop(PLANT + REPORTED), standing_clock()) as site:
        site.play(order("first", "lid", 8, due_in=4), order("second", "lid", 4, due="2026-03-09"))
        page = visit(f"{site.url}/machines/P1", viewport={"width": 768, "height": 1024})
        job = page.locator("#job")

        def reported(words):
            expect(page.locator("#sent")).to_contain_text(words)
            site.engine.decide()

        expect(job).to_contain_text(re.compile("first.*Set-upfrom 00:00, with setter.*Mar 04:00"))
        expect(page.locator("#queue li")).to_contain_text(["due Mon 9 Mar"])
        assert page.evaluate("document.documentElement.scrollWidth") == 768
        site.clock.set(at(1))
        press(page, "Start")
        reported("Started first")
        site.clock.set(at(2))
        press(page, "Progress")
        submit(page, "Report progress", done=3)
        reported("3 good")
        expect(job).to_contain_text("3 good of 8")
        press(page, "Scrap")
        press(page, "Scrapped pieces: one more")
        submit(page, "Report scrap")
        reported("3 good, 1 scrap")
        expect(job).to_contain_text("3 good, 1 scrap of 8")
        press(page, "Finish")
        submit(page, "Report finished")
        reported("Finished first")
        expect(job).to_contain_text("second")
        assert (planned(site, "first")["short"], steps(site, "first")[1]["quantity"]) == (1, 7)

        press(page, "Undo")
        expect(page.locator("#toast")).to_contain_text("Taken back")
        site.engine.decide()
        expect(job).to_contain_text("first")
        press(page, "Breakdown")
        page.get_by_label("How long").select_option(label="2 hours")
        submit(page, "Report breakdown")
        reported("P1 is down until Mon 2 Mar 04:00")
        site.clock.set(at(3))
        press(page, "Works again")
        reported("P1 works again")
        assert site.plan["outages"][0]["end"] == "2026-03-02T03:00:00+00:00"


def test_a_machines_page_follows_the_plan_and_says_when_it_is_out_of_date(tmp_path, visit):
    name = "Saw 1/2 <b>?"
    shop = parse_shop(TINY_TOML.replace('"P1"', json.dumps(name)) + "[solver]\neffort = 50")
    with Site(tmp_path, shop, standing_clock()) as site:
        site.play(order("kept", due_in=3), order("dropped", due_in=90, release=at(5)))
        missing = httpx.get(f"{site.url}/machines/none")
        assert (missing.status_code, "'none'" in missing.json()["error"]) == (404, True)
        page = visit(f"{site.url}/machines/{quote(name, safe='')}")
        expect(page.locator("h1")).to_contain_text(name)
        expect(page.locator("#job")).to_contain_text("yet to finish at C1")
        expect(page.locator("#queue")).to_contain_text("dropped")
        site.play({"type": "order.cancelled", "order": "dropped"})
        expect(page.locator("#queue")).to_have_count(0)
        site.server.stop()
        expect(page.get_by_role("alert")).to_contain_text("Out of date")
        expect(page.get_by_role("button", name="Start")).to_be_disabled()


def test_work_lists_print_alone_for_one_day_and_follow_the_plan(site, visit):
    site.play(
        order("today", "B", 4), order("dropped", release=at(8)), order("next", release=at(30))
    )
    site.clock.set(at(3))
    page = visit(site.url)
    press(page, "Print")
    expect(page.locator(".sheet h3")).to_contain_text(["C1 cut", "C2 cut", "P1 polish"])
    expect(page.locator("#print")).not_to_contain_text("next")
    site.play({"type": "order.cancelled", "order": "dropped"})
    expect(page.locator("#print")).to_contain_text("No work is planned then for C1")
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 2
    page.get_by_label("For").select_option(label="Two days")
    expect(page.locator("#print")).to_contain_text("next")
    page.get_by_label("Machine").select_option("C2")
    page.emulate_media(media="print")
    expect(page.locator(".sheet tbody tr")).to_have_text([re.compile(r"02:00.*04:00today.*P1")])
    expect(page.locator("main")).to_be_hidden()
    expect(page.locator("#print form")).to_be_hidden()


def test_work_stays_on_its_list_while_it_awaits_a_report_or_its_machine(tmp_path, visit):
    with Site(tmp_path, tiny_shop(REPORTED), standing_clock()) as site:
        site.play(order("only", "B", 2))
        site.clock.set(at(2.1))
        page = visit(site.url)
        page.locator("#lanes").get_by_role("button", name="C2").click()
        panel = page.locator("#panel")
        expect(panel).to_contain_text("only")
        site.play({"type": "operation.finished", "order": "only", "batch": 1, "stage": "cut"})
        expect(panel).to_contain_text("No work is planned")
        site.play({"type": "operation.started", "order": "only", "batch": 1, "stage": "polish"})
        site.play({"type": "machine.down", "machine": "P1"})
        site.clock.set(at(50))
        press(page, "down: P1")
        panel.get_by_role("button", name="Print").click()
        expect(page.locator(".sheet")).to_contain_text("Mon 2 Mar 02:06 until further notice")
        expect(page.locator(".sheet tbody tr")).to_contain_text(["only"])
