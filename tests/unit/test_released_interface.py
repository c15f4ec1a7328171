"""Programs that were written against a release keep working."""

import json
import pickle

import interface
import pytest
from support import ROOT, deviation

import diagramkit as dk

FOLDER = ROOT / "tests" / "data" / "release-1"
RELEASED = json.loads((FOLDER / "interface.json").read_text())


def test_names_and_arguments_only_grow():
    found = interface.python_names()
    for name, then in RELEASED["python"].items():
        now = found[name]
        assert now["positional"][: len(then["positional"])] == then["positional"], name
        assert set(now["arguments"]) >= set(then["arguments"]), name
        assert set(now["required"]) <= set(then["required"]), name
        assert set(now["bases"]) >= set(then["bases"]), name


def test_flags_only_grow():
    found = interface.flags()
    for command, flags in RELEASED["flags"].items():
        assert set(found[command]) >= set(flags), command


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_exit_codes_stay_and_keys_only_grow(cli, command):
    done, then = cli(*command.split(), "--json"), RELEASED["commands"][command]
    assert done.code == then["code"]
    assert interface.keys(done.json) >= set(then["keys"])


@pytest.mark.parametrize("row", json.loads((FOLDER / "spectra.json").read_text()), ids=lambda r: str(r["arguments"]))
def test_numbers_keep_their_digits(row):
    for part, (topology, elastic, inelastic, *spectrum) in zip(
        dk.spectrum(**row["arguments"]).topologies, row["values"], strict=True
    ):
        assert part.topology == topology
        assert deviation(part.elastic, elastic) < 1e-7
        assert deviation(part.inelastic, inelastic) < 1e-7
        assert deviation(part.spectrum, spectrum) < 1e-7


def test_pickles_load(tmp_path):
    items = pickle.loads((FOLDER / "objects.pickle").read_bytes())
    now = dk.spectrum(2, rabi=1.3, nu=[0, 0.45])
    for then in (items["spectrum"], items["sweep"].points[0]):
        assert then.enhancement == pytest.approx(now.enhancement, rel=1e-7)
    for name in ("spectrum", "sweep"):
        dk.save(items[name], tmp_path / "again.json")
        assert dk.load(tmp_path / "again.json") == items[name]
    assert items["diagram"] == dk.diagram("a2g9d1")
    assert items["value"].total == pytest.approx(dk.value("a2g9d1", rabi=1.3, nu=0.45).total)
    assert items["atom"].box("", [], 0.3) == dk.Atom(1.3, 0.6).box("", [], 0.3)
