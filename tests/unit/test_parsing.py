import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, chain, topologies

import diagramkit as dk
from diagramkit.graph.notation import parse_topology
from diagramkit.parsing.arguments import numbers


@pytest.mark.parametrize(
    "text", ["a2 g9 d1", "A2G9D1", " (a2) (g9) (d1) ", "a2,g9,d1", "（a2）（g9）（d1）", "o(o)-o:b.b.1"]
)
def test_labels_as_people_type_them(text):
    assert dk.diagram(text).label == "(a2)(g9)(d1)"


@pytest.mark.parametrize("text", ["AGD", "(A)(G)(D)", "a g d", "Crossed-2", "crossed–2", "o-o(o)", "O (o) − o"])
def test_topologies_as_people_type_them(text):
    assert [c.topology for c in dk.count(topology=text)] == ["o(o)-o"]


def test_every_label_and_code_reads_back():
    for diagram in [*dk.diagrams("1:3", allowed=None), *list(dk.diagrams("4:5", allowed=None))[::97]]:
        assert dk.diagram(diagram.label) == dk.diagram(diagram.code) == diagram


@given(topologies(1, 12), st.randoms())
def test_the_order_of_children_and_the_direction_of_the_spine_do_not_matter(topology, random):
    def shuffled(atom):
        children = [shuffled(child) for child in topology.children[atom]]
        random.shuffle(children)
        return f"o({','.join(children)})" if children else "o"

    other = parse_topology("-".join(map(shuffled, reversed(topology.spine))))
    assert parse_topology(topology.notation) == topology
    assert (other.canonical(), other.weight) == (topology.canonical(), topology.weight)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("−1.5", [-1.5]),
        ("-1, 0,2e0", [-1, 0, 2]),
        ("0:0.4:5", [0, 0.1, 0.2, 0.3, 0.4]),
        ("−1:1:3", [-1, 0, 1]),
        ("0.01:10:4:log", [0.01, 0.1, 1, 10]),
        (np.float32(0.5), [0.5]),
        (np.array(2), [2]),
        (np.arange(3), [0, 1, 2]),
        (range(2), [0, 1]),
    ],
)
def test_grids(given, expected):
    assert numbers("nu", given) == expected


@pytest.mark.parametrize(
    "given",
    [
        "",
        [],
        "nan",
        "1,,2",
        "inf",
        "0:1",
        "0:1:0",
        "0:1:2.5",
        "0:1:9:log",
        "0:1:100001",
        1j,
        True,
        None,
        [[1, 2]],
        10**400,
    ],
)
def test_bad_grids(given):
    with pytest.raises(dk.InputError, match=r"^nu"):
        numbers("nu", given)


def test_numpy_values_work_in_the_api():
    assert dk.count(np.int64(2)) == dk.count(np.array([2])) == dk.count("2") == dk.count(range(2, 3))
    plain = dk.spectrum(1, rabi=0.5, detuning=-1, nu=[0, 1])
    assert dk.spectrum(np.int8(1), rabi=np.float32(0.5), detuning=np.array(-1), nu=np.arange(2)) == plain
    assert dk.spectrum(1, rabi=iter([0.5]), detuning="−1", nu=iter([0, 1])) == plain


@pytest.mark.parametrize("options", [{"nu": np.ma.masked_equal([1.0, 2.0], 2)}, {"nu": np.eye(2)}, {"progress": True}])
def test_bad_python_arguments(options):
    with pytest.raises(dk.InputError, match=next(iter(options))):
        dk.spectrum(1, rabi=1, **options)


@pytest.mark.parametrize("notation", [chain("ladder", 502), chain("crossed", 1001), "o(" * 10**6])
def test_notation_has_limits(notation):
    with pytest.raises(dk.LimitError, match="limit"):
        dk.count(topology=notation)


def texts(alphabet):
    return st.text(max_size=30) | st.lists(st.sampled_from(alphabet), max_size=12).map("".join)


@settings(max_examples=300)
@given(texts([*"o(),-:.b019 ", "o(o)", "a2", "g9", "²", "crossed"]))
def test_labels_and_notation_raise_only_our_errors(text):
    with suppress(dk.InputError):
        assert dk.count(topology=text)[0].allowed > 0
    with suppress(dk.InputError):
        diagram = dk.diagram(text)
        assert dk.diagram(diagram.label) == diagram


@settings(max_examples=500)
@given(texts([*"012:,.-−e_ ", "1e308", "5e-324", "log", "nan", ":3"]))
def test_ranges_raise_only_our_errors(text):
    with suppress(dk.InputError):
        assert np.isfinite(numbers("nu", text)).all()
    with suppress(dk.InputError):
        assert dk.topologies(text, max_order=4)


def damaged(data, content):
    start = data.draw(st.integers(0, len(content)))
    pieces = st.binary(max_size=3) | st.sampled_from([b'"', b"[", b"]", b"1", b"-", b"\n", b"null", b"{}"])
    return content[:start] + data.draw(pieces) + content[start + data.draw(st.integers(0, 12)) :]


@settings(max_examples=300)
@given(st.data())
def test_rule_files_raise_only_our_errors(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(damaged(data, (ROOT / "rules" / "double.toml").read_bytes()))
    with suppress(dk.InputError):
        assert all(count.allowed for count in dk.count(rules=path))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    catalog = dk.catalog(topology="o-o", forbidden=True, boxes=0, rabi=1, nu=0)
    spectrum, sweep = dk.spectrum(2, rabi=1, nu=[0, 1]), dk.sweep(1, rabi=[1, 2], nu=0)
    items = {"c.json": catalog, "c.jsonl": catalog, "c.jsonl.gz": catalog, "s.json": spectrum, "s.csv": spectrum}
    items |= {"w.json": sweep, "w.csv": sweep}
    for name, item in items.items():
        dk.save(item, folder / name)
    return folder, {name: (folder / name).read_bytes() for name in items}


@pytest.mark.filterwarnings("ignore::diagramkit.DiagramkitWarning")
@settings(max_examples=500)
@given(st.data())
def test_damaged_files_raise_only_our_errors(stored, data):
    folder, contents = stored
    name = data.draw(st.sampled_from(sorted(contents)))
    (folder / name).write_bytes(damaged(data, contents[name]))
    with suppress(dk.InputError):
        assert isinstance(dk.load(folder / name), dk.Catalog | dk.Spectrum | dk.Sweep)


@settings(max_examples=500)
@given(st.data())
def test_documents_with_any_value_anywhere_raise_only_our_errors(stored, data):
    folder, contents = stored
    name = data.draw(st.sampled_from(["c.json", "s.json", "w.json"]))
    document = parent = json.loads(contents[name])
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
        if not (isinstance(parent[key], dict | list) and parent[key]) or data.draw(st.integers(0, 4)) == 0:
            break
        parent = parent[key]
    parent[key] = data.draw(st.sampled_from([None, True, -1, 10**30, 0.5, "", "o", "\ud800", [], [1, 2], [[]], {}]))
    (folder / name).write_text(json.dumps(document), "utf-8")
    with suppress(dk.InputError):
        loaded = dk.load(folder / name)
        dk.save(loaded, folder / "again.json")
        assert dk.load(folder / "again.json") == loaded
