"""The replay board: one file, opened from disk."""

from playwright.sync_api import expect

from shopwolf.adapters.web.standalone import render
from tests.adapters.web.board.pages import tile, view
from tests.support.engines import order, tiny_shop
from tests.support.shops import at

MARKUP = "</script><!--<script>document.title=1</script>"


def test_one_file_steps_through_the_revisions_offline(site, visit, tmp_path):
    site.play(order(MARKUP, quantity=2))
    first = site.engine.snapshot()
    site.clock.set(at(1))
    site.play({"type": "machine.down", "machine": "P1", "until": at(5)})
    last = site.engine.snapshot()
    file = tmp_path / "board.html"
    html = render(last.shop, iter([first.plan, last.plan]), last.decisions, {1: first.front})
    file.write_text(html, encoding="utf-8")

    page = visit(file.as_uri(), offline=True)
    expect(tile(page, "Since the last revision")).to_contain_text(MARKUP)
    view(page, "Decisions")
    expect(page.locator(".decision")).to_have_count(1)
    expect(page.locator("circle.chosen")).to_have_count(1)
    expect(page.locator("#new-order")).to_be_hidden()
    page.get_by_role("slider").press("ArrowRight")
    expect(page.locator("#revision")).to_have_text("Revision 2 · 1 operation moved")
    expect(page.locator("#clock")).to_have_text("Mon 2 Mar 2026 01:00")
    expect(page.locator(".decision")).to_have_count(2)
    view(page, "Today")
    expect(tile(page, "Since the last revision")).to_contain_text("1.0 h later")
    page.click("#step-back")
    expect(page.locator("#step-name")).to_have_text("Revision 1 of 2")
    page.click("#step-play")
    expect(page.locator("#step-name")).to_have_text("Revision 2 of 2")


def test_a_replay_without_plans_says_that_the_shop_is_empty(visit, tmp_path):
    file = tmp_path / "board.html"
    file.write_text(render(tiny_shop(), [], []), encoding="utf-8")
    expect(visit(file.as_uri()).get_by_text("No open orders in the shop")).to_be_visible()


def test_revisions_store_the_rows_that_they_share_once(site):
    site.play(order("shared-order"))
    plans = [{**site.plan, "revision": revision} for revision in range(1, 100)]
    assert render(tiny_shop(), plans, []).count("shared-order") == 3
