import pytest
from playwright.sync_api import expect

from tests.support.browser import CHROMIUM, chromium

TIMEOUT_MS = 30_000


@pytest.fixture(scope="package")
def window():
    """One for all tests, far from the shop's zone: opening one costs more than most tests do."""
    if CHROMIUM is None:
        pytest.skip("Chromium is not installed")
    with chromium() as browser:
        window = browser.new_context(timezone_id="Pacific/Auckland", reduced_motion="reduce")
        window.new_page()  # It would close with its last page.
        yield window


@pytest.fixture
def visit(window):
    """Opens a page. A script error in any of them fails the test."""
    expect.set_options(timeout=TIMEOUT_MS)
    pages, errors = [], []

    def visit(url, *, viewport=None, color_scheme=None, offline=False):
        pages.append(page := window.new_page())
        page.on("pageerror", errors.append)
        window.set_offline(offline)
        page.emulate_media(color_scheme=color_scheme)
        if viewport:
            page.set_viewport_size(viewport)
        page.goto(url)
        page.wait_for_selector(".card:visible, #job, .nothing:visible")
        return page

    yield visit
    for page in pages:
        page.evaluate("localStorage.clear()")  # A later site may get the same port.
        page.close()
    assert errors == []
