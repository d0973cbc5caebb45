"""What the board shows, in Chromium, against the real engine."""

import json
import re

from playwright.sync_api import expect

from shopwolf.config.parse import parse_shop
from tests.adapters.web.board.pages import MARKUP, PLANT, planned, press, row, select, tile, view
from tests.adapters.web.conftest import standing_clock
from tests.support.engines import order, tiny_shop
from tests.support.shops import TINY_TOML, at
from tests.support.web import Site

# The labels of the front's plot that reach beyond it.
CLIPPED = """(svg) => [...svg.querySelectorAll("text")].filter((text) => {
  const { x, width } = text.getBBox();
  return x < 0 || x + width > svg.viewBox.baseVal.width;
}).length"""


def test_orders_that_need_the_planner_come_first_and_are_found_and_sorted(tmp_path, visit):
    with Site(tmp_path, tiny_shop("[policy]\nvariation = 0.3"), standing_clock()) as site:
        site.play(
            order("fine", quantity=3, due_in=900, customer="Acme", release=at(20)),
            order("late", "B", 2, due_in=1, label="Blue lids"),
            order("tight", quantity=2, due_in=6.1),
            order("paused"),
            {"type": "order.held", "order": "paused", "reason": "No steel"},
        )
        page = visit(site.url)
        expect(tile(page, "Orders")).to_contain_text(re.compile("1 late.*1 at risk.*1 on hold"))
        expect(tile(page, "Orders").locator("li")).to_contain_text(["2.0 h late", "tight"])
        page.get_by_role("link", name="1 at risk").click()
        names = page.locator("td.name")
        expect(names).to_have_text(["tight"])
        press(page, "All 4")
        expect(names).to_have_text(["late", "tight", "paused", "fine"])
        expect(row(page, "tight")).to_contain_text(planned(site, "tight")["safe_finish"][11:16])
        press(page, "Due")
        press(page, "Due")
        expect(names).to_have_text(["fine", "tight", "late", "paused"])
        for words, found in (("acme", "fine"), ("lids blue", "late")):
            page.get_by_label("Find an order").fill(words)
            expect(names).to_have_text([found])
        select(page, "late")
        expect(page.locator("#panel")).to_contain_text(planned(site, "late")["late_reason"]["why"])
        page.get_by_label("Find an order").fill("")
        select(page, "paused")
        expect(page.locator("#panel")).to_contain_text("No steel")
        site.clock.set(at(2))
        expect(row(page, "late")).to_contain_text("50 %")
        site.clock.set(at(3))
        expect(row(page, "late")).to_contain_text("Finished")


def test_load_counts_machines_and_crews_with_set_ups_apart(tmp_path, visit):
    with Site(tmp_path, parse_shop(PLANT), standing_clock()) as site:
        site.play(order("big", "lid", 40))
        page = visit(site.url)
        # 1 h of set-up and 10 h of work end on Tuesday at 03:00, and the oven at 04:00.
        expect(tile(page, "Bottleneck")).to_contain_text(re.compile("P1.*92 %.*set-ups take 8 %"))
        view(page, "Load")
        cells = row(page, "P1").locator("td")
        expect(cells).to_have_text(["92 %10.0 + 1.0 h", "100 %7.0 + 1.0 h", "38 %3.0 + 0.0 h"])
        crew = page.locator("tr", has_text="setter").locator("td")
        expect(crew).to_have_text(["13 %0.0 + 1.0 h", "25 %0.0 + 1.0 h", "0 %free"])
        press(page, "By week")
        expect(cells.last).to_have_text("28 %10.0 + 1.0 h")
        overtime = {"type": "machine.opened", "machine": "P1", "from": at(8), "until": at(12)}
        site.play(overtime)
        expect(cells.last).to_have_text("25 %10.0 + 1.0 h")


def test_machines_that_can_take_each_others_work_are_one_bottleneck(tmp_path, visit):
    either = PLANT.replace("times = { P1 = 0.25 }", "time = 0.25")
    with Site(tmp_path, parse_shop(either), standing_clock()) as site:
        site.play(order("big", "lid", 40))
        page = visit(site.url)
        expect(tile(page, "Bottleneck")).to_contain_text("press P1, P246 % busy")


def test_changed_dates_are_told_since_the_last_look_and_downloaded(site, visit):
    site.play(order("first", due_in=4))
    page = visit(site.url)
    news = tile(page, "Since you last looked")
    expect(news).to_contain_text("No date changed")
    site.clock.set(at(1))
    site.play({"type": "machine.down", "machine": "P1", "until": at(5)})
    expect(news).to_contain_text("3.0 h later, now late")
    page.reload()
    expect(news).to_contain_text("1 order changed")
    view(page, "Changed dates")
    expect(row(page, "first")).to_contain_text(re.compile("2 Mar 03:00.*2 Mar 06:00"))
    page.get_by_role("textbox", name="Since").fill("2026-03-02T00:30")
    expect(row(page, "first")).to_contain_text("3.0 h later")
    with page.expect_download() as download:
        page.get_by_label("Download all changes as CSV").click()
    assert re.search("first.*03:00.*06:00", download.value.path().read_text())
    view(page, "Today")
    press(page, "Mark as seen")
    expect(news).to_contain_text("No date changed")


def test_decisions_the_cycle_and_the_front_are_one_click_away(site, visit):
    site.play(order("big", quantity=10))
    site.clock.set(at(10))
    site.play(order("small", "B", 2, due_in=100))
    page = visit(site.url)
    view(page, "Decisions")
    newest = page.locator(".decision").first
    # S = 1 * 1.01 * 3 h / 20 h
    expect(newest).to_contain_text(re.compile(r"S 15\.[12] %≤ 100 %"))
    expect(newest).to_contain_text(site.engine.snapshot().decisions[-1]["why"])
    expect(newest.locator("td")).to_have_text(["small", "general", "1.0", "1.010", "3.0 h"])
    expect(page.locator(".figure strong").first).to_have_text("20.0 h")
    expect(page.locator("circle.chosen")).to_contain_text("makespan 30.0 h")
    site.play(order("vast", quantity=4_000, due_in=1, priority=100), {"type": "plan.requested"})
    expect(page.locator("circle.chosen")).to_contain_text(re.compile(r"makespan 12,0\d\d"))
    page.get_by_label("Measure to set").select_option("tardiness_hours")
    assert page.locator("#front svg").evaluate(CLIPPED) == 0


def test_steps_whose_real_times_differ_are_listed(tmp_path, visit):
    with Site(tmp_path, tiny_shop('[policy]\nprogress = "reported"'), standing_clock()) as site:
        site.play(order("many", "B", 24))
        for batch in range(1, 13):
            step = {"order": "many", "batch": batch, "stage": "cut"}
            site.play({"type": "operation.started", **step})
            site.clock.set(at(3 * batch))
            site.play({"type": "operation.finished", **step})
        page = visit(site.url)
        page.get_by_role("link", name="1 time to correct").click()
        expect(page.locator("#step-times tbody")).to_contain_text(
            re.compile(r"BcutC212.*1\.50.*60\.0 min a piece(89\.9|90\.0) min a piece")
        )


def test_trouble_shows_until_it_is_dismissed(site, visit):
    site.play(order("first"))
    page = visit(site.url)
    site.engine.receive(json.dumps([order("odd", "Z"), order("vague", qty=3)]).encode(), None)
    expect(page.locator("#notices")).to_contain_text("1 event rejected, 1 event with a warning")
    page.get_by_role("link", name="Show").click()
    expect(page.locator("#trouble tbody tr")).to_contain_text(["qty", "Rejected"])
    view(page, "Today")
    press(page, "Dismiss")
    expect(page.locator("#notices")).to_be_empty()
    pin = {"type": "order.pinned", "order": "first", "stage": "polish", "start": at(5)}
    site.engine.receive(json.dumps(pin).encode(), None)
    site.clock.set(at(6))
    site.engine.decide()
    page.get_by_role("link", name="Show").click()
    expect(page.locator("#trouble tbody tr").first).to_contain_text("Accepted, then rejected")
    site.engine.refuse_shop(["stages[1]: has no machines"])
    expect(page.locator("#notices")).to_contain_text(re.compile("refused.*has no machines"))


def test_a_lost_connection_is_announced_and_heals(site, visit):
    site.play(order("kept"))
    page = visit(f"{site.url}/#orders")
    site.ready = False
    expect(page.locator("#alarm")).to_contain_text("broker")
    site.server.stop()
    expect(page.locator("#alarm")).to_contain_text("lost. This is the plan as of Mon 2 Mar 00:00")
    expect(row(page, "kept")).to_be_visible()
    site.ready = True
    site.play(order("meanwhile"))
    site.serve(site.url.removeprefix("http://"))
    expect(row(page, "meanwhile")).to_be_visible()
    expect(page.locator("#alarm")).to_be_hidden()


def test_names_stay_text_no_view_overflows_and_nothing_loads_from_elsewhere(tmp_path, visit):
    text = TINY_TOML.replace('"tiny"', json.dumps(MARKUP)).replace('"P1"', json.dumps(MARKUP))
    with Site(tmp_path, parse_shop(f'{text}\n[mqtt]\nprefix = "p"'), standing_clock()) as site:
        site.play(order(MARKUP * 2, due_in=1, label=MARKUP, customer=MARKUP))
        page = visit(site.url)
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        expect(page.locator("#canvas")).to_be_focused()
        page.keyboard.press("ArrowRight")
        for selector in ("h1", "#lanes", ".tile li >> nth=0", "#tooltip"):
            expect(page.locator(selector)).to_contain_text(MARKUP)
        page.keyboard.press("Enter")
        expect(page.locator("#panel h2")).to_have_text(MARKUP * 2)
        for tab in page.locator("#tabs a").all():
            tab.press("Enter")
            expect(tab).to_have_attribute("aria-current", "page")
            for width in (820, 768, 375):
                page.set_viewport_size({"width": width, "height": 900})
                assert page.evaluate("document.documentElement.scrollWidth") == width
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
    expect(page.get_by_label("Actions").locator("button")).to_have_text(
        ["Print", "", "Quote a date"]
    )
    select(page, "first")
    expect(page.locator("#panel button")).to_have_text(["✕"])
    press(page, "Quote a date")
    page.get_by_label("Pieces").fill("1")
    page.keyboard.press("Enter")
    expect(page.locator(".answer strong").first).to_contain_text("Mon 2 Mar")
    expect(page.locator(".answer button")).to_have_count(0)
    page.unroute_all(behavior="wait")
