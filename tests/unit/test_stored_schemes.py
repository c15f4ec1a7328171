"""Results with a level scheme: sweeps over its numbers, files, plots and level diagrams."""

import json
import pickle
from functools import partial
from xml.etree import ElementTree

import jsonschema
import numpy as np
import pytest
from own_atoms import lambda_atom, random_scheme, six_levels, step
from support import ROOT, deviation

import diagramkit as dk

SAMPLES = ROOT / "tests" / "data" / "format-4"
SWEPT = {"rabi": [0.5, 1], "nu": [0, 0.3], "jobs": 1}
VARY = {"control.rabi": [2, 1, 3], "decay.s.g": [0.1, 0.02], "control.detuning": 0.3}
LEVELS = ["=1+1", "</text> & $x^$", r"\bye{#~} 散乱"]


@pytest.fixture(scope="module")
def scan():
    return dk.sweep(1, scheme="lambda", vary=VARY, **SWEPT)


@pytest.fixture(scope="module")
def awkward():
    atom = random_scheme(np.random.default_rng(0), 3, slowest=0.3)
    assert atom.hamiltonian.imag.any() or atom.dipole.imag.any()
    rates = {"Pump": (step(3, 1, 0), 0.25), "776": (step(3, 0, 2), 0.1)}
    return dk.Scheme(atom.hamiltonian, atom.jumps, atom.dipole, rates=rates, levels=LEVELS, name='$, "a" <b> \\x$')


def test_a_sweep_over_the_numbers_of_a_scheme(scan):
    assert list(scan.axes) == ["control.rabi", "decay.s.g", "rabi", "detuning"]
    alone = dk.spectrum(1, scheme=lambda_atom(3, 0.3, 0.1), rabi=1, nu=SWEPT["nu"])
    assert scan.points[9] == alone and alone.saturation is None
    at = {"control.rabi": 3, "decay.s.g": 0.1, "rabi": 1}
    assert scan.to_xarray().sel(at).ladder_elastic.item() == alone.ladder.elastic
    assert list(scan.to_pandas().columns[:4]) == list(scan.axes)


def test_grids_of_the_dephasing_and_the_pump():
    found = dk.sweep(1, rabi=0, pump="1:2:2", dephasing=[0, 5], jobs=1)
    assert list(found.axes)[:2] == ["dephasing", "pump"]
    assert [point.ladder.inelastic for point in found.points] == pytest.approx([1 / 3, 1 / 2] * 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": {"control.rabi": [1, 2]}}, "numbers of a `scheme`"),
        ({"scheme": "lambda", "vary": "control.rabi"}, "a name and a grid"),
        ({"scheme": "lambda", "vary": {"control": [1, 2]}}, "Its numbers are control.rabi"),
        ({"scheme": "lambda", "vary": {"decay.s.g": [1, -1]}}, "cannot be negative"),
        ({"pump": [1, 2], "vary": {"pump": [1, 3]}}, "given twice"),
    ],
)
def test_a_bad_sweep(options, message):
    with pytest.raises(dk.InputError, match=message):
        dk.sweep(1, rabi=1, **options)


def test_a_sweep_goes_on_only_with_its_own_scheme(tmp_path):
    def interrupted(atom):
        def progress(_, done, total):
            if done >= total / 2:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            run(atom, output=tmp_path / "a.json", progress=progress)

    def run(atom, **options):
        return dk.sweep(1, scheme=atom, vary={"control.rabi": [1, 2, 3]}, **SWEPT, **options)

    interrupted(first := lambda_atom(1, 0, 0.1))
    with pytest.raises(dk.InputError, match="scheme"):
        run(lambda_atom(1, 0, 0.2), output=tmp_path / "a.json")
    assert run(first, output=tmp_path / "a.json") == run(first)


@pytest.mark.parametrize("suffix", ["json", "csv", "nc"])
def test_a_result_holds_its_scheme(tmp_path, awkward, suffix):
    path = tmp_path / f"a.{suffix}"
    for call in (
        partial(dk.spectrum, scheme=awkward, rabi=1, nu=[0, 1]),
        partial(dk.sweep, scheme="lambda", vary=VARY, **SWEPT),
        partial(dk.sweep, scheme=awkward, vary={"Pump": [1, 0], "776": [0, 0.1]}, **SWEPT),
    ):
        result = call(1, output=path)
        assert dk.load(path) == result == pickle.loads(pickle.dumps(result))
    assert dk.load(path).points[-1].scheme == awkward.at({"Pump": 0})


@pytest.mark.parametrize("name", ["spectrum.json", "spectrum.csv", "sweep.json", "sweep.csv", "sweep.nc"])
def test_the_samples_load(scan, name):
    stored = dk.load(SAMPLES / f"scheme-{name}")
    now = scan if "sweep" in name else dk.spectrum(2, scheme="cascade", rabi="2MHz", nu=[0, 0.3])
    assert stored.scheme == now.scheme and deviation(stored.ladder.spectrum, now.ladder.spectrum) < 1e-6


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda document: document.pop("scheme"), "scheme: a file of format version 3 needs this key"),
        (lambda document: document.update(format_version=2), "version 2 has none"),
        (lambda document: document.pop("vary"), "parameters"),
        (lambda document: document["scheme"]["dipole"].append([0, 7, 1, 0]), "none of its 3 levels"),
        (lambda document: document["scheme"]["rates"][0].update(value=-2), "cannot be negative"),
    ],
)
def test_a_damaged_file(tmp_path, edit, message):
    edit(document := json.loads((SAMPLES / "scheme-sweep.json").read_text("utf-8")))
    (tmp_path / "a.json").write_text(json.dumps(document), "utf-8")
    with pytest.raises(dk.InputError, match=message):
        dk.load(tmp_path / "a.json")


def test_a_catalog(tmp_path):
    stored = dk.load(SAMPLES / "scheme-catalog.json")
    now = dk.catalog(2, dephasing=0.7, rabi=1.3, nu=0.2, output=tmp_path / "a.json", jobs=1)
    document = json.loads((tmp_path / "a.json").read_text("utf-8"))
    jsonschema.validate(document, json.loads((ROOT / "catalogs" / "catalog.schema.json").read_text("utf-8")))
    assert document["format_version"] == 8 and {entry["leading_power"] for entry in document["diagrams"]} == {None}
    assert stored.setup == now.setup and now.to_pandas().leading_power.isna().all()
    assert deviation(*([value.total for _, value in each.entries()] for each in (stored, now))) < 1e-9
    again = dk.catalog(source=tmp_path / "a.json", pump=1, jobs=1)
    assert again.setup.scheme.parameters == {"dephasing": 0.7, "pump": 1}


def test_the_level_diagram_says_what_was_typed(cli):
    assert cli("draw", ROOT / "schemes" / "cascade.toml", "-o", "a.svg").code == 0
    words = set(ElementTree.parse("a.svg").getroot().itertext())
    assert {"g", "e", "r", "probe", "coupling", "rabi 5", "6.07", "0.01", "dephasing 0.1"} <= words
    assert cli("draw", "G", "--pump", 1, "-o", "a.svg").code == cli("draw", "-o", "a.svg").code == 2
    assert "upper" in six_levels()._repr_svg_()


@pytest.mark.parametrize(
    ("diagonal", "notes"),
    [
        ([1, -1], {"dephasing 2"}),
        ([0, 3, 3], {"dephasing 4.5"}),
        ([1, 0, -1], {"dephasing against 0: 0.5", "dephasing against 0: 2", "dephasing against 1: 0.5"}),
    ],
)
def test_the_dephasing_that_is_drawn_is_that_of_the_coherences(diagonal, notes):
    lower = sum(step(len(diagonal), 0, level) for level in range(1, len(diagonal)))
    picture = ElementTree.fromstring(dk.Scheme(0 * lower, [lower, np.diag(diagonal)], lower)._repr_svg_())
    assert {words for words in picture.itertext() if "dephasing" in words} == notes


def test_names_stay_text(tmp_path, awkward):
    dk.draw(awkward, [tmp_path / "a.svg", tmp_path / "a.tikz"])
    assert set(LEVELS) <= set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert r"\bye" not in (tmp_path / "a.tikz").read_text("utf-8")
    dk.sweep(1, scheme=awkward, vary={"Pump": [0, 1, 2]}, rabi=1, jobs=1, output=tmp_path / "plot.svg")
    assert "Pump" in (tmp_path / "plot.svg").read_text("utf-8")
