import pytest
from playwright.sync_api import expect

from tests.support.browser import CHROMIUM, chromium
from tests.support.engines import ManualClock
from tests.support.shops import MONDAY
from tests.support.web import Site

TIMEOUT_MS = 30_000


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path, clock=standing_clock()) as site:
        yield site


def standing_clock():
    """Stands at Monday 00:00 UTC on the board too, which would run a clock with a speed."""
    clock = ManualClock(MONDAY)
    clock.speed = 0
    return clock


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser):
    """Opens a page, far from the shop's zone. A script error in any of them fails the test."""
    expect.set_options(timeout=TIMEOUT_MS)
    pages, errors = [], []

    def visit(url, **options):
        page = browser.new_page(timezone_id="Pacific/Auckland", reduced_motion="reduce", **options)
        pages.append(page)
        page.on("pageerror", errors.append)
        page.goto(url)
        page.wait_for_selector(".tile:visible, #empty:visible")
        return page

    yield visit
    for page in pages:
        page.close()
    assert errors == []
