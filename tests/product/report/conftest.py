"""A browser without a network."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    found = [path for name in ("chromium", "chromium-browser", "google-chrome") if (path := shutil.which(name))]
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0], args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def visit(browser):
    """visit(path) opens a page offline. The test fails if it logs anything, opens a dialog or asks for another file."""
    context, complaints = browser.new_context(offline=True), []
    context.set_default_timeout(10_000)

    def open_page(path, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.on("request", lambda request: request.is_navigation_request() or complaints.append(request))
        page.goto(path.as_uri())
        return page

    yield open_page
    context.close()
    assert complaints == []
