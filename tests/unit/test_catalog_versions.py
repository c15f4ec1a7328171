"""Catalogs and formulas are written in their newest version, which holds any atom, and all older versions load."""

import csv
import json
import runpy
from dataclasses import replace
from xml.etree import ElementTree

import jsonschema
import pytest
from support import ROOT

import diagramkit as dk
from diagramkit.cli import list_reports
from diagramkit.export.catalog.schema import json_schema

DATA = ROOT / "tests" / "data"
NAME = "</script><b>,=1+1 \\bye"
SOURCE = '=cmd;@SUM(A1)\n-2+3,"\x1b[0m & <i>'


def named(path):
    return f"{path.parent.name}/{path.name}"


@pytest.fixture(scope="module")
def strontium():
    return dk.load(DATA / "format-7" / "catalog-strontium.json")


@pytest.mark.parametrize("path", sorted(DATA.glob("*/*catalog*.json*")), ids=named)
def test_every_catalog_is_saved_in_the_newest_version(tmp_path, path):
    stored = dk.load(path)
    dk.save(stored, tmp_path / "c.json")
    document = json.loads((tmp_path / "c.json").read_text("utf-8"))
    assert document["format_version"] == 8 and document["count"] > 0
    jsonschema.validate(document | {"diagrams": document["diagrams"][:1]}, json_schema())
    again = dk.load(tmp_path / "c.json")
    assert (again, again.left_out, again.ranking) == (stored, stored.left_out, stored.ranking)


@pytest.mark.parametrize("path", sorted(DATA.glob("*/formulas*.json")), ids=named)
def test_all_formulas_are_saved_in_the_newest_version(tmp_path, path):
    dk.save(stored := dk.load(path), tmp_path / "f.json")
    assert json.loads((tmp_path / "f.json").read_text("utf-8"))["format_version"] == 4
    assert dk.load(tmp_path / "f.json") == stored


def test_the_sample_without_values_holds_its_diagrams():
    assert dk.load(DATA / "format-7" / "catalog-plain.jsonl") == dk.catalog(topology="o-o", forbidden=True)


def test_the_sample_of_a_species_holds_the_light_of_that_atom(strontium):
    light = dk.spectrum(topology="o-o", atom="Sr88", field="1G", rabi=1, nu=0, jobs=1)
    assert strontium.setup == light.setup and strontium.setup.closed_line
    total = sum(2 * value.total.real for _, value in strontium.entries())
    assert total == pytest.approx(light.crossed.elastic + light.crossed.inelastic, rel=1e-6, abs=0)


def test_a_species_is_named_everywhere_and_stays_text(strontium, tmp_path, capsys):
    species = replace(strontium.setup.species, name=NAME, source=SOURCE)
    catalog = replace(strontium, setup=replace(strontium.setup, species=species))
    paths = {suffix: tmp_path / f"c.{suffix}" for suffix in ("json", "jsonl", "csv", "graphml", "tex", "html")}
    dk.save(catalog, list(paths.values()))
    assert dk.load(paths["json"]) == dk.load(paths["jsonl"]) == catalog != strontium

    words = f"{NAME} as its closed line 0-1"
    list_reports.ranking(dk.catalog(source=catalog, top=1), as_json=False)
    assert words in capsys.readouterr().out
    assert words in catalog.to_pandas().attrs["model"]
    assert words in "".join(ElementTree.parse(paths["graphml"]).getroot().itertext())
    for page in (paths["html"].read_text("utf-8"), catalog.render()):
        assert "&lt;/script&gt;&lt;b&gt;,=1+1 \\bye as its closed line" in page and NAME not in page
    latex = paths["tex"].read_text("utf-8")
    assert "bye as its closed line" in latex and "\\bye" not in latex

    with paths["csv"].open(encoding="utf-8-sig", newline="") as file:
        row = next(csv.DictReader(file))
    atom = json.loads(row["atom"])
    assert (atom["name"], atom["source"], row["closed_line"]) == (NAME, SOURCE, "True")
    assert ",'=1+1 \\bye as its closed line" in row["model"]
    assert not any(formula in "".join(row.values()) for formula in (",=1+1", '"=cmd', ";@SUM"))


def test_the_program_of_a_stored_catalog_holds_its_species(strontium, tmp_path):
    dk.save(strontium, tmp_path / "c.py")
    diagram, value = next(strontium.entries())
    found = runpy.run_path(tmp_path / "c.py")["INTEGRANDS"][diagram.label](1, 0, 0)
    assert found == pytest.approx(value.total, rel=1e-9, abs=0) and abs(found) > 1e-5


@pytest.mark.parametrize("key", ["scheme", "atom", "closed_line"])
def test_a_lost_key_of_the_atom_is_refused(tmp_path, key):
    document = json.loads((DATA / "format-7" / "catalog-strontium.json").read_text("utf-8"))
    del document["physics"][key]
    (tmp_path / "c.json").write_text(json.dumps(document), "utf-8")
    with pytest.raises(dk.InputError, match=f"{key}: this key is needed"):
        dk.load(tmp_path / "c.json")


@pytest.mark.parametrize("name", ["format-1/catalog.json", "format-6/pumped-catalog-version-3.json"])
@pytest.mark.parametrize("key", ["merged", "physics", "products", "diagrams", "count"])
@pytest.mark.parametrize("damage", [[1], "x"])
def test_a_damaged_older_catalog_is_refused_by_its_name(tmp_path, name, key, damage):
    document = json.loads((DATA / name).read_text("utf-8")) | {key: damage}
    (tmp_path / "c.json").write_text(json.dumps(document), "utf-8")
    with pytest.raises(dk.InputError, match=r"c\.json"):
        dk.load(tmp_path / "c.json")


@pytest.mark.parametrize("name", ["format-1/catalog.jsonl", "format-7/catalog-plain.jsonl"])
@pytest.mark.parametrize(
    ("old", "new", "line"), [('"format_version":', '"format_version":9', 1), ("false", "0", 1), ('"label"', "label", 2)]
)
def test_a_message_names_the_file_and_the_line_once(tmp_path, name, old, new, line):
    (path := tmp_path / "c.jsonl").write_text((DATA / name).read_text("utf-8").replace(old, new, 1), "utf-8")
    with pytest.raises(dk.InputError) as refusal:
        dk.load(path)
    assert str(refusal.value).startswith(f"{path}, line {line}: ")


def test_the_commands_name_the_atom(cli, strontium):
    physics = ["--atom", "Sr88", "--field", "1G", "--rabi", 1]
    assert cli("catalog", "--topology", "o-o", *physics, "--nu", 0, "-o", "c.json").code == 0
    assert dk.load("c.json").setup == strontium.setup == dk.catalog(source="c.json", rabi=2).setup
    for command in (["show", "a1b1"], ["list", "--order", 1]):
        assert "Sr88 as its closed line 0-1" in cli(*command, *physics).out
