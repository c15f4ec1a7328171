"""Every output has the integrands of the atom that is named, with or without a laser, and explains their symbols."""

import csv
import json
import pickle
import re
from html import unescape

import networkx as nx
import pytest
import sympy
from support import ROOT, chain

import diagramkit as dk

DATA = ROOT / "tests" / "data"
TEXT = "∫dω Σ_{a..f} P^(0)(ω)[;a,c] P^(-+)(ω,ω;ν)[b,d;e,f] W[a,b;c,d] εD*[e] εD[f]"
ATOM = {"transition": "1-2", "channel": "lin-perp", "link": (1, 0, -1)}
FLAGS = ["--transition", "1-2", "--channel", "lin-perp", "--link", "1,0,-1"]
INTEGRAND = dk.integrand("a2 b5", **ATOM)


def test_the_spelling_of_indices():
    assert pickle.loads(pickle.dumps(INTEGRAND)).text == TEXT
    assert dk.integrand("c1 d3", atom="Rb85").text == (
        "Σ_{a..f} <σ+(ν)>^(+)[d;f] <σ->^(0)[;a] P^(-)(0;ν)[b;e,c] W[a,b;c,d] εD*[e] εD[f]"
    )
    assert INTEGRAND.latex == (
        r"\int d\omega\,\sum_{a\ldots f}\,P^{(0)}_{;ac}(\omega)\,P^{(-+)}_{bd;ef}(\omega,\omega;\nu)\,W_{ab;cd}\,"
        r"\varepsilon^*_{D,e}\,\varepsilon_{D,f}"
    )
    assert all(factor.latex in sympy.latex(INTEGRAND.to_sympy()) for factor in INTEGRAND.factors)
    assert dk.integrand("a2 b5") == dk.integrand("a2 b5", pump=1) == dk.diagram("a2 b5").integrand != INTEGRAND


@pytest.mark.parametrize("atoms", [6, 7, 30])
def test_each_index_stands_twice_and_is_no_axis(atoms):
    integrand = dk.integrand(f"{chain('crossed', atoms)}:{'.'.join('b' * atoms)}", transition="0-1")
    written = re.findall(r"\w+", " ".join(re.findall(r"\[(.*?)\]", integrand.text)))
    assert sorted(written) == sorted(2 * integrand.indices)
    assert len(set(written) - set("xyz")) == 4 * atoms - 2


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ({}, ["ε = (1, i, 0)/√2", "εD = (1, −i, 0)/√2", "the mean of"]),
        (ATOM, ["ε = (1, 0, 0)", "εD = (0, 1, 0)", "n = (1, 0, −1)/√2"]),
        (
            {"channel": ((0.6, -0.8j), (1, 1e-3 + 1j))},
            ["(3, −4i, 0)/5", "(0.70710660441, 0.000707106604+0.70710660441i"],
        ),
    ],
)
def test_the_legend_states_the_vectors(options, phrases):
    legend = dk.integrand("a1", **{"transition": "0-1"} | options).legend
    assert [phrase for phrase in phrases if phrase not in legend] == []


def test_show_and_list_need_no_laser(cli):
    for command in (["show", "a2 b5"], ["list", "--order", 2]):
        done, document = cli(*command, *FLAGS), cli(*command, *FLAGS, "--json").json
        assert all(words in done.out for words in (TEXT, INTEGRAND.legend, "transition 1-2"))
        assert "leading power" not in done.out
        (entry,) = (row for row in document.get("diagrams", [document]) if row["label"] == "(a2)(b5)")
        assert (entry["integrand"], entry["leading_power"], document["legend"]) == (TEXT, None, INTEGRAND.legend)
    assert TEXT in cli("show", "a2 b5", "--transition", "0-1", "--rabi", 1, "--nu", 0).out
    assert "  ∫dω P^(0)(ω) P^(-+)(ω,ω;ν)\n" in cli("list", "--order", 2, "--scheme", "lambda").out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("show a2 --transition 0-2", "not dipole-allowed"),
        ("show a2 --transition 0-1 --detuning 1", "one of them is needed"),
        ("show a2 --pump 1,2", "one value is needed"),
        ("show a2 --atom Rb85 --field 1000G", "next hyperfine line"),
        ("list --transition 1-2 --max-power 2", "leading powers"),
        ("list --transition 0-1 --top 2", "is needed"),
        ("catalog --transition 1-2 --max-power 2 -o c.json", "leading powers"),
        ("catalog --transition 1-1 -o c.py", "dark state"),
    ],
)
def test_an_atom_without_a_laser_is_checked(cli, tmp_path, command, message):
    done = cli(*command.split())
    assert (done.code, message in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_every_format_has_the_integrand_and_its_legend(tmp_path):
    paths = {suffix: tmp_path / f"c.{suffix}" for suffix in ("json", "jsonl", "csv", "graphml", "html", "tex", "py")}
    catalog = dk.catalog(2, boxes=2, **ATOM, output=list(paths.values()))
    texts = {suffix: unescape(path.read_text("utf-8")) for suffix, path in paths.items()}
    for suffix in ("json", "jsonl", "csv", "graphml"):
        assert TEXT in texts[suffix] and INTEGRAND.legend in texts[suffix], suffix
    assert all(words in texts["html"] for words in (*INTEGRAND.text_parts, INTEGRAND.legend))
    assert INTEGRAND.latex_inline in texts["tex"] and r"$n = (1,\allowbreak 0,\allowbreak -1)/\sqrt{2}$" in texts["tex"]
    assert INTEGRAND.legend in texts["py"] and INTEGRAND.legend in unescape(catalog.render())
    assert "<mi>W</mi>" in catalog.render() and r"$\varepsilon_D = (0," in INTEGRAND._repr_latex_()
    table = catalog.to_pandas()
    assert (table.integrand[0], table.attrs["legend"]) == (TEXT, INTEGRAND.legend)
    with paths["csv"].open(encoding="utf-8-sig", newline="") as file:
        row = next(csv.DictReader(file))
    assert (row["transition"], row["legend"], "total_re" in row) == ("1->2", INTEGRAND.legend, False)
    assert nx.read_graphml(paths["graphml"]).graph["channel"] == "lin-perp"
    assert dk.load(paths["json"]) == dk.load(paths["jsonl"]) == catalog != dk.catalog(2, boxes=2)


def test_a_stored_catalog_remembers_its_atom_without_values(tmp_path):
    strontium = {"atom": "Sr88", "field": "1G", "channel": "lin-par"}
    stored = dk.load(DATA / "format-9" / "catalog-atom.json")
    assert stored == dk.catalog(topology="o-o", boxes=2, **strontium) and stored.physics is None
    assert dk.catalog(source=stored, rabi=1, nu=0, jobs=1) == dk.catalog(
        topology="o-o", boxes=2, rabi=1, nu=0, jobs=1, **strontium
    )
    assert "εD = (0, 1, 0)" in dk.catalog(source=stored, channel="lin-perp").legend
    assert dk.catalog(source=stored, pump=1).legend is None
    dk.catalog(1, scheme="lambda", output=tmp_path / "c.json")
    assert dk.load(tmp_path / "c.json").setup.scheme == dk.scheme("lambda")


def test_the_sample_with_values_holds_them():
    stored = dk.load(DATA / "format-9" / "catalog-polarised.jsonl")
    ((diagram, value),) = stored.entries()
    assert stored.integrand(diagram).text == TEXT
    expected = dk.value(diagram, transition="0-1", link=(1, 0, 1), rabi=1.3, nu=0.45)
    assert value.values == pytest.approx(expected.values, rel=1e-6, abs=0)


def test_an_older_catalog_gets_its_indices(tmp_path):
    dk.save(stored := dk.load(DATA / "format-2" / "real-catalog.jsonl"), tmp_path / "c.json")
    written = [entry["integrand"] for entry in json.loads((tmp_path / "c.json").read_bytes())["diagrams"]]
    assert written == [dk.integrand(diagram, transition="0-1").text for diagram in stored] and len(written) == 8


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("format-7/catalog-strontium.json", '"integrand":"<σ+', '"integrand":"<σ-', "diagrams.1: integrand: "),
        ("format-7/catalog-strontium.json", '"terms":[0,1]', '"terms":[0,7]', "diagrams.1: terms"),
        ("format-7/catalog-strontium.json", '"transition":"0-1"', '"transition":"0-5"', "physics: transition"),
        ("format-9/catalog-atom.json", "εD*[e]", "εD[e]", "diagrams.1: integrand: "),
        ("format-9/catalog-atom.json", '"rabi":null', '"rabi":1.0', "all given, or all null"),
    ],
)
def test_an_edit_is_reported(tmp_path, name, old, new, message):
    (tmp_path / "c.json").write_text((DATA / name).read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(dk.InputError, match=message):
        dk.load(tmp_path / "c.json")
