"""The examples of the manual run, page by page, and print what the manual shows."""

import re
import shlex
import tomllib

import pytest
from matplotlib import pyplot
from support import ROOT
from typer.main import get_command

import diagramkit as dk
from diagramkit.cli.commands import application


def name_of(page):
    return page.relative_to(ROOT).as_posix()


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EXAMPLE = re.compile(r"(?:Save this as `([^`]+)`:\n\n)?```(python|console|toml)\n(.*?)```", re.DOTALL)
GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
SLOW_GUIDES = "tutorial diagrams real-atoms higher-orders cloud rubidium-cloud slab sweeps clusters"
SLOW = [page for page in GUIDES if page.stem in SLOW_GUIDES.split()]
WITH_EXAMPLES = [
    pytest.param(page, id=name_of(page), marks=pytest.mark.slow if page in SLOW else ())
    for page in PAGES
    if EXAMPLE.search(page.read_text("utf-8"))
]


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_examples(page, cli, tmp_path):
    namespace = {}
    for name, language, body in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(body, namespace)
            pyplot.close("all")
        elif language == "toml":
            (tmp_path / name).write_text(body, encoding="utf-8")
        for example in body.split("$ diagramkit ")[1:] if language == "console" else ():
            command, *shown = example.splitlines()
            done = cli(*shlex.split(command))
            assert done.code == 0, done.err
            assert set(shown) <= set(done.out.splitlines()), done.out


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=name_of)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text("utf-8").lower(), anchor


@pytest.mark.parametrize("page", GUIDES, ids=name_of)
def test_a_guide_is_short_and_has_no_words_of_the_code(page):
    prose = re.sub(r"(?s)```.*?```|`[^`]*`|\]\([^)]*\)", "", page.read_text("utf-8"))
    assert 100 < len(prose.split()) <= 800
    assert not re.findall(r"\b(?:stage|site|relay|setup|flattest|packed|flight|dressing)s?\b", prose)


def test_the_commands_of_the_first_page_parse():
    """Some take minutes, so they are not run."""
    lines = re.findall(r"\| `diagramkit ([^`]+)` \|", (ROOT / "docs" / "index.md").read_text("utf-8"))
    commands = get_command(application()).commands
    asked = set()
    for name, *arguments in map(shlex.split, lines):
        commands[name].make_context(name, arguments)
        asked.add(name)
    assert asked == set(commands)


def test_every_page_is_in_the_readme_and_every_picture_on_a_page():
    readme, *pages = (page.read_text("utf-8") for page in PAGES)
    assert all(f"]({name_of(page)})" in readme for page in PAGES[1:])
    shown = set(re.findall(r"pictures/([^)]+)\)", readme + "".join(pages)))
    assert {path.name for path in (ROOT / "docs" / "pictures").iterdir() if path.suffix in (".png", ".svg")} <= shown


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "reference" / "api.md").read_text("utf-8")
    for name in dk.__all__:
        assert getattr(dk, name).__doc__
        assert re.search(rf"`{name}[`(]", manual), name


def test_the_page_on_installing_has_every_extra_and_the_least_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    page = (ROOT / "docs" / "guides" / "installing.md").read_text("utf-8")
    first_cells = re.findall(r"(?m)^\| (.*?) \|", page)
    assert set(re.findall(r"`(\w+)`", " ".join(first_cells))) == set(project["optional-dependencies"])
    assert f"Python {project['requires-python'].removeprefix('>=')} or later" in page


@pytest.mark.parametrize("abbreviation", ["CBS", "Rb", "Sr", "Cs"])
def test_the_glossary_has_the_abbreviations_that_people_search_for(abbreviation):
    assert f"({abbreviation})" in (ROOT / "docs" / "reference" / "glossary.md").read_text("utf-8")


def test_the_citation_has_the_version_of_the_package():
    assert f"\nversion: {dk.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
