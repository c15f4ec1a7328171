"""The HTML catalog, in Chromium."""

import subprocess

import pytest
from playwright.sync_api import sync_playwright
from support import program

import diagramkit as dk


@pytest.fixture(scope="module")
def browser():
    executable = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield (browser := playwright.chromium.launch(executable_path=executable))
        browser.close()


@pytest.fixture
def page(browser):
    """A browser page that must end with no console error, no dialog and no request beyond its own file."""
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: ".html" in request.url or trouble.append(request.url))
    yield page
    page.close()
    assert not trouble


@pytest.fixture(scope="module")
def triple(tmp_path_factory):
    dk.catalog(3, forbidden=True, output=(path := tmp_path_factory.mktemp("page") / "triple.html"))
    return path.as_uri()


def opened(page, path, **options):
    catalog = dk.catalog(**options, output=path / "c.html")
    page.goto((path / "c.html").as_uri())
    return catalog


def labels(page):
    return page.locator("article b").all_text_contents()


def shown(page):
    controls = [
        page.input_value(f"#{key}") for key in ("search", "topology", "kind", "verdict", "boxes", "sort", "page")
    ]
    return controls, labels(page), page.locator("article.linked b").all_text_contents()


def test_it_opens_with_the_counts_and_a_legend(page, triple):
    page.goto(triple)
    assert page.locator("tbody .allowed").all_text_contents() == ["50", "68", "32", "46"]
    assert page.locator("tbody .here").all_text_contents() == ["50", "68", "45", "54"]
    assert page.locator("#legend svg").count() == 6
    assert page.inner_text("#count") == "217 of 217 diagrams"
    page.click("#counts >> text=o-o-o")
    page.wait_for_function("document.getElementById('topology').value === 'o-o-o'")
    page.select_option("#verdict", "forbidden")
    assert labels(page) == [d.label for d in dk.diagrams(topology="o-o-o", allowed=False)]


def test_it_says_what_was_left_out(page, tmp_path):
    opened(page, tmp_path, max_power=4)
    assert page.inner_text("#count") == "26 of 26 diagrams; 191 more are not in this catalog"
    assert "Left out: the 21 forbidden diagrams; all but the diagrams with a leading power" in page.inner_text("header")
    assert "forbidden" not in page.inner_text("#verdict")


def test_search(page, triple):
    page.goto(triple)
    every = list(dk.diagrams(allowed=None))
    wanted = {
        "(e1)": lambda d: "(e1)" in d.label,
        "a2 d1": lambda d: "(a2)" in d.label and "(d1)" in d.label,
        "D1, A2": lambda d: "(a2)" in d.label and "(d1)" in d.label,
        "A2G9D1": lambda d: d.label == "(a2)(g9)(d1)",
        "(a1)(b3)(b1)": lambda d: d.label == "(a1)(b3)(b1)",
        "o(o)-o:b.b.1": lambda d: d.label == "(a2)(g9)(d1)",
        "b3 b3": lambda d: d.label.count("b3") == 2,
        "(A)(G)(D)": lambda d: d.product.name == "crossed-2",
        "elastic": lambda d: d.elastic,
        "inelastic o-o-o": lambda d: d.elastic is False and d.product.name == "crossed-1",
        "crossed-1 leading power 4": lambda d: d.leading_power == 4 and d.product.name == "crossed-1",
        "closed loop": lambda d: not d.allowed,
        "P^(-+)(ω,ω;ν)": lambda d: d.allowed and "P^(-+)(ω,ω;ν)" in d.integrand.text,
        "crossed 1 forbidden": lambda d: not d.allowed and d.product.name == "crossed-1",
        "Ladder_2, 2 boxes": lambda d: d.boxes == 2 and d.product.name == "ladder-2",
        "crossed 2 boxes": lambda d: d.boxes == 2 and d.topology.kind == "crossed",
        "crossed 1 boxes 2": lambda d: d.boxes == 2 and d.product.name == "crossed-1",
        "no boxes power=4": lambda d: d.boxes == 0 and d.leading_power == 4,
        "one box, 3 atoms, weight 3": lambda d: d.boxes == 1 and d.topology.weight == 3,
        "o(o, o)": lambda d: d.topology.notation == "o(o,o)",
        "o ( o ) – o elastic": lambda d: d.topology.notation == "o(o)-o" and d.elastic,
        "a2-g9-d1": lambda d: d.label == "(a2)(g9)(d1)",
        "a1.b3.b1": lambda d: d.label == "(a1)(b3)(b1)",
    }
    for query, holds in wanted.items():
        page.fill("#search", query)
        expected = [diagram.label for diagram in every if holds(diagram)]
        assert expected and labels(page) == expected[:50], query
        assert page.inner_text("#count") == f"{len(expected)} of 217 diagrams", query


@pytest.mark.slow
def test_a_topology_matches_whole_in_any_spelling(page, tmp_path):
    topologies = ["o(o,o)", "o(o,o,o)", "o(o,o(o))", "o(o,o)-o"]
    every = list(opened(page, tmp_path, topology=topologies, max_power=6))
    for query, meant in zip(["o(o,o)", "o(o, o, o)", "o(o(o), o)", "o(o, o) - o"], topologies, strict=True):
        page.fill("#search", query)
        expected = [diagram.label for diagram in every if diagram.topology.notation == meant]
        assert expected and labels(page) == expected[:50], query


def test_an_empty_result_says_what_hides_a_match(page, triple, tmp_path):
    page.goto(f"{triple}#search=g9&kind=ladder&boxes=3")
    assert page.inner_text("#notice") == "No diagram is left. The filter “ladder” hides 1 match."
    page.click("#notice a")
    assert labels(page) == ["(a2)(g9)(d3)"] and page.is_hidden("#notice")
    page.goto(f"{triple}#search=(a2)(g9)(d1)&kind=ladder&boxes=3")
    assert "The filters “ladder” and “3 boxes” hide 1 match." in page.inner_text("#notice")
    page.fill("#search", "a2 e99")
    assert (labels(page), page.inner_text("#notice")) == ([], "No diagram here has “e99”.")
    opened(page, tmp_path, order=2)
    page.fill("#search", "(c2)(d2)")
    assert page.inner_text("#notice").endswith("This catalog leaves out the forbidden diagram.")


def test_links_have_no_brackets_and_open_on_their_cards(page, triple):
    page.set_viewport_size({"width": 375, "height": 640})
    page.goto(f"{triple}#topology=o(o,o)&search=(a2).")
    assert page.url == f"{triple}#search=%28a2%29%2E&topology=o%28o,o%29"
    assert 0 < page.locator("article").first.bounding_box()["y"] < 500 and page.is_hidden("#notice")
    links = page.eval_on_selector_all("a", "links => links.map((link) => link.hash)")
    assert len(links) > 50 and not set("".join(links)) & set("()")


@pytest.mark.slow
def test_a_bad_link_gets_a_notice(page, triple):
    for address, words in {
        "diagram=o(o)-o:b.b.9": "the diagram “o(o)-o:b.b.9”",
        "kind=%3Cb%3E": "the kind “<b>”",
        "kind=ladder&page=9": "the page “9”",
        "colour=red&boxes=1": "a part “colour”",
        "(a2)(g9)(d1": "Did you mean (a2)(g9)(d1)?",
        "topology=o(o,o": "Did you mean o(o,o)?",
    }.items():
        page.goto(f"{triple}#{address}")
        assert words in page.inner_text("#notice")
        assert 0 < page.locator("#notice").bounding_box()["y"] < 300
    page.click("#notice a")
    assert page.inner_text("#count") == "68 of 217 diagrams" and page.is_hidden("#notice")


def test_the_legend_explains_the_words_of_the_cards(page, triple):
    page.goto(triple)
    legend = page.inner_text("#legend")
    assert all(words in legend for words in ("solid circle", "dashed circle", "contribution is", "above 100%"))


@pytest.mark.slow
def test_the_keyboard_keeps_its_focus(page, triple):
    def has_focus(selector):
        page.wait_for_function("selector => document.activeElement.matches(selector)", arg=selector, timeout=5000)
        return page.evaluate("document.activeElement.getBoundingClientRect().top < innerHeight")

    page.goto(triple)
    page.focus("#below select")
    for number in "23":
        page.keyboard.press("ArrowDown")
        assert has_focus("#below select") and page.input_value("#page") == number
    page.press("#counts tbody a >> nth=1", "Enter")
    assert has_focus("#topology") and page.input_value("#topology") == "o(o,o)"
    page.press("#next", "Enter")  # This is the last page, so the button is disabled.
    assert has_focus("#page")
    page.go_back()
    assert has_focus("#page")
    code = page.get_attribute("article >> nth=1", "id")
    page.press("article b a >> nth=1", "Enter")
    assert has_focus(".linked b a")
    page.go_back()
    assert has_focus(f'[id="{code}"]:not(.linked) b a')
    page.go_back()
    assert page.evaluate("document.activeElement.id") == "cards"


@pytest.mark.slow
def test_a_link_a_reload_and_the_back_button_show_the_same(page, triple):
    page.goto(triple)
    steps = [(page.url, shown(page))]
    for act in (
        lambda: page.select_option("#kind", "ladder"),
        lambda: page.select_option("#sort", "power"),
        lambda: page.select_option("#page", "3"),
        lambda: (page.locator("article b a").nth(3).click(), page.wait_for_selector("article.linked")),
        lambda: page.select_option("#topology", "o(o,o)"),
        lambda: page.locator("#search").press_sequentially("a2 e17"),
    ):
        act()
        steps.append((page.url, shown(page)))
    assert len({str(state) for _, state in steps}) == len(steps)
    assert steps[4][1][2] == [steps[3][1][1][3]] and steps[5][1][2] == []
    page.reload()
    assert shown(page) == steps[-1][1]
    page.goto("about:blank")
    for _, state in reversed(steps):
        page.go_back()
        assert shown(page) == state
    for address, state in steps:
        page.goto("about:blank")
        page.goto(address)
        assert shown(page) == state


@pytest.mark.parametrize("address", ["o(o)-o:b.b.1", "(a2)(g9)(d1)", "kind=ladder&page=x&diagram=o(o)-o:b.b.1"])
def test_a_linked_diagram_is_in_view_on_a_phone(page, triple, address):
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(f"{triple}#{address}")
    assert page.inner_text("article.linked b") == "(a2)(g9)(d1)"
    picture = page.locator("article.linked figure svg").bounding_box()
    assert 0 <= picture["y"] < 640 - picture["height"]
    assert page.evaluate("y => !!document.elementFromPoint(30, y).closest('.linked')", picture["y"] + 2)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.slow
def test_a_card_gives_its_sources_by_keyboard(page, triple, tmp_path):
    page.goto(triple)
    for key in ("Tab", "Enter", *"a2g9d1"):
        page.keyboard.press(key)
    page.focus("article b a")
    dk.draw("a2 g9 d1", [tmp_path / "d.tikz", tmp_path / "d.svg"])
    files = [(tmp_path / name).read_text("utf-8").strip() for name in ("d.tikz", "d.svg")]
    for expected in (latex := dk.diagram("a2 g9 d1").integrand.latex_display, *files):
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        assert page.input_value("article textarea").strip() == expected
    copied = """selector => {
        getSelection().selectAllChildren(document.querySelector(selector));
        const event = new ClipboardEvent("copy", { clipboardData: new DataTransfer() });
        document.dispatchEvent(event);
        return event.clipboardData.getData("text/plain");
    }"""
    assert page.evaluate(copied, ".formula") == latex
    assert page.evaluate(copied, "article").startswith("(a2)(g9)(d1)\n") and latex in page.evaluate(copied, "article")


@pytest.mark.slow
def test_it_prints_the_whole_selection_in_whole_cards(page, triple, tmp_path):
    page.goto(f"{triple}#topology=o(o,o)")
    page.pdf(path=tmp_path / "c.pdf")
    command = [program("pdftotext"), "-enc", "UTF-8", tmp_path / "c.pdf", "-"]
    sheets = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split("\f")
    for diagram in dk.diagrams(topology="o(o,o)"):
        (sheet,) = (sheet for sheet in sheets if diagram.label in sheet)
        assert diagram.label[5:].partition(")")[0] in sheet.split()  # The caption in its picture
    assert all(sheet.count("(a1)(") + sheet.count("(a2)(") == sheet.count("ladder-2, weight") for sheet in sheets)
    assert "68 of 217 diagrams" in sheets[0] and "Previous" not in "".join(sheets)
    assert len(labels(page)) == 50


def test_values_are_sorted_by_contribution_and_plotted(page, tmp_path):
    physics = {"order": 2, "rabi": 1.3, "detuning": 0.4, "nu": "-2:2:9"}
    opened(page, tmp_path, **physics, forbidden=True)
    shares = dk.catalog(**physics, top=99).shares()
    assert labels(page) == [*(share.diagram.label for share in shares), "(c2)(d2)"]
    assert page.locator(".share").all_text_contents() == [
        f"contribution {s.contribution:.4e} ({s.share:.1%}), running sum {s.running_sum:.4e} ({s.running_share:.1%})"
        for s in shares
    ]
    assert page.locator("article > div svg").count() == sum(not share.diagram.elastic for share in shares)
    ranking = opened(page, tmp_path, **physics, top=3).ranking
    assert f"leave out {ranking.total - shares[2].running_sum:.4e}" in page.inner_text("#sum")


def test_rounding_noise_is_shown_as_zero(page, tmp_path):
    catalog = opened(page, tmp_path, topology="o-o", rabi=1.3, nu=0, top=99)
    assert page.inner_text("#sum").endswith(f"of the total {catalog.ranking.total:.4e}, and leave out 0.")
    amounts = [{"value": 1e-36, "error": 1e-20}, {"value": -1.23456e-3, "error": 1e-5}]
    assert page.evaluate("amounts => amounts.map(exponential)", amounts) == ["0", "-1.23e-03"]


def test_contributions_are_sorted_and_added_within_each_order(page, tmp_path):
    opened(page, tmp_path, order="1:2", rabi=1.3, nu=0)
    each = {order: dk.catalog(order, rabi=1.3, nu=0, top=99) for order in (1, 2)}
    assert labels(page) == [diagram.label for ranked in each.values() for diagram in ranked]
    assert page.locator(".share").all_text_contents() == [
        f"contribution {s.contribution:.4e} ({s.share:.1%}), running sum {s.running_sum:.4e} ({s.running_share:.1%}), "
        f"within order {order}"
        for order, ranked in each.items()
        for s in ranked.shares()
    ]
    sums = (f"Order {order}: The contributions add up to {ranked.ranking.total:.4e}." for order, ranked in each.items())
    assert page.inner_text("#sum") == " ".join(sums)


@pytest.mark.slow
def test_order_four_shows_a_page_at_a_time(page, tmp_path):
    every = [diagram.label for diagram in opened(page, tmp_path, order=4)]
    page.click("#next")
    assert labels(page) == every[50:100]
    page.select_option("#below select", "56")
    assert labels(page) == every[2750:]
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_names_stay_text_in_the_page(page, tmp_path, awkward_rules):
    catalog = opened(page, tmp_path, rules=awkward_rules)
    assert labels(page) == [d.label for d in catalog]
    page.locator("article button").last.click()
    assert page.locator("img").count() == 0
    page.fill("#search", "a_1 & <b>")
    assert len(labels(page)) == 5
    page.reload()
    assert len(labels(page)) == 5


def test_the_rules_are_listed_and_can_be_chosen(page, tmp_path):
    name = "</script><b>no-box =1+1"
    rule = f'[rules."{name}"]\nnodes = {{ "<i>" = "box", b = "box" }}\narrows = ["<i> -> b"]'
    (tmp_path / "r.toml").write_text(f"format_version = 3\n{rule}", encoding="utf-8")
    rules = [tmp_path / "r.toml", dk.Rule("no 1 box", lambda graph: "1b" not in graph)]
    every = list(opened(page, tmp_path, order=2, rules=rules, forbidden=True, kind="crossed"))
    assert page.locator("#rules li").all_text_contents()[1:] == [
        f"The rule {name} forbids the pattern <i> = box, b = box with <i> -> b. "
        "That takes out 2 further diagrams, and 1 is here.",
        "The rule no 1 box forbids what fails a condition given in Python. "
        "That takes out 3 further diagrams, and 2 are here.",
    ]
    page.click("#rules a >> nth=1")
    assert labels(page) == ["(c3)(d3)"] and page.input_value("#rule") == name
    assert page.locator('article rect[stroke="#d01c1c"]').count() == 2
    page.fill("#search", "No-1-Box")
    assert f"The filter “forbidden by {name}” hides 2 matches." in page.inner_text("#notice")
    page.select_option("#rule", "")
    assert labels(page) == [diagram.label for diagram in every if diagram.forbidden_by == "no 1 box"]
    page.fill("#search", f"crossed forbidden by {name}")
    assert labels(page) == ["(c3)(d3)"]
