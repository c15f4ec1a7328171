"""The site of `make docs` finds the right pages and fits a phone. `make test-site` checks that in Chromium."""

import pytest
from playwright.sync_api import sync_playwright
from support import ROOT, program

SITE = ROOT / "out" / "site"
PHONE = {"width": 375, "height": 667}
# The theme scrolls the whole text in a box of its own, so what sticks out widens that box and not the document.
WIDTH = "Math.max(document.documentElement.scrollWidth, document.querySelector('.content').scrollWidth)"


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
        width = phone.evaluate(WIDTH)
        if width > PHONE["width"]:
            too_wide[page.relative_to(SITE).as_posix()] = width
    assert not too_wide
