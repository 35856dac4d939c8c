"""A report in Chromium, and what every report must do there."""

import re
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

PHONE, LAPTOP = {"width": 375, "height": 700}, {"width": 1280, "height": 720}


@contextmanager
def opened(report, viewport):
    """With the network off. At the end, the page must have asked for nothing else and logged no error."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page, errors, requests = browser.new_page(viewport=viewport, offline=True), [], []
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(report.as_uri())
        yield page
    assert (errors, [url for url in requests if not url.startswith("data:")]) == ([], [report.as_uri()])


def in_view(page, selector):
    box, size = page.locator(selector).bounding_box(), page.viewport_size
    return box["y"] > -1 and box["y"] + box["height"] < size["height"] + 1


def check_report(report):
    assert report.stat().st_size < 15_000_000
    assert not re.search(r"\bnan\b|\bNone\b(?! of)", re.sub(r"base64,[^\"]*", "", report.read_text()))
    with opened(report, LAPTOP) as page:
        assert page.evaluate("[...document.links].every(a => a.download || document.getElementById(a.hash.slice(1)))")
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0 && image.alt.length > 40)")
        _by_keyboard(page)
        _in_print(page)
        for viewport in (LAPTOP, PHONE):
            page.set_viewport_size(viewport)
            page.evaluate("for (const details of document.querySelectorAll('details')) details.open = true")
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
            page.evaluate("scrollTo(0, document.body.scrollHeight / 2)")
            assert in_view(page, "nav.contents")


def _by_keyboard(page):
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.className") == "skip" and in_view(page, ".skip")
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.closest('nav') !== null")
    table = page.locator("details.table:has(table)").first
    assert not table.locator("table").first.is_visible()
    table.locator("summary").first.focus()
    page.keyboard.press("Enter")
    assert table.locator("table").first.is_visible()
    page.keyboard.press("Enter")


def _in_print(page):
    """Tables that are closed on the screen are on the paper."""
    on_screen = page.evaluate("document.body.innerText.length")
    page.emulate_media(media="print")
    assert not page.locator("nav.contents").is_visible()
    assert page.locator("details.table table").first.is_visible()
    assert page.evaluate("document.body.innerText.length") > 1.2 * on_screen
    page.emulate_media(media="screen")
