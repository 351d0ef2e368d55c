import os
from urllib.parse import urlencode

import pytest
from live import PATIENCE_MS, find_chromium, settle
from playwright.sync_api import expect, sync_playwright

NO_BROWSER = "Chromium is not installed. Install it, or run: playwright install chromium"


# Not for the whole session: Playwright holds the thread's event loop, which other tests need.
@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        if path is None:
            (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(NO_BROWSER)
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser, address):
    """Opens the page in a state. No script may fail, and no request may go anywhere else."""
    context = browser.new_context(viewport={"width": 1400, "height": 900})
    context.set_default_timeout(PATIENCE_MS)
    failures = []
    requested = []
    context.on("weberror", lambda failure: failures.append(failure.error))
    context.on("request", lambda request: requested.append(request.url))

    def open_page(state=None):
        page = context.new_page()
        page.goto(f"{address}#{urlencode(state or {})}")
        settle(page)
        return page

    yield open_page
    context.close()
    assert failures == []
    assert [url for url in requested if not url.startswith((address, "blob:", "data:"))] == []
