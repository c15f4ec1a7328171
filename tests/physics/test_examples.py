"""The worked examples run, print what their page shows, and get the physics right."""

import re
import runpy
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from support import ROOT, program

import diagramkit as dk

pytestmark = pytest.mark.slow

EXAMPLES = ROOT / "docs" / "examples"
NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)")


@pytest.fixture
def example(monkeypatch, capsys, tmp_path):
    """Runs a script in an empty folder, and gives its variables and what it printed."""
    monkeypatch.chdir(tmp_path)

    def call(name):
        monkeypatch.setattr(sys, "argv", [name])
        return runpy.run_path(str(EXAMPLES / name)), capsys.readouterr().out

    yield call
    plt.close("all")


def assert_as_on_the_page(name, printed, **tolerance):
    page = (ROOT / "docs" / "guides" / "examples.md").read_text("utf-8")
    shown = re.findall(r"(?s)```text\n(.*?)```", page.partition(f"[{name}]")[0])[-1]
    found, expected = NUMBER.split(printed), NUMBER.split(shown)
    assert found[::2] == expected[::2]
    assert list(map(float, found[1::2])) == pytest.approx(list(map(float, expected[1::2])), **tolerance)


def test_the_article_compiles(example, tmp_path):
    example("article.py")
    subprocess.run([program("pdflatex"), "-interaction=batchmode", "article.tex"], check=True, timeout=120)
    assert "Overfull" not in (tmp_path / "article.log").read_text("latin-1")
    text = subprocess.check_output([program("pdftotext"), "-layout", "article.pdf", "-"], encoding="utf-8")
    assert re.search(r"\(A\)\(G\)\(D\) +12 +8 +46", text)
    assert sorted(re.findall(r"\(c\d\)\S+", text)) == ["(c1)(f3)(d3)", "(c1)(f5)(d1)", "(c3)(f3)(d1)"]


def test_a_new_order(example, tmp_path):
    _, printed = example("new_order.py")
    assert_as_on_the_page("new_order.py", printed, rel=1e-3)
    assert (tmp_path / "new-order.png").exists()


def test_a_rule_of_ones_own(example, tmp_path):
    _, printed = example("own_rule.py")
    assert_as_on_the_page("own_rule.py", printed, abs=0.005)
    assert (tmp_path / "own-rule.png").exists()


def test_the_page_of_four_atoms(example, tmp_path):
    script, printed = example("four_atoms.py")
    assert_as_on_the_page("four_atoms.py", printed, rel=1e-3)
    at_the_edge = dk.spectrum(4, rabi=1e-4, detuning=float(script["edge"]), nu=0, jobs=1)
    assert at_the_edge.inelastic_enhancement == pytest.approx(2, rel=1e-5)
    subprocess.run([program("pdflatex"), "-interaction=batchmode", "four-atoms.tex"], check=True, timeout=120)
    log = (tmp_path / "four-atoms.log").read_text("latin-1")
    assert "Overfull" not in log and "(1 page" in log


@pytest.mark.parametrize(
    ("name", "page"), [("three_strontium_atoms.py", "strontium-formulas"), ("dephasing.py", "dephasing-formulas")]
)
def test_the_pages_of_formulas_for_other_atoms(example, tmp_path, name, page):
    _, printed = example(name)
    assert_as_on_the_page(name, printed, rel=1e-9)
    subprocess.run([program("pdflatex"), "-interaction=batchmode", f"{page}.tex"], check=True, timeout=120)
    log = (tmp_path / f"{page}.log").read_text("latin-1")
    assert "Overfull" not in log and "(1 page" in log


def test_across_the_window_of_transparency(example, tmp_path):
    script, printed = example("transparency.py")
    assert_as_on_the_page("transparency.py", printed, abs=1e-3)
    assert (tmp_path / "transparency.png").exists()
    exact = dk.spectrum(3, scheme="lambda", rabi=0.05, nu=0, method="master", jobs=1)
    assert script["triple"].enhancement[1, 0, 20] - 1 == pytest.approx(exact.enhancement - 1, rel=1e-5)


def test_cones_in_four_channels(example, tmp_path):
    _, printed = example("cones.py")
    assert_as_on_the_page("cones.py", printed, abs=0.015)
    assert (tmp_path / "cones.png").exists()


def test_the_fit_finds_the_simulated_thickness(example, tmp_path):
    simulation, _ = example("simulate.py")
    committed = np.loadtxt(EXAMPLES / "simulated-cone.csv", delimiter=",")
    assert np.loadtxt("simulated-cone.csv", delimiter=",") == pytest.approx(committed, abs=simulation["NOISE"] / 2)

    fit, printed = example("fit.py")
    thickness = fit["fit"].parameters["thickness"]
    assert fit["KNOWN"] == simulation["KNOWN"]
    assert abs(thickness.value - simulation["THICKNESS"]) < 2 * thickness.error
    assert_as_on_the_page("fit.py", printed, rel=0.04, abs=0.03)
    assert (tmp_path / "fit.png").exists()
