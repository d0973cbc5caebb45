"""The board's Gantt chart in Chromium, judged by its pixels and by what it tells the reader."""

import re

import pytest
from playwright.sync_api import expect

from shopwolf.adapters.engine.clock import Clock
from tests.adapters.web.board.pages import commit, select, steps, view
from tests.adapters.web.conftest import standing_clock
from tests.support.engines import order, tiny_shop, wait_until
from tests.support.shops import MONDAY, at
from tests.support.web import Site

# The first two colours that orders are given.
COLOURS = {"first": "oklch(0.77 0.12 255)", "second": "oklch(0.81 0.125 58)"}
DAY_SHIFT = """
[calendars.days]
shifts = [{ days = "mon-sun", from = "00:00", to = "08:00" }]
[machines]
C1.calendar = "days"
C2.calendar = "days"
P1.calendar = "days"
"""

# The extent, below the axis, of the pixels that have exactly this colour.
PAINTED = """async (colour) => {
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  const probe = new OffscreenCanvas(1, 1).getContext("2d");
  probe.fillStyle = colour;
  probe.fillRect(0, 0, 1, 1);
  const wanted = probe.getImageData(0, 0, 1, 1).data;
  const canvas = document.getElementById("canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const found = { pixels: 0, left: canvas.width, right: 0, first: null };
  for (let pixel = 62 * canvas.width; 4 * pixel < data.length; pixel++) {
    if ([0, 1, 2].some((part) => Math.abs(data[4 * pixel + part] - wanted[part]) > 1)) continue;
    const x = pixel % canvas.width;
    found.first ??= { x: x + 8, y: Math.floor(pixel / canvas.width) + 8 };
    found.pixels += 1;
    found.left = Math.min(found.left, x);
    found.right = Math.max(found.right, x);
  }
  return found;
}"""


NOTE_TEXTS = """() => {
  const pen = document.getElementById("canvas").getContext("2d");
  window.texts = [];
  pen.fillText = (text) => texts.push(text);
}"""


def painted(page, selector):
    sample = page.locator(selector).first
    return page.evaluate(PAINTED, sample.evaluate("one => getComputedStyle(one).backgroundColor"))


def bars(page, name):
    return page.evaluate(PAINTED, COLOURS[name])


def now_line(page):
    return painted(page, "#new-order")["left"]


@pytest.fixture
def page(site, visit):
    site.play(order("first", quantity=2, due_in=7), order("second", "B", 2, due_in=3))
    return visit(site.url)


def test_clicking_a_bar_selects_its_order_and_fades_the_others(page):
    assert bars(page, "second")["pixels"] > 0
    page.click("#canvas", position=bars(page, "first")["first"])
    expect(page.locator("#tooltip")).to_contain_text("Mon 2 Mar 00:00 \N{EN DASH} 04:00")
    expect(page.locator("#panel h2")).to_contain_text("first")
    assert bars(page, "second")["pixels"] == 0 < bars(page, "first")["pixels"]
    page.keyboard.press("Escape")
    assert bars(page, "second")["pixels"] > 0


def test_selecting_an_order_that_has_no_bars_yet_fades_nothing(site, page):
    site.play(order("waits", "B", 1, due_in=500))
    site.play({"type": "order.held", "order": "waits"})
    select(page, "waits")
    view(page, "Today")
    assert bars(page, "first")["pixels"] > 0


def test_the_chart_zooms_pans_and_fits_again(page):
    page.click("#zoom-fit")
    fitted = bars(page, "second")
    page.click("#zoom-out")
    small = bars(page, "second")
    assert small["right"] - small["left"] == pytest.approx(
        (fitted["right"] - fitted["left"]) / 1.6, abs=4
    )
    box = page.locator("#canvas").bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 20, steps=2)
    page.mouse.up()
    assert bars(page, "second")["right"] == pytest.approx(small["right"] + 100, abs=1)
    page.keyboard.press("0")
    assert bars(page, "second") == fitted
    page.keyboard.down("Control")
    page.mouse.wheel(0, 40)
    wait_until(lambda: bars(page, "second")["pixels"] < 0.9 * fitted["pixels"])


def test_the_keyboard_walks_the_plan_and_selects(page):
    page.focus("#canvas")
    for key, heard in (
        ("ArrowRight", r"first, batch 1.*On C1"),
        ("ArrowDown", r"second, batch 1.*On C2"),
        ("ArrowDown", r"second, batch 1.*On P1"),
        ("ArrowRight", r"first, batch 1.*On P1"),
    ):
        page.keyboard.press(key)
        expect(page.locator("#spoken")).to_have_text(re.compile(heard))
    page.keyboard.press("Enter")
    expect(page.locator("#panel h2")).to_contain_text("first")


def test_a_replan_shows_what_moved_and_from_where_without_a_reload(site, page):
    site.clock.set(at(1))
    site.play({"type": "machine.down", "machine": "P1", "until": at(2.5)})
    expect(page.locator("#revision")).to_contain_text("1 operation moved")
    expect(page.locator("#lanes .down")).to_have_text("P1")
    page.focus("#canvas")
    for key in ("ArrowRight", "ArrowDown", "ArrowDown"):
        page.keyboard.press(key)
    expect(page.locator("#tooltip")).to_contain_text("from Mon 2 Mar 02:00 (now 30 min later)")
    page.click("#show-moves")
    assert bars(page, "first")["pixels"] == 0 < bars(page, "second")["pixels"]
    site.play(order("later", "B", 1, due_in=500))
    expect(page.locator("#revision")).to_contain_text("1 operation moved since revision 1")


def test_dragging_a_bar_pins_it_to_another_machine_and_time(site, page):
    page.click("#zoom-out")
    box, bar = page.locator("#canvas").bounding_box(), bars(page, "first")
    hour = (bar["right"] - bar["left"]) / 6
    x, y = box["x"] + bar["first"]["x"], box["y"] + bar["first"]["y"]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 3 * hour, y + 200, steps=2)
    expect(page.locator("#tooltip")).to_contain_text(re.compile("Move first, step cut.*C2.*03:00"))
    page.mouse.up()
    commit(page)
    cut = steps(site, "first")[0]
    assert (cut["machine"], cut["start"][11:16], cut["pinned"]) == ("C2", "03:00", True)


def test_bars_take_the_colour_of_their_lateness_or_family(site, page):
    site.play({"type": "order.changed", "order": "second", "due_in": 1})
    expect(page.get_by_role("link", name="1 late")).to_be_visible()
    for mode, names in (("lateness", ("Late", "On time")), ("family", ("A", "B"))):
        page.get_by_label("Colour by").select_option(mode)
        for name in names:
            assert painted(page, f'.legend li:text-is("{name}") .swatch')["pixels"] > 1_000


def test_a_narrow_bar_drops_only_a_prefix_that_most_orders_share(site, visit):
    site.play(*(order(name) for name in ("SO-101", "SO-102", "SO-103", "RUSH-1")))
    page = visit(site.url)
    page.evaluate(NOTE_TEXTS)
    for _ in range(8):
        page.click("#zoom-out")
        painted(page, "#plan")
    texts = set(page.evaluate("texts"))
    assert {"101", "RUSH-1"} <= texts
    assert "1" not in texts


def test_the_chart_keeps_its_scale_when_a_breakdown_ends_by_the_clock(site, page):
    site.play({"type": "machine.down", "machine": "P1", "until": at(1)})
    expect(page.locator("#lanes .down")).to_have_count(1)
    site.clock.set(at(2))
    expect(page.locator("#lanes .down")).to_have_count(0)
    canvas = page.locator("#canvas")
    wait_until(lambda: canvas.evaluate("canvas => canvas.width === canvas.clientWidth"))


def test_closed_hours_are_shaded_and_fold_away(tmp_path, visit):
    with Site(tmp_path, tiny_shop(DAY_SHIFT), standing_clock()) as site:
        site.play(order("long", quantity=5))
        page = visit(site.url)
        folded = painted(page, ".legend .closed")["pixels"]
        page.click("#fold")
        assert painted(page, ".legend .closed")["pixels"] > 3 * folded > 0


def test_now_follows_a_fast_daemon_clock(tmp_path, visit):
    with Site(tmp_path, clock=Clock(speed=3600, start=MONDAY)) as site:
        site.play(order("long", quantity=100))
        page = visit(site.url)
        expect(page.locator("#clock")).to_contain_text(re.compile(r"Mar 2026 .* 3,600. speed"))
        start = now_line(page)
        wait_until(lambda: now_line(page) > start + 2)


def test_the_theme_follows_the_system_until_the_planner_picks_one(site, visit):
    site.play(order("first"))
    page = visit(site.url, color_scheme="dark")
    expect(page.locator("#plan")).to_have_css("background-color", "rgb(23, 27, 36)")
    assert painted(page, "#plan")["pixels"] > 10_000
    page.click("#theme")
    assert painted(page, "#plan")["pixels"] > 10_000
    page.reload()
    expect(page.locator("#plan")).to_have_css("background-color", "rgb(255, 255, 255)")
