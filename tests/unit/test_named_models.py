"""Every table, plot and file names the model that it comes from."""

import csv
import json
import subprocess

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import ROOT, program

import diagramkit as dk
from diagramkit.cli import medium_reports
from diagramkit.export.plots import plot

PUMPED, UNPUMPED = "optically pumped into their steady state", "equal populations, and are not pumped"
SAMPLED, INDEXED = "are three standard errors", "integrands have their polarisations"
STORED = ROOT / "tests" / "data"
REQUESTS = {
    "sweep --thickness 1,2.67 --atom Sr88 --saturation 0": (["slab, Sr88"], ["cloud", "scalar", "pumped"]),
    "cloud --thickness 0.5 --saturation 0 --radius 1mm --wavelength 780nm --angle 0": (
        ["Gaussian cloud, scalar two-level atoms", "k sigma theta, which is 1 at 0.1241 mrad"],
        ["slab", SAMPLED],
    ),
    "sweep --order 1 --transition 3-4 --channel h-perp --saturation 0.01,1": ([PUMPED], [UNPUMPED]),
    "slab --thickness 1 --transition 3-4 --saturation 0 --angle 0": (["slab, transition 3-4", UNPUMPED], [PUMPED]),
    "cloud --thickness 0.5 --saturation 0 --linewidth 30MHz --detuning 16 --resolution 0.1 --angle 0 --waist 3 "
    "--radius 1mm --wavelength 780nm": (
        ["detuning 16 is 240 MHz", "resolution 0.1 is 0.01241 mrad", "waist 3 is 3 mm"],
        [],
    ),
    "sweep --order 1 --rabi 1 --detuning 0,4 --linewidth 6kHz": (["detuning 0 to 4 is 0 to 12 kHz"], ["left out:"]),
    "sweep --topology o-o --rabi 1,2": (["scalar two-level", "left out: the other topologies of order 2"], [PUMPED]),
    "spectrum --topology o-o --totals --rabi 1 --nu 0": (["left out: the ladder light of order 2"], []),
    "spectrum --order 1 --rabi 1 --nu 0 --dephasing 1": (["scalar atoms in their steady state"], ["scalar two-level"]),
}
"""Each with the phrases that it has to state, and with some that would be false."""


def words_of(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def forms_of(result, folder):
    for suffix in (".json", ".csv"):
        dk.save(result, folder / f"again{suffix}")
    dk.save(result, folder / "again.nc")
    comment = next(line for line in (folder / "again.csv").read_text("utf-8").splitlines() if line.startswith("# conv"))
    return {
        "json": json.loads((folder / "again.json").read_text("utf-8"))["conventions"]["model"],
        "csv": json.loads(comment.partition(":")[2])["model"],
        "netcdf": (folder / "again.nc").read_bytes().decode("latin-1").partition('"model"')[2].partition('", "')[0],
        "frame": result.to_pandas().attrs["conventions"]["model"],
        "plot": words_of(plot(result)),
    }


@pytest.mark.parametrize("command", REQUESTS)
def test_the_report_the_plot_and_every_file_say_the_same(cli, command, tmp_path):
    done = cli(*command.split(), "--jobs", 1, "-o", "result.json")
    assert done.code == 0, done.err
    true, false = REQUESTS[command]
    for form, text in (forms_of(dk.load("result.json"), tmp_path) | {"report": done.out}).items():
        assert [phrase for phrase in true if phrase not in text] == [], form
        assert [phrase for phrase in false if phrase in text] == [], form


@pytest.mark.parametrize("name", ["cloud", "slab-sweep"])
def test_photon_paths_say_what_their_errors_are(name, tmp_path, capsys):
    result = dk.load(STORED / "format-5" / f"{name}.json")
    (medium_reports.medium if name == "cloud" else medium_reports.sweep)(result, False, brief=True)
    others = {"report": capsys.readouterr().out, "axes": result.plot(Figure().subplots()).get_title()}
    assert [form for form, text in (forms_of(result, tmp_path) | others).items() if SAMPLED not in text] == []


@pytest.mark.parametrize("command", ["show o:b --nu 0", "list --order 1", "verify --order 1"])
def test_values_of_diagrams_and_verifications_name_their_atoms(cli, command):
    real = [*command.split(), "--rabi", 1, "--transition", "1-2", "--channel", "h-perp", "--linewidth", "6MHz"]
    for text in (cli(*real).out, cli(*real, "--json").json["model"]):
        assert "transition 1-2" in text and PUMPED in text and "rabi 1 is 3 MHz" in text
        assert (INDEXED in text) == command.startswith("show")
    assert "scalar two-level atoms" in cli(*command.split(), "--rabi", 1).out


def test_formulas_name_their_atoms(tmp_path):
    dk.formula(1, jobs=1, output=(paths := [tmp_path / f"f.{suffix}" for suffix in ("txt", "tex", "json")]))
    assert all("scalar two-level atoms" in path.read_text("utf-8") for path in paths)


@pytest.mark.parametrize("transition", [None, "0-1", "1-2"])
def test_a_catalog_says_that_its_integrands_have_their_polarisations(transition, tmp_path):
    paths = [tmp_path / f"c.{suffix}" for suffix in ("json", "jsonl", "csv", "graphml", "tex", "html")]
    catalog = dk.catalog(1, rabi=2, nu=0, transition=transition, output=paths, jobs=1)
    dk.catalog(source=paths[0], output=(fragment := tmp_path / "fragment.tex"), fragment=True)
    texts = {path.name: path.read_text("utf-8") for path in (*paths, fragment)}
    texts |= {"notebook": catalog.render(), "frame": catalog.to_pandas().attrs["model"]}
    for form, text in texts.items():
        assert (INDEXED in text, PUMPED in text) == (transition is not None, transition == "1-2"), form


@pytest.mark.parametrize(("transition", "powers"), [("0-1", [2, 4]), ("1-2", [None, None])])
def test_a_degenerate_ground_level_has_no_leading_powers(cli, transition, powers, tmp_path):
    catalog = dk.catalog(1, rabi=2, nu=0, transition=transition, output=["c.json", "c.tex", "c.csv"], jobs=1)
    physics = "--rabi", 2, "--nu", 0, "--transition", transition
    assert [entry["leading_power"] for entry in json.loads((tmp_path / "c.json").read_bytes())["diagrams"]] == powers
    assert catalog.to_pandas().leading_power.isna().tolist() == [power is None for power in powers]
    assert cli("show", "o:b", *physics, "--json").json["leading_power"] == powers[1]
    for text in ((tmp_path / "c.tex").read_text("utf-8"), catalog.render(), cli("show", "o:b", *physics).out):
        assert ("leading power 4" in text) == (powers[1] is not None)
    assert dk.load("c.json") == catalog


def test_catalogs_of_a_degenerate_atom_load_in_both_formats():
    """Version 3 has the leading powers of the paper's atom, and version 5 has none."""
    old, new = (dk.load(STORED / "format-6" / f"pumped-catalog{end}.json") for end in ("-version-3", ""))
    assert list(old) == list(new) == list(dk.diagrams(1))
    for catalog in (old, new):
        light = dk.spectrum(1, rabi=2, nu=0, transition="1-2", channel="h-perp").ladder
        assert [v.total.real for _, v in catalog.entries()] == pytest.approx([light.elastic, light.inelastic], rel=1e-6)
        assert PUMPED in catalog.model


@pytest.mark.parametrize("totals", [[], ["--totals"]])
@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("--order 4 --boxes 2", "all but the diagrams with 2 boxes"),
        ("--kind crossed", "the ladder diagrams"),
        ("--limit 5", "all after the first 5"),
        ("--merge", "all but one of the diagrams that differ by a tree automorphism"),
        ("--topology o-o-o", "the other topologies of order 3"),
    ],
)
def test_a_table_of_counts_names_its_filter(cli, arguments, phrase, totals, tmp_path):
    asked = "count", *arguments.split(), *totals
    assert cli(*asked, "-o", "c.tex", "-o", "c.csv").out.endswith(f"\nLeft out: {phrase}.\n")
    assert cli(*asked, "--json").json["left_out"] == [phrase]
    assert f"Left out: {phrase}." in (tmp_path / "c.tex").read_text("utf-8")
    assert {row["left_out"] for row in csv.DictReader((tmp_path / "c.csv").read_text("utf-8").splitlines())} == {phrase}


def test_whole_orders_leave_nothing_out_and_a_list_names_its_filter(cli):
    assert dk.count("2:3").left_out == dk.count(2, limit=20).left_out == dk.count(30, totals=True).left_out == ()
    assert "Left out" not in cli("count").out + cli("list", "--order", 2).out
    assert "\nLeft out: all but the elastic diagrams.\n" in cli("list", "--order", 2, "--elastic").out
    assert cli("list", "--order", 2, "--limit", 3, "--json").json["left_out"] == ["all after the first 3"]


def test_a_filtered_table_compiles(tmp_path):
    dk.count(4, boxes=2, merge=True, output=tmp_path / "c.tex")
    (tmp_path / "a.tex").write_text(r"\documentclass{article}\begin{document}\input{c}\end{document}", "utf-8")
    command = [program("pdflatex"), "-interaction=batchmode", "-halt-on-error", "a.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0
