"""Headless Chromium for the tests of pages."""

import mimetypes
import shutil
from itertools import combinations

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
SITE = "http://relot.test/"  # answered inside the browser
STRICT = "default-src 'none'; script-src 'self'; style-src 'self'"
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True}


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def _serve(route, files):
    name = route.request.url.removeprefix(SITE)
    headers = {
        "Content-Security-Policy": STRICT,
        "Content-Type": mimetypes.guess_type(name)[0] + "; charset=utf-8",
    }
    route.fulfill(body=files[name], headers=headers)


@pytest.fixture
def visit(browser):
    """Opens a file or address, and later fails the test on any message, dialog or outside request.

    With ``files``, texts by name, the browser is handed those under a strict policy.
    """
    faults, pages = [], []

    def open_page(path, files=None, **options):
        page = browser.new_page(**{"viewport": {"width": 1200, "height": 1400}} | options)
        address = SITE + path if files else path if isinstance(path, str) else path.as_uri()
        own = (SITE if files else address, "data:")
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a dialog"), dialog.dismiss()))
        page.on(
            "request", lambda request: request.url.startswith(own) or faults.append(request.url)
        )
        if files:
            page.route(SITE + "**", lambda route: _serve(route, files))
        page.goto(address)
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


def tooltip(page):
    tip = page.locator("[role=tooltip]")
    return tip.inner_text().splitlines() if tip.is_visible() else None


def overlaps(page):
    """The pairs of labels and ticks that overlap, of which there must be some to compare."""
    boxes = page.locator(".gantt-labels text, .gantt-tick").evaluate_all(
        "all => all.map(n => ({...n.getBoundingClientRect().toJSON(), text: n.textContent}))"
    )
    assert len(boxes) > 5
    return [
        (a["text"], b["text"])
        for a, b in combinations(boxes, 2)
        if min(a["right"], b["right"]) > max(a["left"], b["left"])
        and min(a["bottom"], b["bottom"]) > max(a["top"], b["top"])
    ]
