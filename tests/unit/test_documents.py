"""The LaTeX and HTML catalogs, in the programs that read them."""

import subprocess

import pytest
from playwright.sync_api import sync_playwright
from support import program

import diagramkit as dk


def compile_latex(path):
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace", check=False)
    assert done.returncode == 0, done.stdout[-2000:]
    log = path.with_suffix(".log").read_text(errors="replace")
    assert "Overfull" not in log
    assert "Missing character" not in log
    command = [program("pdftotext"), "-enc", "UTF-8", path.with_suffix(".pdf"), "-"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def test_the_order_three_document_compiles(tmp_path):
    catalog = dk.catalog(3, forbidden=True, output=tmp_path / "c.tex")
    text = compile_latex(tmp_path / "c.tex")
    assert all(diagram.label in text for diagram in catalog)


@pytest.mark.slow
def test_long_formulas_stay_on_the_page(tmp_path):
    wide = ["o(o,o,o,o,o)", "o-o-o-o-o-o", "o(o(o(o(o(o)))))", "o(o,o)-o(o,o)"]
    dk.catalog(
        topology=wide,
        where=lambda d: d.boxes >= 5 and sum(d.terms) % 41 in (0, 22, 28),
        output=tmp_path / "c.tex",
        max_diagrams=10**5,
    )
    assert "o(o,o,o,o,o):" in compile_latex(tmp_path / "c.tex")


def test_names_stay_text_in_latex(tmp_path, awkward_rules):
    dk.catalog(rules=awkward_rules, rabi=1, nu=0, output=tmp_path / "c.tex")
    text = "".join(compile_latex(tmp_path / "c.tex").split())
    assert all(name in text for name in ("1&<b>", "=1+1", "bye{#", "[U+6563]"))


def test_a_bare_picture_needs_only_tikz(tmp_path, awkward_rules):
    dk.draw("</script><!--", tmp_path / "block.tikz", rules=awkward_rules)
    dk.draw("c1f1d2", tmp_path / "loop.tikz")
    body = r"\hbox to 0pt{\input{block.tikz}\hss}\input{loop.tikz}"
    (tmp_path / "d.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}"
    )
    assert "f1" in compile_latex(tmp_path / "d.tex")


@pytest.fixture
def page():
    """A browser page that must end with no console error, no dialog and no request beyond its own file."""
    executable = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        page, trouble = browser.new_page(), []
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: ".html" in request.url or trouble.append(request.url))
        yield page
        browser.close()
    assert not trouble


def labels(page):
    return page.locator("article b").all_text_contents()


def test_search_filters_and_links(tmp_path, page):
    dk.catalog(3, forbidden=True, output=tmp_path / "c.html")
    page.goto((tmp_path / "c.html").as_uri())
    assert page.inner_text("#count") == "217 of 217 diagrams"
    page.fill("#search", "A2 G9 D1")
    assert labels(page) == ["(a2)(g9)(d1)"]
    assert page.locator("article math").count() == 5
    link = page.locator("article a").evaluate("a => a.href")
    page.fill("#search", "")
    page.select_option("#topology", "o-o-o")
    page.select_option("#verdict", "forbidden")
    assert labels(page) == [d.label for d in dk.diagrams(topology="o-o-o", allowed=False)]
    page.goto(link)
    assert page.locator("article.linked b").inner_text() == "(a2)(g9)(d1)"
    page.select_option("#boxes", "3")
    page.select_option("#kind", "ladder")
    assert labels(page) == ["(a2)(b5)(b5)", "(a2)(e17)(a2)"]


@pytest.mark.slow
def test_order_four_shows_a_page_at_a_time(tmp_path, page):
    catalog = dk.catalog(4, output=tmp_path / "c.html")
    page.goto((tmp_path / "c.html").as_uri())
    page.click("#next")
    assert page.inner_text("#count") == "2778 of 2778 diagrams"
    assert labels(page) == [d.label for d in catalog][50:100]
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_names_stay_text_in_the_page(tmp_path, page, awkward_rules):
    catalog = dk.catalog(rules=awkward_rules, output=tmp_path / "c.html")
    page.goto((tmp_path / "c.html").as_uri())
    assert labels(page) == [d.label for d in catalog]
    assert page.locator("img").count() == 0
    page.fill("#search", "a_1 & <b>")
    assert len(labels(page)) == 5
