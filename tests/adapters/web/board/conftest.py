import pytest
from playwright.sync_api import expect

from tests.support.browser import CHROMIUM, chromium

TIMEOUT_MS = 30_000


@pytest.fixture(scope="package")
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
        page.wait_for_selector(".card:visible, #job, .nothing:visible")
        return page

    yield visit
    for page in pages:
        page.close()
    assert errors == []
