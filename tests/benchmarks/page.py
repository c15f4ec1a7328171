"""The page of order 5 in Chromium: its first screen, and the slowest of some filters and sorts."""

import shutil
import time

from playwright.sync_api import sync_playwright

PAINTED = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
CHANGE = f"""async ([id, value]) => {{
    const [control, start] = [document.getElementById(id), performance.now()];
    control.value = value;
    control.dispatchEvent(new Event("input"));
    await {PAINTED};
    return (performance.now() - start) / 1000;
}}"""
CHANGES = [
    *(("sort", key) for key in ("power", "boxes", "catalog")),
    *(("search", text) for text in ("P^(-+)(ω1", "inelastic weight 120", "a2 d1", "")),
    *(("verdict", "inelastic"), ("boxes", "3"), ("kind", "ladder"), ("topology", "o(o,o,o,o)")),
]


def time_the_page(path):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.evaluate(PAINTED)
        first = time.perf_counter() - start
        assert page.locator("article").count() == 50
        seconds = {change: page.evaluate(CHANGE, change) for change in CHANGES}
    slowest = max(seconds, key=seconds.get)
    size = path.stat().st_size / 1e6
    print(f"{path.name}, {size:.0f} MB: first screen {first:.2f} s, {slowest} {seconds[slowest]:.2f} s")
