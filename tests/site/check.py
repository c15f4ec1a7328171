"""The site of `make docs` finds the right pages and fits a phone. `make test-site` checks that in Chromium."""

import pytest
from playwright.sync_api import sync_playwright
from support import ROOT, program

SITE = ROOT / "out" / "site"
PHONE = {"width": 375, "height": 667}
# These are the elements that stick out of the screen, unless a box around them lets the reader scroll to them.
OUT_OF_REACH = """() => {
    const scrolls = box => box.tagName != "ARTICLE"
        && (getComputedStyle(box).overflowX == "auto" || scrolls(box.parentElement));
    return [...document.querySelectorAll("article :is(table, math, pre, img, code, p, dt)")]
        .filter(item => item.getBoundingClientRect().right > innerWidth && !scrolls(item.parentElement))
        .map(item => item.textContent.slice(0, 60));
}"""


@pytest.fixture(scope="module")
def phone():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium", "chromium-browser", "google-chrome"))
        yield browser.new_page(viewport=PHONE)
        browser.close()


@pytest.mark.parametrize(
    ("phrase", "page"),
    [("own atom", "guides/own-atom"), ("gamma", "reference/units"), ("rubidium cloud", "guides/rubidium-cloud")],
)
def test_a_search_finds_its_page_first(phone, phrase, page):
    phone.goto(f"{(SITE / 'search.html').as_uri()}?q={phrase}")
    assert phone.locator("ul.search a").first.get_attribute("href").startswith(f"{page}.html")


def test_no_page_is_wider_than_a_phone(phone):
    pages = sorted(SITE.rglob("*.html"))
    assert len(pages) > 40
    too_wide = {}
    for page in pages:
        phone.goto(page.as_uri())
        width, cut_off = phone.evaluate("document.documentElement.scrollWidth"), phone.evaluate(OUT_OF_REACH)
        if width > PHONE["width"] or cut_off:
            too_wide[page.relative_to(SITE).as_posix()] = width, cut_off
    assert not too_wide
