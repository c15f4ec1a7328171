import codecs
import csv
import errno
import gzip
import json
import os
import pickle
from xml.etree import ElementTree

import jsonschema
import networkx as nx
import pytest
from support import ROOT, chain, run

import diagramkit as dk
from diagramkit.export.catalog import files
from diagramkit.export.catalog.schema import json_schema
from diagramkit.export.notebook import MAX_DRAWN

STORED = [".json", ".jsonl", ".json.gz", ".jsonl.gz"]
PHYSICS = {"rabi": 1.3, "detuning": 0.6, "nu": [0, 0.45]}


@pytest.mark.parametrize("suffix", STORED)
def test_round_trips_lose_nothing(tmp_path, awkward_rules, suffix):
    path = tmp_path / f"catalog{suffix}"
    for options in (
        {"order": 3, "forbidden": True},
        {"order": 2, "forbidden": True, **PHYSICS},
        {"topology": "o-o(o)", "rabi": [1, 2, 3], "nu": 0, "limit": 9},
        {"topology": "o(o,o)-o(o)", "merge": True, "boxes": 4},
        {"rules": awkward_rules},
        {"order": 1, "transition": "0-1", "channel": [[1, 2j], [0, 1]], "linewidth": "6MHz", **PHYSICS},
        {"order": 2, "boxes": 9},
    ):
        catalog = dk.catalog(**options, output=path)
        loaded = dk.load(path)
        assert loaded == catalog
        assert [d.label for d in loaded] == [d.label for d in catalog]


def test_loaded_diagrams_can_be_evaluated(tmp_path):
    dk.catalog(topology="crossed-2", boxes=3, **PHYSICS, output=tmp_path / "c.json")
    ((diagram, stored),) = dk.load(tmp_path / "c.json").entries()
    assert dk.value(diagram, **PHYSICS) == stored


@pytest.mark.parametrize("suffix", list(files.FORMATS))
def test_a_stored_catalog_converts_to_the_same_bytes(tmp_path, suffix):
    options = {"order": 2, "forbidden": True, **PHYSICS}
    dk.catalog(**options, output=tmp_path / "stored.jsonl")
    dk.catalog(**options, output=tmp_path / f"direct{suffix}")
    dk.catalog(source=tmp_path / "stored.jsonl", output=tmp_path / f"converted{suffix}")
    assert (tmp_path / f"converted{suffix}").read_bytes() == (tmp_path / f"direct{suffix}").read_bytes()


def test_a_stored_catalog_can_be_filtered_and_evaluated(tmp_path):
    dk.catalog(3, output=tmp_path / "c.json")
    options = {"kind": "crossed", "max_power": 4, "limit": 10, **PHYSICS}
    assert dk.catalog(source=tmp_path / "c.json", **options) == dk.catalog(3, **options)


def test_the_forbidden_diagrams_alone(cli):
    forbidden = list(dk.diagrams(3, allowed=False))
    assert cli("catalog", "--forbidden", "-o", "all.json").code == 0
    for source in ([], ["all.json"]):
        assert cli("catalog", *source, "--only-forbidden", "--limit", 2, "-o", "two.json").code == 0
        assert list(two := dk.load("two.json")) == forbidden[:2]
        assert two.left_out == ("the allowed diagrams", "all after the first 2")
    assert list(dk.catalog(source="all.json", only_forbidden=True, forbidden=True)) == forbidden
    with pytest.raises(dk.InputError, match="no value to be ranked"):
        dk.catalog(2, only_forbidden=True, rabi=1, top=1)
    with pytest.raises(dk.InputError, match=r"only_forbidden: .* holds no forbidden diagram"):
        dk.catalog(source=dk.catalog(2), only_forbidden=True)


def test_new_physics_replaces_only_what_is_given():
    stored = dk.catalog(1, **PHYSICS)
    assert dk.catalog(source=stored, rabi=2) == dk.catalog(1, **PHYSICS | {"rabi": 2})
    assert [len(value.nu) for _, value in stored.entries()] == [1, 2]
    with pytest.raises(dk.InputError, match="holds no forbidden diagram"):
        dk.catalog(source=stored, forbidden=True)


def test_entries_hold_the_diagrams_graph_and_fit_the_schema(tmp_path):
    catalog = dk.catalog(topology=["crossed-2", "o(o,o)"], forbidden=True, **PHYSICS, output=tmp_path / "c.json")
    document = json.loads((tmp_path / "c.json").read_text(encoding="utf-8"))
    jsonschema.validate(document, json.loads((ROOT / "catalogs" / "catalog.schema.json").read_text("utf-8")))

    def label(frequency):
        return None if frequency is None else str(frequency)

    for entry, diagram in zip(document["diagrams"], catalog, strict=True):
        assert entry["integrand"] == (diagram.integrand and diagram.integrand.text)
        assert {tuple(a.values()) for a in entry["arrows"]} == {
            (a.kind, a.source, a.target, label(a.frequency)) for a in diagram.arrows
        }
        assert [(n["name"], [tuple(p.values()) for p in n["ports"]]) for n in entry["nodes"]] == [
            (n.name, [(p.kind, p.direction, label(p.frequency)) for p in n.inputs + n.outputs]) for n in diagram.nodes
        ]
        assert len(entry["loop"] or ()) == len(diagram.loop)


@pytest.mark.parametrize("suffix", STORED)
def test_a_truncated_file_is_reported(tmp_path, suffix):
    path = tmp_path / f"c{suffix}"
    dk.catalog(2, output=path)
    whole = path.read_bytes()
    line_ends = [k + 1 for k in range(len(whole) - 2) if whole[k] == 10]
    for size in {*line_ends, *range(0, len(whole) - 2, len(whole) // 25), len(whole) - 2}:
        path.write_bytes(whole[:size])
        with pytest.raises(dk.InputError, match=r"cut short|empty"):
            dk.load(path)


@pytest.mark.parametrize("suffix", STORED[:2])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n\r\n").encode(),
        lambda text: text.replace('"solid"', '"Solid"').encode(),
        lambda text: (
            text.replace("ω", "\\u03c9")
            .replace("ν", "\\u03bd")
            .replace("σ", "\\u03c3")
            .replace("∫", "\\u222b")
            .encode("cp1252")
        ),
    ],
)
def test_catalogs_as_people_save_them(tmp_path, suffix, save):
    rules, path = tmp_path / "rules.toml", tmp_path / f"c{suffix}"
    rules.write_text((ROOT / "rules" / "double.toml").read_text("utf-8").replace('"b5"', '"boîte"'), encoding="utf-8")
    catalog = dk.catalog(rules=rules, output=path)
    path.write_bytes(save(path.read_text(encoding="utf-8")))
    assert dk.load(path) == catalog


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"weight":2', '"weight":3', "line 2: weight: 3 does not fit"),
        ('"integrand"', '"integrnd"', "line 2: unknown key 'integrnd'. Did you mean 'integrand'"),
        ('"format_version":8', '"format_version":9', "Upgrade"),
        ('"format_version":8', '"format_version":0', "a whole number from 1 to 8"),
        ('"ranking":null,', "", "ranking: this key is needed"),
        ('"left_out":["the forbidden diagram"],', "", "left_out: this key is needed"),
        ('"allowed":true', '"allowed":1', "line 2: allowed: .* got 1"),
        ('"count":18', '"count":17', "has 18 diagrams and should have 17"),
        ('"weight":2', '"weight":2,"weight":2', "'weight' stands twice"),
    ],
)
def test_an_edited_catalog_is_explained(tmp_path, old, new, message):
    path = tmp_path / "c.jsonl"
    dk.catalog(2, output=path)
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(dk.InputError, match=message):
        dk.load(path)


def test_graphml_opens_in_networkx(tmp_path):
    catalog = dk.catalog(3, forbidden=True, output=tmp_path / "c.graphml")
    graph = nx.read_graphml(tmp_path / "c.graphml")
    assert graph.number_of_edges() == 6 * 217
    detectors = [data for _, data in graph.nodes(data=True) if data["shape"] == "detector"]
    assert [(d["label"], d["allowed"]) for d in detectors] == [(d.label, d.allowed) for d in catalog]


def test_a_weight_past_64_bits_stays_exact_in_graphml(tmp_path):
    (diagram,) = dk.catalog(topology=chain("ladder", 23), limit=1, output=tmp_path / "c.graphml")
    assert nx.read_graphml(tmp_path / "c.graphml").nodes["1:detector"]["weight"] == str(diagram.topology.weight)


def test_csv_is_marked_as_utf8(tmp_path):
    dk.catalog(2, output=tmp_path / "c.csv")
    assert (tmp_path / "c.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"label,")
    assert (tmp_path / "c.csv").read_bytes().count(codecs.BOM_UTF8) == 1


@pytest.mark.parametrize("suffix", [".csv", ".graphml", ".tex", ".html"])
def test_every_format_states_the_setup(tmp_path, suffix):
    dk.catalog(1, rabi=1, nu=0, transition="0-1", channel="lin-par", output=(path := tmp_path / f"c{suffix}"))
    assert "lin-par" in path.read_text(encoding="utf-8").replace("{}", "")


def test_catalogs_pickle(tmp_path):
    valued = dk.catalog(2, forbidden=True, **PHYSICS, output=tmp_path / "c.json")
    chosen = dk.catalog(2, where=lambda diagram: diagram.boxes == 1)
    for source in (dk.catalog(2), valued, chosen, dk.load(tmp_path / "c.json")):
        for catalog in (source, dk.catalog(source=source, kind="crossed", limit=3, rabi=2, nu=0)):
            copy = pickle.loads(pickle.dumps(catalog))
            assert copy == catalog
            assert list(copy) == list(catalog) != []
    assert len(pickle.dumps(dk.catalog(5))) < 50_000


def test_names_stay_text(tmp_path, awkward_rules):
    labels = [d.label for d in dk.catalog(rules=awkward_rules, output=tmp_path / "c.csv")]
    with (tmp_path / "c.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["label"] for row in rows] == labels
    assert rows[0]["name"] == "'=1+1"
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())
    dk.catalog(rules=awkward_rules, output=tmp_path / "c.graphml")
    assert set(dict(nx.read_graphml(tmp_path / "c.graphml").nodes(data="diagram")).values()) == set(labels)
    dk.draw("(a_1 & <b>)(Ω)", tmp_path / "d.svg", rules=awkward_rules)
    assert {"a_1 & <b>", "Ω"} <= set(ElementTree.parse(tmp_path / "d.svg").getroot().itertext())


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))])
def test_a_failure_leaves_the_earlier_file_whole(tmp_path, failure):
    path = tmp_path / "c.jsonl"
    dk.catalog(2, output=path)
    before = path.read_bytes()

    def fail(*_):
        raise failure

    with pytest.raises(dk.OutputError if isinstance(failure, OSError) else KeyboardInterrupt):
        dk.catalog(4, output=path, progress=fail)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_a_formats_limit_counts_the_diagrams_that_pass(tmp_path):
    assert len(dk.catalog(5, boxes=5, output=tmp_path / "c.tex")) == 24
    with pytest.raises(dk.LimitError, match="10,000 diagrams pass"):
        dk.catalog(5, elastic=True, output=tmp_path / "c.tex")


def test_a_json_file_that_would_not_load_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_DOCUMENT_BYTES", 5000)
    with pytest.raises(dk.LimitError, match=r"Use \.jsonl"):
        dk.catalog(3, output=tmp_path / "c.json")
    assert not list(tmp_path.iterdir())


def test_the_committed_catalogs_are_current(tmp_path):
    def content(path):
        return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()

    committed = sorted((ROOT / "catalogs").glob("order-*"))
    assert len(committed) == 7
    for path in committed:
        dk.catalog(int(path.name[6]), forbidden=True, output=tmp_path / path.name)
        assert content(tmp_path / path.name) == content(path), f"{path.name} is stale: run `make catalogs`"
    assert json.loads((ROOT / "catalogs" / "catalog.schema.json").read_text("utf-8")) == json_schema()


@pytest.mark.slow
def test_output_does_not_depend_on_the_hash_seed(tmp_path):
    outputs = []
    for seed in "12":
        folder = tmp_path / seed
        folder.mkdir()
        commands = [
            ["list", "--order", "4", "--merge"],
            ["count", "--order", "1:7", "--json"],
            ["spectrum", "--rabi", "1", "--nu", "0,1", "--json", "-o", "s.svg"],
            ["draw", "c2f5d2", "-o", "d.pdf"],
            *(["catalog", "--forbidden", "-o", f"c{suffix}"] for suffix in (".jsonl.gz", ".csv", ".graphml", ".html")),
        ]
        printed = [run(*command, env={"PYTHONHASHSEED": seed}, cwd=folder).stdout for command in commands]
        assert all(printed)
        outputs.append((printed, {path.name: path.read_bytes() for path in folder.iterdir()}))
    assert outputs[0] == outputs[1]


def test_notebook_display():
    assert dk.diagram("a2 g9 d1")._repr_html_().count("<svg") == 1
    assert dk.catalog(6)._repr_html_().count("<svg") == MAX_DRAWN
    assert "data:image/svg+xml" in dk.spectrum(1, rabi=1)._repr_html_()
    assert "data:image/svg+xml" in dk.sweep(1, rabi=[1, 2])._repr_html_()
